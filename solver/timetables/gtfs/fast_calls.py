"""The fast path through stop_times.txt: one thread unpacks it in pieces while others parse those.

It gives what the ordinary reader gives, for files in which that would find nothing to repair or refuse.
"""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import chain
from typing import NamedTuple

import numpy as np
import polars as pl

from solver.files.encoding import utf8_pieces
from solver.files.fast_path import values as fast_values
from solver.files.fast_path.ids import IdIndex
from solver.files.fast_path.pieces import FastPathError, whole_lines
from solver.files.fast_path.rows import Rows
from solver.files.sheet import SAMPLE_ROWS, plain_name
from solver.kernels.arrays import AnyArray
from solver.runtime.errors import InputError
from solver.runtime.machine import core_count
from solver.timetables.gtfs.feed import Feed, Report, Wanted, open_sheet
from solver.timetables.gtfs.values import LONGEST_DISTANCE

_NEEDED = {"trip_id", "stop_sequence", "stop_id", "arrival_time", "departure_time"}
_READ = {*_NEEDED, "pickup_type", "drop_off_type", "stop_headsign", "shape_dist_traveled"}
_PARSERS = 2  # more would wait for the unpacking
_PIECES_AHEAD = 6


class _Piece(NamedTuple):
    numbers: dict[str, AnyArray]
    headsigns: pl.Series | None
    line_count: int


def read_fast_rows(feed: Feed, wanted: Wanted, trip_ids: pl.Series, stop_ids: pl.Series) -> pl.DataFrame:
    """The calls in the file's order. Raises `FastPathError`, and leaves no warning, if anything is unusual."""
    if feed.recoded("stop_times"):
        raise FastPathError
    texts = whole_lines(_text_pieces(feed))
    first = next(texts, b"")
    parser = _Parser(_header(feed, first, wanted), wanted, trip_ids, stop_ids, feed.limits.max_name_length)
    columns: dict[str, AnyArray] = {}
    headsigns = []
    count = lines = 0
    for piece in _on_threads(parser.parse, chain([first.partition(b"\n")[2]], texts)):
        lines += piece.line_count
        if lines > feed.limits.max_edges:
            raise FastPathError
        expected = min(piece.line_count * feed.size("stop_times") // len(first), feed.limits.max_edges)
        for name, values in piece.numbers.items():
            columns[name] = _extended(columns.get(name, values[:0]), count, values, expected)
        count += len(piece.numbers["trip"])
        if piece.headsigns is not None:
            headsigns.append(piece.headsigns)
    if count == 0 or columns["arrival"][:count].max() == fast_values.EMPTY:
        raise FastPathError
    calls = pl.DataFrame({name: values[:count] for name, values in columns.items()}, nan_to_null=True)
    return calls.with_columns(headsign=pl.concat(headsigns, rechunk=True)) if headsigns else calls


def _text_pieces(feed: Feed) -> Iterator[bytes]:
    pieces = feed.pieces("stop_times")
    try:
        yield from pieces if feed.encoding is None else utf8_pieces(pieces, feed.encoding)
    except UnicodeError as error:
        raise FastPathError from error


def _header(feed: Feed, text: bytes, wanted: Wanted) -> list[str]:
    """The first line's names, if the ordinary reader takes that line for the header too."""
    lines = text.split(b"\n", SAMPLE_ROWS + 1)[:-1]
    report = Report()
    try:
        sheet = open_sheet(report, b"\n".join([*lines, b""]), "stop_times.txt", wanted, feed.limits, None)
    except InputError as error:
        raise FastPathError from error
    header = sheet.header or []
    if report.warnings or sheet.warnings or sheet.separator != "," or not _NEEDED.issubset(header):
        raise FastPathError
    titles = lines[0].decode("utf-8-sig").removesuffix("\r")
    if "\r" in titles or header != [plain_name(title.replace('"', "")) for title in titles.split(",")]:
        raise FastPathError
    return header


class _Parser:
    def __init__(
        self, header: list[str], wanted: Wanted, trip_ids: pl.Series, stop_ids: pl.Series, longest_name: int
    ) -> None:
        self._width = len(header)
        self._positions = {name: header.index(name) for name in wanted.names if name in header}
        self._trips = IdIndex(trip_ids)
        self._stops = IdIndex(stop_ids)
        self._longest_name = longest_name

    def parse(self, text: bytes) -> _Piece:
        rows = Rows(text, self._width)
        cells = {name: rows.column(position) for name, position in self._positions.items()}
        if any((cells[name].starts < cells[name].ends).any() for name in cells.keys() - _READ):
            raise FastPathError
        numbers: dict[str, AnyArray] = {
            "trip": self._trips.positions(cells["trip_id"]),
            "sequence": fast_values.whole_numbers(cells["stop_sequence"]),
            "arrival": fast_values.clock_times(cells["arrival_time"]),
            "departure": fast_values.clock_times(cells["departure_time"]),
            "stop": self._stops.positions(cells["stop_id"]),
        }
        if (numbers["sequence"] == fast_values.EMPTY).any():
            raise FastPathError
        for name, column in ("boards", "pickup_type"), ("alights", "drop_off_type"):
            kinds = fast_values.whole_numbers(cells[column]) if column in cells else np.zeros(rows.count, np.int8)
            if (kinds > 3).any():
                raise FastPathError
            numbers[name] = kinds != 1
        if "shape_dist_traveled" in cells:
            numbers["shape_distance"] = fast_values.reals(cells["shape_dist_traveled"])
            if (np.abs(numbers["shape_distance"]) > LONGEST_DISTANCE).any():
                raise FastPathError
        signs = cells.get("stop_headsign")
        if signs is not None and (signs.ends - signs.starts > self._longest_name).any():
            raise FastPathError
        return _Piece(numbers, None if signs is None else fast_values.texts(signs), rows.line_count)


def _on_threads(parse: Callable[[bytes], _Piece], texts: Iterator[bytes]) -> Iterator[_Piece]:
    """In order, with only a few texts in memory at once."""
    if core_count() == 1:
        yield from map(parse, filter(None, texts))
        return
    waiting: deque[Future[_Piece]] = deque()
    with ThreadPoolExecutor(_PARSERS) as pool:
        for text in filter(None, texts):
            waiting.append(pool.submit(parse, text))
            if len(waiting) > _PIECES_AHEAD:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()


def _extended(column: AnyArray, count: int, values: AnyArray, expected: int) -> AnyArray:
    """`column` with `values` after its first `count`. Room that is never written to takes no memory."""
    end = count + len(values)
    if end > len(column):
        larger = np.empty(2 * max(end, expected), values.dtype)
        larger[:count] = column[:count]
        column = larger
    column[count:end] = values
    return column
