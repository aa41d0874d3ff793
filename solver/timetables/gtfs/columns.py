"""One file of a feed, as columns of text."""

from collections.abc import Sequence
from typing import NamedTuple

import polars as pl

from solver.files.bad_rows import BadRows
from solver.files.column import Column
from solver.files.delimited import DelimitedSheet
from solver.files.encoding import normalise_text
from solver.files.values import refuse_long_names
from solver.kernels.compiled import Array
from solver.runtime.errors import Fault, InputError
from solver.runtime.limits import Limits
from solver.timetables.gtfs.report import Report

Table = dict[str, Column]

_NOT_NAMES = (
    "_type", "_time", "_times", "_lat", "_lon", "_date", "_sequence", "_traveled", "_window", "_secs",
    "_color", "_timezone", "_boarding", "_accessible", "_allowed", "direction_id",
)  # fmt: skip


class Wanted(NamedTuple):
    """The columns to read. Those of `extra` do not bear on journeys, so nothing in them refuses a feed."""

    required: Sequence[str]
    optional: Sequence[str] = ()
    extra: Sequence[str] = ()
    unchecked: Sequence[str] = ()  # long columns whose readers see to `NA` and to overlong values themselves

    @property
    def names(self) -> list[str]:
        return [*self.required, *self.optional, *self.extra]


def open_sheet(
    report: Report, data: bytes, file: str, wanted: Wanted, limits: Limits, encoding: str | None
) -> DelimitedSheet:
    """The file with its header checked."""
    text = normalise_text(data, file, encoding)
    del data  # the largest files are hundreds of megabytes
    if len(text) > limits.max_edges:
        limits.check("max_edges", text.count(b"\n") - 1, f"rows in {file}")
    known = set(wanted.names)
    sheet = DelimitedSheet(text, lambda cells: not known.isdisjoint(cells), file=file)
    header, where = sheet.header or [], f"{file}, line 1"
    faults = [Fault(where, f"the column {name} is missing") for name in wanted.required if name not in header]
    twice = [name for name in (*wanted.required, *wanted.optional) if header.count(name) > 1]
    faults += [Fault(where, f"the column {name} is there twice") for name in twice]
    if sheet.sample and faults:
        raise InputError(f"Correct the header of {file} and try again.", faults)
    for name in wanted.extra:
        if header.count(name) > 1:
            report.note("repeated-column", "Of columns with one name, the first was read.", 1, [f"{file}: {name}"])
    return sheet


def read_columns(report: Report, sheet: DelimitedSheet, wanted: Wanted, limits: Limits) -> Table:
    """A column that the file lacks is there too, and empty."""
    known = wanted.names
    header = sheet.header or []
    present = [name for name in dict.fromkeys(header) if name in known]
    if not present:
        report.adopt(sheet.warnings)
        return empty_table(wanted)
    broken = BadRows(skip=True)
    table = dict(zip(present, sheet.read(list(map(header.index, present)), broken), strict=True))
    if broken.count > max(1, len(table[present[0]].values)):  # not a slip: the header does not fit the rows
        sheet.read([0])  # refuses them, with their count and places
    report.adopt([*sheet.warnings, *broken.warnings()])
    for name, column in table.items():
        if name in wanted.unchecked:
            continue
        if name.endswith(_NOT_NAMES):
            if (column.values == "NA").any():  # how R writes a gap
                table[name] = column.having(column.values.replace("NA", None))
        elif name not in wanted.extra:
            refuse_long_names(column, limits)
    first = table[present[0]]
    nothing = first.having(first.values.clear(len(first.values)))
    return {name: table.get(name, nothing) for name in known}


def empty_table(wanted: Wanted) -> Table:
    return dict.fromkeys(wanted.names, Column(pl.Series(dtype=pl.String), str))


def only(table: Table, kept: Array) -> Table:
    return table if kept.all() else {name: column.rows(kept) for name, column in table.items()}


def is_empty(column: Column) -> bool:
    return column.values.null_count() == len(column.values)
