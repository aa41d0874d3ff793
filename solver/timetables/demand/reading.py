"""Demand from a file or a data frame."""

from collections.abc import Sequence
from dataclasses import replace
from math import isclose
from typing import Any

import numpy as np
import polars as pl

from solver.files.bad_rows import BadRows
from solver.files.column import Column
from solver.files.document import Document
from solver.files.numbers import plain_numbers
from solver.files.values import read_names
from solver.kernels.arrays import Bools, Float64s, Int32s
from solver.matrix.demand import MOST_TRAVELLERS, UNIT, DemandModel
from solver.runtime.errors import InputError, Notice
from solver.runtime.limits import Limits
from solver.timetables.demand.tables import Chosen, Table, document_table, frame_table, parse_columns, three_columns
from solver.values.names import positions_in

Columns = str | Sequence[str | int] | None

_MISSING = ["", "-", "\N{EN DASH}", "\N{EM DASH}", ".", "x", "na", "n/a", "#n/a", "nan", "null", "none", "\\n"]
_TOTAL = r"(?i)^((grand|row|column) )?(totals?|sum|all|summe|gesamt|gesamtergebnis|totaal):?$"
_SUBTOTAL = r"(?i). total$"
_TOTAL_TOLERANCE = 0.01  # the cells may have been rounded one by one


def demand_from(document: Document, columns: Columns = None) -> DemandModel:
    chosen, inner = parse_columns(columns), document.unzipped
    bad_rows = BadRows(inner.options.skip_bad_rows)
    return _build(document_table(inner, chosen, bad_rows), chosen, inner.limits, bad_rows)


def demand_from_frame(frame: Any, columns: Columns, limits: Limits, skip_bad_rows: bool) -> DemandModel:
    return _build(frame_table(frame), parse_columns(columns), limits, BadRows(skip_bad_rows))


def _build(table: Table, chosen: Chosen, limits: Limits, bad_rows: BadRows) -> DemandModel:
    origins, destinations, amounts = three_columns(table, chosen, limits)
    limits.check("max_edges", len(amounts.values), "rows")
    is_empty = _is_empty(amounts.values)
    is_diagonal = origins.values.cast(pl.String).eq_missing(destinations.values.cast(pl.String)).to_numpy()
    empty = amounts.warnings("empty-numbers", "Empty numbers count as 0.", is_empty & ~is_diagonal)

    def build(usable: Sequence[Column]) -> DemandModel:
        ends = [read_names(column, limits).cast(pl.String) for column in usable[:2]]
        travellers = _read_travellers(usable[2])
        ids = pl.concat([end.unique() for end in ends]).unique().sort()
        limits.check("max_points", len(ids), "ids")
        starts, stops = (positions_in(ids, end) for end in ends)
        is_total = _totals(ids, starts, stops, travellers)
        totals = usable[2].warnings("total-row", "Totals of the other values were left out.", is_total)
        pairs, is_repeat = _summed(starts, stops, np.where(is_total, 0, travellers))
        repeats = usable[2].warnings("repeated-pairs", "Pairs that are listed again were added up.", is_repeat)
        return _model(ids, pairs, [*table.warnings, *bad_rows.warnings(), *empty, *totals, *repeats])

    columns = _labelled(origins, destinations), _labelled(destinations, origins), amounts
    return bad_rows.build([column.rows(~is_empty) for column in columns], build)


def _is_empty(values: pl.Series) -> Bools:
    if values.dtype.is_numeric():
        return values.cast(pl.Float64).fill_nan(None).is_null().to_numpy()
    return values.cast(pl.String).str.strip_chars().str.to_lowercase().is_in(_MISSING).fill_null(True).to_numpy()


def _labelled(end: Column, other: Column) -> Column:
    """A row of totals names only one end, and then gets that word at both."""
    if not end.values.has_nulls() or other.values.dtype != pl.String:
        return end
    is_total = end.values.is_null() & other.values.str.contains(f"{_TOTAL}|{_SUBTOTAL}").fill_null(False)
    return end.having(end.values.cast(pl.String).set(is_total, "Total")) if is_total.any() else end


def _read_travellers(column: Column) -> Float64s:
    values = column.values
    if not values.dtype.is_numeric():
        texts = values.cast(pl.String).str.strip_chars().str.replace("\N{MINUS SIGN}", "-", literal=True)
        values = plain_numbers(replace(column, values=texts)) if len(texts) else texts
    numbers: Float64s = values.cast(pl.Float64, strict=False).to_numpy()
    column.refuse(~np.isfinite(numbers), "is not a number of travellers")
    column.refuse(numbers < 0, "is below 0")
    return numbers


def _totals(ids: pl.Series, starts: Int32s, stops: Int32s, travellers: Float64s) -> Bools:
    """Which values are the totals of rows, of columns or of all. A place may be called Total, so they must add up."""
    is_label = ids.str.contains(_TOTAL).to_numpy()
    above, beside = is_label[starts], is_label[stops]
    whole = travellers[~above & ~beside].sum()
    is_total = np.zeros(len(travellers), np.bool_)
    for part in above & ~beside, beside & ~above, above & beside:
        if isclose(travellers[part].sum(), whole, rel_tol=_TOTAL_TOLERANCE):
            is_total |= part
    return is_total


def _summed(starts: Int32s, stops: Int32s, travellers: Float64s) -> tuple[pl.DataFrame, Bools]:
    """Each pair that has travellers, once and in order, and which rows repeat a pair."""
    if travellers.max(initial=0) > MOST_TRAVELLERS or travellers.sum() > MOST_TRAVELLERS:
        raise InputError(
            f"There are over {MOST_TRAVELLERS:,} travellers, which is the limit. "
            "Check that the right column was read, or count them in thousands."
        )
    weights = np.rint(travellers * UNIT).astype(np.int64)
    rows = np.flatnonzero(weights)
    keys = starts[rows].astype(np.int64) << 32 | stops[rows]
    order = np.argsort(keys, kind="stable")
    is_first = np.diff(keys[order], prepend=-1) != 0
    rows = rows[order]
    is_repeat = np.zeros(len(weights), np.bool_)
    is_repeat[rows[~is_first]] = True
    sums = np.add.reduceat(weights[rows], np.flatnonzero(is_first))
    return pl.DataFrame({"from": starts[rows[is_first]], "to": stops[rows[is_first]], "weight": sums}), is_repeat


def _model(ids: pl.Series, pairs: pl.DataFrame, warnings: list[Notice]) -> DemandModel:
    """It keeps only the ids that have travellers, so that every form of one table gives one model."""
    if pairs.is_empty():
        raise InputError("There are no travellers. Each pair needs a row with from, to and a number above 0.")
    ends = {side: pairs[side].to_numpy() for side in ("from", "to")}
    is_used = np.zeros(len(ids), np.bool_)
    is_used[ends["from"]] = is_used[ends["to"]] = True
    position = (np.cumsum(is_used) - 1).astype(np.int32)
    renumbered = pairs.with_columns(pl.Series(side, position[end]) for side, end in ends.items())
    return DemandModel(ids.filter(is_used).alias("id"), renumbered, warnings)
