"""A matrix as a stream of JSON, CSV, Parquet or npz bytes, in memory that does not grow with it."""

import io
import json
import tempfile
import zipfile
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import IO, Any, Literal, NamedTuple, get_args

import numpy as np
import polars as pl

from solver.kernels.cells import UNREACHED
from solver.kernels.compiled import Array
from solver.matrix.task import Problem
from solver.matrix.transposition import by_rows
from solver.runtime.arithmetic import ceil_div

Format = Literal["json", "csv", "parquet", "npz"]
FORMATS: tuple[Format, ...] = get_args(Format)
Slab = tuple[Array, Array]
"""Some sources, and their cells."""

_PIECE_CELLS = 1 << 17
_PLAIN_NUMBER = r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"


class _Labels(NamedTuple):
    """The names of all origins and destinations, as a file shows them."""

    origins: pl.Series
    destinations: pl.Series


def export(
    format: Format, problem: Problem, sources: Array, targets: Array, slabs: Iterable[Slab], complete: bool
) -> Iterator[bytes]:
    """`slabs` holds the rows of `sources` in order, each with the columns of `targets`.

    complete: in CSV and Parquet, list every pair, and not only the different places that a path joins.
    """
    problem.require_cells()
    pieces = _small_pieces(slabs)
    if format == "json":
        return _json(problem, sources, targets, pieces)
    if format == "npz":
        return _npz(problem, sources, targets, pieces)
    return (_csv if format == "csv" else _parquet)(problem, targets, pieces, complete)


def pair_frame(problem: Problem, slabs: Iterable[Slab], complete: bool) -> pl.DataFrame:
    """The table that Parquet would hold for all targets."""
    names = _Labels(problem.origins.texts, problem.destinations.texts)
    pieces = chain([_no_rows(problem.targets)], _small_pieces(slabs))
    return pl.concat(_pairs(problem, names, problem.targets, piece, complete, as_text=False) for piece in pieces)


def _no_rows(targets: Array) -> Slab:
    """A piece that gives a table its types."""
    return targets[:0], np.empty((0, len(targets)), np.uint32)


def _small_pieces(slabs: Iterable[Slab]) -> Iterator[Slab]:
    for sources, cells in slabs:
        rows = by_rows(cells)
        height = max(1, _PIECE_CELLS // max(1, rows.shape[1]))
        for start in range(0, len(sources), height):
            yield sources[start : start + height], rows[start : start + height]


def _column(problem: Problem, cells: Array, as_text: bool) -> pl.Series:
    values = problem.values(cells)
    column = problem.scale.texts(values) if as_text else problem.scale.column(values)
    return pl.select(pl.when(pl.Series(cells != UNREACHED)).then(column)).to_series()


def _json(problem: Problem, sources: Array, targets: Array, pieces: Iterator[Slab]) -> Iterator[bytes]:
    rows = json.dumps(problem.origins.texts.gather(sources).to_list())
    columns = json.dumps(problem.destinations.texts.gather(targets).to_list())
    yield f'{{"sources":{rows},"targets":{columns},"values":['.encode()
    for number, (_, cells) in enumerate(pieces):
        texts = _column(problem, cells.ravel(), as_text=True)
        if not problem.scale.is_number:
            texts = '"' + texts + '"'
        lines = texts.fill_null("null").reshape(cells.shape).arr.join(",")
        yield f"{',' if number else ''}[{'],['.join(lines.to_list())}]".encode()
    yield b"]}\n"


def _pairs(
    problem: Problem, names: _Labels, targets: Array, piece: Slab, complete: bool, as_text: bool
) -> pl.DataFrame:
    sources, cells = piece
    listed = np.ones(cells.shape, np.bool_) if complete else problem.reached_pairs(sources, targets, cells)
    rows, columns = np.nonzero(listed)
    return pl.DataFrame(
        {
            "from": names.origins.gather(sources[rows]),
            "to": names.destinations.gather(targets[columns]),
            problem.value_name: _column(problem, cells[listed], as_text),
        }
    )


def _csv(problem: Problem, targets: Array, pieces: Iterator[Slab], complete: bool) -> Iterator[bytes]:
    names = _Labels(without_formulas(problem.origins.texts), without_formulas(problem.destinations.texts))
    yield f"from,to,{problem.value_name}\n".encode()
    for piece in pieces:
        yield _csv_rows(_pairs(problem, names, targets, piece, complete, as_text=not problem.scale.is_number))


def _csv_rows(frame: pl.DataFrame) -> bytes:
    buffer = io.BytesIO()
    frame.write_csv(buffer, include_header=False)
    return buffer.getvalue()


def without_formulas(names: pl.Series) -> pl.Series:
    """Puts an apostrophe before each name that a spreadsheet would run as a formula."""
    risky = names.str.contains(r"^[=+\-@\t\r]") & ~names.str.contains(_PLAIN_NUMBER)
    return ("'" + names).zip_with(risky, names)


def _parquet(problem: Problem, targets: Array, pieces: Iterator[Slab], complete: bool) -> Iterator[bytes]:
    import pyarrow.parquet  # slow to import, and polars cannot write a file piece by piece

    names = _Labels(problem.origins.texts, problem.destinations.texts)

    def table(piece: Slab) -> Any:
        return _pairs(problem, names, targets, piece, complete, as_text=False).to_arrow()

    outbox = _Outbox()
    schema = table(_no_rows(targets)).schema
    with pyarrow.parquet.ParquetWriter(outbox, schema) as writer:
        for piece in pieces:
            writer.write_table(table(piece))
            yield outbox.take()
    yield outbox.take()


def _npz(problem: Problem, sources: Array, targets: Array, pieces: Iterator[Slab]) -> Iterator[bytes]:
    outbox = _Outbox()
    shape = len(sources), len(targets)
    labels = {"sources": problem.origins.texts.gather(sources), "targets": problem.destinations.texts.gather(targets)}
    # `reachable` follows `values` in the file, so its bits wait on disk.
    with zipfile.ZipFile(outbox, "w") as archive, tempfile.TemporaryFile() as waiting:
        for name, texts in labels.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.save(member, np.array(texts.to_list(), np.str_))
        sizes = []
        with _open_array(archive, "values", problem.scale.dtype, shape) as member:
            for _, cells in pieces:
                reached = cells != UNREACHED
                member.write(np.where(reached, problem.values(cells), 0).tobytes())
                waiting.write(np.packbits(reached).tobytes())
                sizes.append(cells.size)
                yield outbox.take()
        waiting.seek(0)
        with _open_array(archive, "reachable", np.dtype(np.bool_), shape) as member:
            for size in sizes:
                bits = np.frombuffer(waiting.read(ceil_div(size, 8)), np.uint8)
                member.write(np.unpackbits(bits, count=size).tobytes())
                yield outbox.take()
    yield outbox.take()


def _open_array(archive: zipfile.ZipFile, name: str, dtype: np.dtype[Any], shape: tuple[int, int]) -> IO[bytes]:
    member = archive.open(f"{name}.npy", "w", force_zip64=True)
    np.lib.format.write_array_header_1_0(member, {"descr": dtype.str, "fortran_order": False, "shape": shape})
    return member


class _Outbox(io.RawIOBase):
    """A file that cannot seek, whose bytes are taken away as they come."""

    def __init__(self) -> None:
        self._parts: list[bytes] = []

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        self._parts.append(bytes(data))
        return len(self._parts[-1])

    def take(self) -> bytes:
        parts, self._parts = self._parts, []
        return b"".join(parts)
