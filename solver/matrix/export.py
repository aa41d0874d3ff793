"""A result as a stream of the bytes of a file, in memory that does not grow with it."""

import io
import tempfile
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import IO, Any, Literal, TypeVar, get_args

import numpy as np
import polars as pl

from solver.kernels.cells import UNREACHED
from solver.matrix.map_files import geojson, geopackage, geoparquet
from solver.matrix.study_pages import StudyPage
from solver.matrix.tables import PairTable, PlaceTable, Table
from solver.runtime.arithmetic import ceil_div
from solver.runtime.errors import InputError
from solver.runtime.json_stream import json_pieces

MatrixFormat = Literal["json", "csv", "parquet", "npz"]
MATRIX_FORMATS: tuple[MatrixFormat, ...] = get_args(MatrixFormat)
PlaceFormat = Literal["json", "csv", "parquet", "geojson", "gpkg"]
PLACE_FORMATS: tuple[PlaceFormat, ...] = get_args(PlaceFormat)
StudyFormat = Literal["json", "csv", "parquet", "geojson"]
STUDY_FORMATS: tuple[StudyFormat, ...] = get_args(StudyFormat)

Format = TypeVar("Format", bound=str)

_PLAIN_NUMBER = r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"
# A spreadsheet may also begin a cell at a semicolon, a tab or a line end, whatever the quotes, and may trim it.
_FORMULA = r"""(^|[;\t\r\n])([\s\p{C}'"--[\t\r\n]]*[=+\-@\uFF1D\uFF0B\uFF0D\uFF20])"""
_LEADING_BREAK = r"^('*[\t\r])"


def export(format: MatrixFormat | PlaceFormat, table: Table) -> Iterator[bytes]:
    """Only a table of pairs can be npz, only one of places a GeoPackage, and that or a study's GeoJSON."""
    if format == "gpkg":
        assert isinstance(table, PlaceTable)
        return geopackage(table)
    if format == "parquet" and isinstance(table, PlaceTable) and table.polygons is not None:
        return geoparquet(table)
    if format == "csv":
        return _csv(table.frames(name_in_csv=_without_formulas))
    if format == "parquet":
        return _parquet(table.frames())
    if format == "npz":
        assert isinstance(table, PairTable)
        return _npz(table)
    if format == "geojson":
        assert isinstance(table, PlaceTable | StudyPage)
        content = table.geojson() if isinstance(table, StudyPage) else geojson(table)
    else:
        content = table.json()
    return chain(json_pieces(content), [b"\n"])


def write(path: Path, table: Table) -> None:
    """In the format that the file's name tells. A failure midway leaves no short file that looks whole."""
    pieces = export(format_of(path, _formats_for(table)), table)
    partial = path.with_name(path.name + ".partial")
    try:
        with partial.open("wb") as file:
            file.writelines(pieces)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def format_of(path: Path, formats: Sequence[Format]) -> Format:
    extension = path.suffix.lower().removeprefix(".")
    if extension not in formats:
        endings = ", ".join(f".{format}" for format in formats[:-1])
        raise InputError(f"Cannot tell a format from {path.name!r}. End it in {endings} or .{formats[-1]}.")
    return formats[formats.index(extension)]


def _formats_for(table: Table) -> Sequence[MatrixFormat | PlaceFormat]:
    if isinstance(table, StudyPage):
        return STUDY_FORMATS
    return MATRIX_FORMATS if isinstance(table, PairTable) else PLACE_FORMATS


def _csv(frames: Iterable[pl.DataFrame]) -> Iterator[bytes]:
    for number, frame in enumerate(frames):
        buffer = io.BytesIO()
        frame.write_csv(buffer, include_header=number == 0)
        yield buffer.getvalue()


def _without_formulas(names: pl.Series) -> pl.Series:
    """Puts an apostrophe before all that a spreadsheet could run as a formula.

    What has apostrophes there already gets one more, so that different names stay different.
    """
    guarded = names.str.replace_all(_FORMULA, "${1}'${2}").str.replace(_LEADING_BREAK, "'${1}")
    return names.zip_with(names.str.contains(_PLAIN_NUMBER), guarded)


def _parquet(frames: Iterator[pl.DataFrame]) -> Iterator[bytes]:
    import pyarrow.parquet  # slow to import, and polars cannot write a file piece by piece

    outbox = Outbox()
    with pyarrow.parquet.ParquetWriter(outbox, next(frames).to_arrow().schema) as writer:
        for frame in frames:
            writer.write_table(frame.to_arrow())
            yield outbox.take()
    yield outbox.take()


def _npz(table: PairTable) -> Iterator[bytes]:
    outbox, task, axes = Outbox(), table.task, table.axes()
    shape = tuple(map(len, axes.values()))
    # `reachable` follows `values` in the file, so its bits wait on disk.
    with zipfile.ZipFile(outbox, "w") as archive, tempfile.TemporaryFile() as waiting:
        for name, labels in axes.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.save(member, np.array(labels, np.int64 if name == "percentiles" else np.str_))
        sizes = []
        with _open_array(archive, "values", task.scale.dtype, shape) as member:
            for _, cells in table.pieces():
                reached = cells != UNREACHED
                member.write(np.where(reached, task.values(cells), 0).tobytes())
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


def _open_array(archive: zipfile.ZipFile, name: str, dtype: np.dtype[Any], shape: tuple[int, ...]) -> IO[bytes]:
    member = archive.open(f"{name}.npy", "w", force_zip64=True)
    np.lib.format.write_array_header_1_0(member, {"descr": dtype.str, "fortran_order": False, "shape": shape})
    return member


class Outbox(io.RawIOBase):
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
