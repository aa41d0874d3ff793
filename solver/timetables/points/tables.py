"""Sheets and data frames as the columns that points are built from."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import polars as pl

from solver.files.bad_rows import BadRows
from solver.files.column import Column
from solver.files.document import Document
from solver.files.sheet import plain_name
from solver.runtime.errors import InputError, Notice, Remedy
from solver.runtime.limits import Limits
from solver.timetables.points.roles import Chosen, coordinate_positions, header_test

_SPARE_LINES = 1000  # for titles and comments


@dataclass(frozen=True)
class Table:
    titles: list[str]  # as they were written, and empty where a column has none
    columns: list[Column]
    preview: str  # a sentence that shows the input, for messages
    warnings: Sequence[Notice] = ()

    @property
    def header(self) -> list[str]:
        return list(map(plain_name, self.titles))


def check_size(rows: int, width: int, limits: Limits) -> None:
    limits.check("max_points", rows, "points")
    limits.check("max_edges", rows * width, "values in the table")


def fields_preview(titles: Sequence[str]) -> str:
    return f"The columns are {[title[:30] for title in titles[:20]]}."


def sheet_table(document: Document, chosen: Chosen, bad_rows: BadRows) -> Table:
    sheet = document.sheet(header_test(chosen))
    is_text = document.format == "text"
    if is_text and b"\n" not in document.data and sheet.header is not None:
        raise InputError("The file is a single line.", remedy=Remedy("line-ends-lost"))
    # Before any memory goes to the rows. Every other line may be blank.
    least_rows = document.data.count(b"\n") // 2 - _SPARE_LINES if is_text else sheet.stated_rows
    check_size(least_rows, sheet.width, document.limits)
    preview = f"The first rows are {sheet.preview()}."
    if sheet.header is None and sheet.sample:  # the first row may be a header that lacks something
        coordinate_positions(list(map(plain_name, sheet.sample[0])), chosen, preview)
    positions = [position for position in range(sheet.width) if position not in sheet.unreadable]
    read = dict(zip(positions, sheet.read(positions, bad_rows), strict=True))
    rows = max((len(column.values) for column in read.values()), default=0)
    blank = Column(pl.repeat(None, rows, dtype=pl.String, eager=True), lambda row: f"row {row + 1}")
    titles = list(sheet.titles) if sheet.header else [""] * sheet.width
    return Table(titles, [read.get(position, blank) for position in range(sheet.width)], preview, sheet.warnings)


def frame_table(frame: pl.DataFrame) -> Table:
    columns = [Column(values, partial(_frame_place, values.name)) for values in frame.iter_columns()]
    return Table(frame.columns, columns, fields_preview(frame.columns))


def _frame_place(name: str, row: int) -> str:
    return f"row {row + 1}, column {name}"
