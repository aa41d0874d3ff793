"""Graphs from tables with a row for each edge."""

import re
from collections.abc import Callable, Sequence

import polars as pl

from solver.files.bad_rows import BadRows
from solver.files.column import Column
from solver.files.document import Document
from solver.files.records import object_column
from solver.files.sheet import Sheet, plain_name
from solver.files.values import looks_like_value
from solver.graphs.model.graph import GraphModel
from solver.graphs.readers.building import build_graph
from solver.graphs.readers.dialects import dialect_warnings, matrix_market_of, plain_rows, says_directed
from solver.graphs.readers.edge_columns import (
    choose_columns,
    duration_warnings,
    header_test,
    names_every_role,
    require_arrivals,
)
from solver.runtime.errors import InputError, Notice, Remedy

_MISSING_VALUES = {"", "na", "n/a", "nan", "null", "none", "inf", "_inf", "+inf", "infinity", "_infinity"}
_SAMPLE = 5000


def read_edge_list(document: Document, directed: bool | None, chosen: list[str] | None, ends: bool) -> GraphModel:
    require_arrivals(chosen, ends)
    matrix = matrix_market_of(document.data) if document.format == "text" else None
    sheet = _open_sheet(document, chosen, matrix.rows if matrix else plain_rows)
    if matrix and not sheet.sample:
        matrix.check_entries(0)
    _check_line_ends(document, sheet)
    if sheet.header is None and chosen is None and sheet.sample and not any(map(looks_like_value, sheet.sample[0])):
        _refuse_unknown_header(sheet)
    if not sheet.sample:
        raise InputError("The file has no edges. It needs a row for each: from, to, weight.")
    positions = choose_columns(sheet.header, sheet.width, chosen, sheet.preview())
    if len(positions) == 4 and not ends:
        sheet.durations_at = positions[3]
    bad_rows = BadRows(document.options.skip_bad_rows)
    columns = sheet.read(positions, bad_rows)
    warnings = [*sheet.warnings, *dialect_warnings(sheet)]
    warnings += duration_warnings(sheet.header, positions, ends)
    if sheet.header is None and chosen is not None and _starts_with_header(sheet, positions, columns):
        columns = [column.rows((pl.int_range(len(column.values), eager=True) > 0).to_numpy()) for column in columns]
        warnings.append(Notice("header-skipped", "The first row was taken for a header.", 1, sheet.sample[0][:5]))
    elif sheet.header is None and matrix is None:
        warnings += _headerless_warnings(sheet, columns, by_default=chosen is None)
    if matrix:
        matrix.check_entries(len(columns[0].values) + bad_rows.count)
    if directed is None:
        directed = not matrix.symmetric if matrix else says_directed(sheet)
    vertices = matrix.vertices(document.limits) if matrix else object_column([], "vertices")

    def build(edges: Sequence[Column]) -> GraphModel:
        edges = matrix.checked(edges) if matrix else edges
        return build_graph(edges, vertices, directed, document.limits, warnings, ends)

    graph = bad_rows.build(columns, build)
    graph.warnings += bad_rows.warnings()
    return graph


def _open_sheet(document: Document, chosen: list[str] | None, rewrite: Callable[[bytes], bytes]) -> Sheet:
    """The further names are looked for only in a table that cannot be read without them."""
    sheet = document.sheet(header_test(chosen), rewrite)
    if sheet.header is not None or chosen is not None:
        return sheet
    in_rows = any(names_every_role(list(map(plain_name, row))) for row in sheet.sample)
    in_comment = sheet.width > 3 and names_every_role(_last_comment(sheet))
    return document.sheet(names_every_role, rewrite) if in_rows or in_comment else sheet


def _last_comment(sheet: Sheet) -> list[str]:
    return list(map(plain_name, re.findall(r"[^#%\s,;|]+", sheet.comments[-1]))) if sheet.comments else []


def _headerless_warnings(sheet: Sheet, columns: list[Column], by_default: bool) -> list[Notice]:
    warnings = []
    first = list(filter(None, sheet.sample[0]))
    if len(first) >= 3 and first == list(map(str, range(len(first)))):
        message = "The first row was read as an edge, but may be pandas's default header. If it is, delete it."
        warnings.append(Notice("first-row-may-be-header", message, 1, [",".join(first)]))
    if not by_default:
        return warnings
    names = _last_comment(sheet)
    order = choose_columns(names, 3, None, "") if len(names) == 3 and names_every_role(names) else [0, 1, 2]
    if order != [0, 1, 2]:
        positions = ",".join(str(position + 1) for position in order)
        message = (
            f"The columns were read as from, to and weight. To follow the comment, choose the columns {positions}."
        )
        warnings.append(Notice("comment-names-other-columns", message, 1, sheet.comments[-1:]))
    elif _first_looks_like_time(columns):
        message = "The first column looks like the time, but was read as `from`. If it is, choose the columns 2,3,1."
        warnings.append(Notice("first-column-looks-like-time", message, 1, columns[0].values.head(3).to_list()))
    return warnings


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
