"""Parquet files as sheets."""

import io
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import polars as pl

from solver.files.bad_rows import BadRows
from solver.files.column import Column
from solver.files.frames import in_utc
from solver.files.sheet import Sheet, plain_name
from solver.runtime.errors import InputError, Remedy, fault_at
from solver.runtime.limits import Limits

_SAMPLE_ROWS = 3
_COMPOSITE_TYPE = r"\w*(list|struct|map|union|binary|extension)"
_PLAIN_TYPE = r"u?int\d+|float|double|bool|(large_)?string|string_view|date32\[day\]|timestamp\[.s(, tz=UTC)?\]"


class ParquetSheet(Sheet):
    """polars is the faster reader, but fails on a whole file for one column of a type that it lacks.

    So a file with any unusual column goes through pyarrow, one column at a time.
    """

    def __init__(self, data: bytes, limits: Limits) -> None:
        import pyarrow.parquet  # slow to import, and polars does not tell the unpacked size

        self._data, self.warnings = data, []
        with _reading():
            self._file = pyarrow.parquet.ParquetFile(io.BytesIO(data))
            metadata, schema = self._file.metadata, self._file.schema_arrow
        size = sum(metadata.row_group(group).total_byte_size for group in range(metadata.num_row_groups))
        limits.check("max_unpacked_bytes", size, "bytes once unpacked")
        limits.check("max_edges", metadata.num_rows, "rows")
        self._names: list[str] = schema.names
        self.header, self.width = list(map(plain_name, self._names)), len(self._names)
        self.titles, self.stated_rows = self._names, metadata.num_rows
        self.unreadable = [at for at, kind in enumerate(schema.types) if re.match(_COMPOSITE_TYPE, str(kind))]
        plain_types = all(re.fullmatch(_PLAIN_TYPE, str(kind)) for kind in schema.types)
        self._is_plain = plain_types and len(set(self._names)) == self.width
        cells = [self._first_cells(name) for name in self._names]
        self.sample = [list(row) for row in zip(*cells, strict=True)]

    def read(self, positions: Sequence[int], bad_rows: BadRows | None = None) -> list[Column]:
        names = list({self._names[position] for position in positions})
        with _reading():
            if self._is_plain:
                columns = pl.read_parquet(self._data, columns=names).to_dict()
            else:
                columns = {name: self._through_arrow(name) for name in names}
        return [self._column(columns[self._names[position]], position) for position in positions]

    def _first_cells(self, name: str) -> list[str]:
        import pyarrow

        count = min(_SAMPLE_ROWS, self._file.metadata.num_rows)
        cells: list[Any] = []
        # A column that cannot be read matters only if it is used.
        with suppress(pyarrow.ArrowException, OSError, ValueError, OverflowError, LookupError, StopIteration):
            cells = next(self._file.iter_batches(_SAMPLE_ROWS, columns=[name])).column(0).to_pylist()
        return list(map(str, cells + ["?"] * count))[:count]

    def _through_arrow(self, name: str) -> pl.Series:
        import pyarrow

        if self._names.count(name) > 1:
            raise fault_at(f"column {name}", "two columns have this name")
        values = self._file.read([name]).column(name)
        if pyarrow.types.is_nested(values.type):
            raise fault_at(f"column {name}", f"values must be text, numbers or times, not {values.type}")
        if pyarrow.types.is_decimal256(values.type):
            values = values.cast(pyarrow.string())
        return pl.Series(in_utc(values))

    def _column(self, values: pl.Series, position: int) -> Column:
        return Column(values, lambda row: f"row {row + 1}, column {self.label(position)}")


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except NotImplementedError as error:
        raise InputError(f"The Parquet file uses a feature that cannot be read ({error}). Save it as CSV.") from error
    except (OSError, ValueError, OverflowError, pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        cause = f"The Parquet file is damaged or cut short ({error})."
        raise InputError(cause, remedy=Remedy("damaged-file")) from error
