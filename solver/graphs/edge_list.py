"""Graphs from tables with a row for each edge."""

import polars as pl

from solver.errors import InputError, Notice, Remedy
from solver.files.column import Column
from solver.files.document import Document
from solver.files.records import object_column
from solver.files.sheet import Sheet, plain_name
from solver.files.values import looks_like_value
from solver.graphs.building import build_graph
from solver.graphs.dialects import dialect_warnings, plain_rows, says_directed
from solver.graphs.edge_columns import choose_columns, header_test
from solver.graphs.model import GraphModel

_MISSING_VALUES = {"", "na", "n/a", "nan", "null", "none", "inf", "_inf", "+inf", "infinity", "_infinity"}
_SAMPLE = 5000


def read_edge_list(document: Document, directed: bool | None, chosen: list[str] | None) -> GraphModel:
    sheet = document.sheet(header_test(chosen), plain_rows)
    _check_line_ends(document, sheet)
    if sheet.header is None and chosen is None and sheet.sample and not any(map(looks_like_value, sheet.sample[0])):
        _refuse_unknown_header(sheet)
    if not sheet.sample:
        raise InputError("The file has no edges. It needs a row for each: from, to, weight.")
    positions = choose_columns(sheet.header, sheet.width, chosen, sheet.preview())
    columns = sheet.read(positions)
    warnings = [*document.warnings, *sheet.warnings, *dialect_warnings(sheet)]
    if sheet.header is None and chosen is not None and _starts_with_header(sheet, positions, columns):
        columns = [column.rows((pl.int_range(len(column.values), eager=True) > 0).to_numpy()) for column in columns]
        warnings.append(Notice("header-skipped", "The first row was taken for a header.", 1, sheet.sample[0][:5]))
    elif sheet.header is None and chosen is None and _first_looks_like_time(columns):
        message = "The first column looks like the time, but was read as `from`. If it is, choose the columns 2,3,1."
        warnings.append(Notice("first-column-looks-like-time", message, 1, columns[0].values.head(3).to_list()))
    if directed is None:
        directed = says_directed(sheet)
    return build_graph(columns, object_column([], "vertices"), directed, document.limits, warnings)


def _check_line_ends(document: Document, sheet: Sheet) -> None:
    if document.format == "text" and b"\n" not in document.data and (sheet.width > 4 or not sheet.sample):
        raise InputError("The file is one line that is not an edge.", remedy=Remedy("line-ends-lost"))


def _refuse_unknown_header(sheet: Sheet) -> None:
    if len(sheet.sample) > 1 and _MISSING_VALUES.isdisjoint(map(plain_name, sheet.sample[0][2:])):
        header = list(map(plain_name, sheet.sample[0]))
        if len(header) >= 3:
            choose_columns(header, sheet.width, None, sheet.preview())


def _starts_with_header(sheet: Sheet, positions: list[int], columns: list[Column]) -> bool:
    """Whether the first row has words in place of an edge: no weight, and names that never recur."""
    first = sheet.sample[0]
    if len(first) <= max(positions) or any(map(looks_like_value, first)) or len(sheet.sample) < 2:
        return False
    ends = pl.concat([column.values.slice(1) for column in columns[:2]])
    names = [first[position] for position in positions[:2]]
    return plain_name(first[positions[2]]) not in _MISSING_VALUES and not ends.is_in(names).any()


def _first_looks_like_time(columns: list[Column]) -> bool:
    first, second, third = (column.values.head(_SAMPLE).drop_nulls() for column in columns)
    if len(first) == 0 or not all(map(looks_like_value, first.head(20))):
        return False
    numbers, last = first.cast(pl.Float64, strict=False), third.cast(pl.Float64, strict=False)
    if numbers.has_nulls():
        return True
    # In a real edge list, the two ends share vertices and the weights share few with either.
    heads = second.implode()
    apart = first.is_in(heads).sum() < third.is_in(heads).sum()
    large = (numbers > 1e8).all() and not (last > 1e8).any()
    return bool(apart and (large or (numbers.is_sorted() and not last.is_sorted())))
