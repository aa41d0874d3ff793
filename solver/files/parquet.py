"""Parquet files as sheets."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import polars as pl

from solver.errors import InputError, Remedy
from solver.files.column import Column
from solver.files.sheet import Sheet, plain_name
from solver.limits import Limits


class ParquetSheet(Sheet):
    def __init__(self, data: bytes, limits: Limits) -> None:
        import pyarrow.parquet  # slow to import, and polars does not tell the unpacked size

        self._data, self.warnings = data, []
        with _reading():
            metadata = pyarrow.parquet.read_metadata(io.BytesIO(data))
        size = sum(metadata.row_group(group).total_byte_size for group in range(metadata.num_row_groups))
        limits.check("max_unpacked_bytes", size, "bytes once unpacked")
        limits.check("max_edges", metadata.num_rows, "rows")
        with _reading():
            first = pl.read_parquet(data, n_rows=3)
            self.sample = [list(map(str, row)) for row in first.rows()]
        self._names = first.columns
        self.header, self.width = list(map(plain_name, first.columns)), first.width

    def read(self, positions: Sequence[int]) -> list[Column]:
        with _reading():
            frame = pl.read_parquet(self._data, columns=[self._names[position] for position in set(positions)])
        return [self._column(frame, position) for position in positions]

    def _column(self, frame: pl.DataFrame, position: int) -> Column:
        return Column(frame[self._names[position]], lambda row: f"row {row + 1}, column {self.label(position)}")


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError, OverflowError, pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        cause = f"The Parquet file is damaged or cut short ({error})."
        raise InputError(cause, remedy=Remedy("damaged-file")) from error
