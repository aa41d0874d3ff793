"""Graphs from tables with a row for each edge."""

import re
from collections.abc import Callable, Sequence

import numpy as np
import polars as pl

from solver.files.bad_rows import BadRows
from solver.files.column import Column
from solver.files.document import Document
from solver.files.records import object_column
from solver.files.sheet import Sheet, are_default_labels, plain_name
from solver.files.values import looks_like_time, looks_like_value
from solver.graphs.model.graph import GraphModel
from solver.graphs.readers.building import build_graph
from solver.graphs.readers.dialects import matrix_market_of, plain_rows, says_directed, with_sides_apart
from solver.graphs.readers.edge_columns import choose_columns, header_test, layout_of, names_every_role
from solver.runtime.errors import InputError, Notice, Remedy

_MISSING_VALUES = {"", "na", "n/a", "nan", "null", "none", "inf", "_inf", "+inf", "infinity", "_infinity"}
_SAMPLE = 5000


def read_edge_list(document: Document, directed: bool | None, chosen: list[str] | None, ends: bool) -> GraphModel:
    matrix = matrix_market_of(document.data) if document.format == "text" else None
    sheet = _open_sheet(document, chosen, matrix.rows if matrix else plain_rows)
    if matrix and not sheet.sample:
        matrix.check_entries(0)
    _check_line_ends(document, sheet)
    if sheet.header is None and chosen is None and sheet.sample and not any(map(looks_like_value, sheet.sample[0])):
        _refuse_unknown_header(sheet)
    if not sheet.sample:
        raise InputError("The file has no edges. It needs a row for each: from, to, weight.")
    has_index = sheet.header is None and sheet.sample[0][0] == "" and are_default_labels(sheet.sample[0][1:])
    if has_index and chosen is None and len(sheet.sample[0]) == 4:
        chosen = ["2", "3", "4"]
    if directed is None:
        directed = not matrix.symmetric if matrix else says_directed(sheet)
    positions, ends, doubts = layout_of(sheet.header, sheet.width, chosen, ends, directed, sheet.preview())
    sheet.times_at = positions[2:] if ends else positions[2:3]
    if len(positions) == 4 and not ends:
        sheet.durations_at = positions[3]
    bad_rows = BadRows(document.options.skip_bad_rows)
    columns = sheet.read(positions, bad_rows)
    warnings = [*sheet.warnings, *doubts]
    if sheet.header is None and matrix is None:
        if (
            has_index
            or _starts_with_labels(sheet, columns)
            or (chosen and _starts_with_header(sheet, positions, columns))
        ):
            columns = [column.rows(np.arange(len(column.values)) > 0) for column in columns]
            warnings.append(Notice("header-skipped", "The first row was taken for a header.", 1, sheet.sample[0][:5]))
        else:
            warnings += _headerless_warnings(sheet, columns, by_default=chosen is None)
    if chosen is None and len(columns) == 4 and columns[3].values.is_null().all():  # a template's column, never filled
        columns, ends = columns[:3], False
    columns, sides = with_sides_apart(sheet, columns)
    if matrix:
        matrix.check_entries(len(columns[0].values) + bad_rows.count)
    vertices = matrix.vertices(document.limits) if matrix else object_column([], "vertices")

    def build(edges: Sequence[Column]) -> GraphModel:
        edges = matrix.checked(edges) if matrix else edges
        return build_graph(edges, vertices, directed is not False, document.limits, [*warnings, *sides], ends)

    graph = bad_rows.build(columns, build)
    graph.warnings += bad_rows.warnings()
    return graph


def _open_sheet(document: Document, chosen: list[str] | None, rewrite: Callable[[bytes], bytes]) -> Sheet:
    """The further names are looked for only in a table that cannot be read without them."""
    sheet = document.sheet(header_test(chosen), rewrite)
    if sheet.header is not None or chosen is not None:
        return sheet
    in_rows = any(names_every_role(list(map(plain_name, row))) for row in sheet.sample)
    in_comment = len(names := _last_comment(sheet)) == sheet.width and names_every_role(names)
    return document.sheet(names_every_role, rewrite) if in_rows or in_comment else sheet


def _last_comment(sheet: Sheet) -> list[str]:
    return list(map(plain_name, re.findall(r"[^#%\s,;|]+", sheet.comments[-1]))) if sheet.comments else []


def _headerless_warnings(sheet: Sheet, columns: list[Column], by_default: bool) -> list[Notice]:
    warnings = []
    first = list(filter(None, sheet.sample[0]))
    if are_default_labels(first):
        message = "The first row was read as an edge, but may be pandas's default header. If it is, delete it."
        warnings.append(Notice("first-row-may-be-header", message, 1, [",".join(first)]))
    if by_default and _first_looks_like_time(sheet, columns):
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


def _starts_with_labels(sheet: Sheet, columns: list[Column]) -> bool:
    """Whether the first row is pandas's 0,1,2, above rows that are unlike it: with other names, or with times."""
    if not are_default_labels(list(filter(None, sheet.sample[0]))) or len(columns[0].values) < 2:
        return False
    ends = pl.concat([column.values for column in columns[:2]])
    labels = [column.values[0] for column in columns[:2]]
    has_words = ends.cast(pl.Float64, strict=False).null_count() > ends.null_count()
    has_times = all(map(looks_like_time, columns[2].values.slice(1, 20).fill_null("")))
    return has_times or (has_words and ends.is_in(labels).sum() == 2)


def _starts_with_header(sheet: Sheet, positions: list[int], columns: list[Column]) -> bool:
    """Whether the first row has words in place of an edge: no weight, and names that never recur."""
    first = sheet.sample[0]
    if len(first) <= max(positions) or any(map(looks_like_value, first)) or len(sheet.sample) < 2:
        return False
    ends = pl.concat([column.values.slice(1) for column in columns[:2]])
    names = [first[position] for position in positions[:2]]
    return plain_name(first[positions[2]]) not in _MISSING_VALUES and not ends.is_in(names).any()


def _first_looks_like_time(sheet: Sheet, columns: list[Column]) -> bool:
    """Where it is too like one to be read as `from`, the file is refused."""
    first, second, third = (column.values.head(_SAMPLE).drop_nulls() for column in columns)
    if len(first) == 0 or not all(map(looks_like_value, first.head(20))):
        return False
    numbers, last = first.cast(pl.Float64, strict=False), third.cast(pl.Float64, strict=False)
    # In a real edge list, the two ends share vertices and the weights share few with either.
    heads = second.implode()
    apart = first.is_in(heads).sum() < third.is_in(heads).sum()
    if apart and (numbers.has_nulls() or ((numbers > 1e8).all() and not (last > 1e8).any())):
        cause = "The first column looks like the time, so the columns may be 2,3,1."
        raise InputError(f"{cause} The first rows are {sheet.preview()}.", remedy=Remedy("needs-columns"))
    return numbers.has_nulls() or bool(apart and numbers.is_sorted() and not last.is_sorted())
