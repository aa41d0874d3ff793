"""The first sheet of an .xlsx workbook."""

import re
from collections.abc import Sequence

import polars as pl

from solver.errors import InputError
from solver.files.column import Column
from solver.files.containers import check_unpacked_size, open_zip, read_member
from solver.files.sheet import SAMPLE_ROWS, HeaderTest, Sheet, find_header, plain_name, title_warnings, trimmed
from solver.limits import Limits

_CELL_BYTES = 32
# Excel holds a time of day or a duration as a date just after the start of its calendar.
_EARLY_DATE = r"^(1899-12-3[01]|1900-01-[0-9]{2}|1904-01-0[1-9]) "


class WorkbookSheet(Sheet):
    def __init__(self, data: bytes, is_header: HeaderTest, limits: Limits) -> None:
        import fastexcel

        _check_size(data, limits)
        try:
            sheet = fastexcel.read_excel(data).load_sheet(0, header_row=None, skip_rows=0, dtypes="string")
            frame = trimmed(sheet.to_polars())
        except (fastexcel.FastExcelError, pl.exceptions.PolarsError) as error:
            raise InputError(f"The workbook cannot be read ({error}). Save it again, or as CSV.") from error
        frame = frame.select(column for column in frame.iter_columns() if column.null_count() < len(column))
        if frame.is_empty():
            raise InputError("The first sheet of the workbook is empty. Put the table there.")
        rows = [[cell or "" for cell in row] for row in frame.head(SAMPLE_ROWS).rows()]
        at = find_header(rows, is_header)
        self._start = 0 if at is None else at + 1
        self._frame, self.width = frame.slice(self._start), frame.width
        self.header = None if at is None else list(map(plain_name, rows[at]))
        self.sample = list(filter(any, rows[self._start :]))
        self.warnings = title_warnings(rows[: at or 0])

    def read(self, positions: Sequence[int]) -> list[Column]:
        filled = self._frame.select(pl.any_horizontal(pl.all().is_not_null())).to_series().to_numpy()
        return [self._column(position).rows(filled) for position in positions]

    def _column(self, position: int) -> Column:
        values = _restore_clock_times(self._frame.to_series(position))
        return Column(values, lambda row: f"row {self._start + row + 1}, column {self.label(position)}")


def _restore_clock_times(values: pl.Series) -> pl.Series:
    early = values.str.contains(_EARLY_DATE).fill_null(False)
    if not early.any():
        return values
    moment = pl.lit(values).str.to_datetime("%Y-%m-%d %H:%M:%S%.f", strict=False).dt.round("1s")
    start = pl.when(moment.dt.year() == 1904).then(pl.datetime(1904, 1, 1)).otherwise(pl.datetime(1899, 12, 31))
    hours = (moment - start).dt.total_hours().clip(0)
    clock = pl.format("{}:{}", hours, moment.dt.strftime("%M:%S"))
    return pl.select(pl.when(early).then(clock).otherwise(values)).to_series()


def _check_size(data: bytes, limits: Limits) -> None:
    archive = open_zip(data)
    check_unpacked_size(archive.infolist(), limits)
    # The reader holds a sheet's whole rectangle, however few of its cells are filled.
    for member in archive.infolist():
        content = read_member(archive, member)  # also proves the stated size true
        cells = re.findall(
            rb'<(?:\w+:)?c [^>]*?r="([A-Z]{1,3})([0-9]{1,9})"[^>]*[^/]>|r="([A-Z]{1,3})([0-9]{1,9})">', content
        )
        if cells:
            columns = max((a or c for a, _, c, _ in cells), key=lambda letters: (len(letters), letters))
            width = sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(columns[::-1]))
            height = max(int(b or d) for _, b, _, d in cells)
            limits.check("max_unpacked_bytes", width * height * _CELL_BYTES, "bytes once unpacked")
