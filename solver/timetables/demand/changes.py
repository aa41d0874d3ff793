"""What the change from one matrix of travel times to another means to the travellers of a demand."""

from collections.abc import Callable, Iterable, Iterator
from copy import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from solver.kernels.arrays import Cells, Int64s
from solver.kernels.cells import UNREACHED
from solver.matrix.comparison import TravellerChanges
from solver.matrix.demand import UNIT, DemandModel, match_demand
from solver.matrix.matching import Matching
from solver.matrix.task import MatrixTask
from solver.runtime.cancellation import checkpoint
from solver.runtime.errors import InputError
from solver.timetables.analysis.task import TravelTimeTask

Rows = Callable[[Int64s], Iterable[Cells]]
"""Gives these rows of a solved matrix in order, some at a time."""

_SUMS = (
    "seconds_gained",
    "seconds_lost",
    "travellers_faster",
    "travellers_slower",
    "travellers_gained",
    "travellers_lost",
)
_PIECE_PAIRS = 1 << 20
_DECIMALS = 6  # as many as a `UNIT` has


class _Pairs(NamedTuple):
    """Where the pairs that have travellers lie in one matrix, origin by origin."""

    rows: Int64s  # by origin
    starts: Int64s  # by origin, its first pair, and then the number of pairs
    columns: Int64s  # by pair


def traveller_changes(matching: Matching, model: DemandModel, now_rows: Rows, base_rows: Rows) -> TravellerChanges:
    """The travellers are placed as in the base, so that a change cannot move them to another twin."""
    now, base = _checked(matching.now), _checked(matching.base)
    minutes = len(base.minutes)
    if len(now.minutes) != minutes:
        raise InputError("With `demand`, both need the same `window`, since travellers spread over its minutes.")
    demand = match_demand(model, base.sources, base.targets)
    weights = demand.weights[base.sources.indices[matching.rows.base]][:, base.targets.indices[matching.columns.base]]
    origins = np.flatnonzero(np.diff(weights.indptr))
    starts = np.append(weights.indptr[origins], weights.nnz)
    now_pairs = _Pairs(matching.rows.now[origins], starts, matching.columns.now[weights.indices])
    base_pairs = _Pairs(matching.rows.base[origins], starts, matching.columns.base[weights.indices])

    travellers, origin_of = weights.data / UNIT, np.repeat(origins, np.diff(starts))
    sums = np.zeros((len(_SUMS), weights.shape[0]))
    latest = np.maximum(now.times_of_the_lost, base.times_of_the_lost)  # a change may remove a list's last connection
    limits = [latest if side.resolved.max_duration is None else side.times_of_the_lost for side in (now, base)]
    for minute in range(minutes):
        times = _times(now, now_pairs, minute, now_rows), _times(base, base_pairs, minute, base_rows)
        for first in range(0, weights.nnz, _PIECE_PAIRS):
            piece = slice(first, first + _PIECE_PAIRS)
            outcomes = _outcomes(times[0][piece], times[1][piece], *(limit.item(minute) for limit in limits))
            sums += [np.bincount(origin_of[piece], travellers[piece] * each, weights.shape[0]) for each in outcomes]
            checkpoint()
    columns = {"travellers": weights.sum(axis=1) / UNIT} | dict(zip(_SUMS, sums / minutes, strict=True))
    totals = {name: round(float(values.sum()), _DECIMALS) for name, values in columns.items()}
    by_source = pl.DataFrame({name: values.round(_DECIMALS) for name, values in columns.items()})
    return TravellerChanges(totals, by_source, demand.warnings)


def _checked(task: MatrixTask) -> TravelTimeTask:
    if not isinstance(task, TravelTimeTask) or task.reduction is not None:
        raise InputError("`demand` weighs the pairs of two matrices of travel times. Leave it out for other results.")
    return task


def _times(task: TravelTimeTask, pairs: _Pairs, minute: int, stored: Rows) -> Int64s:
    """By pair, its cell for setting out in that minute. A window's matrix holds only percentiles, so it is no help."""
    slabs = stored(pairs.rows) if task.resolved.window is None else _solved(task, pairs.rows, minute)
    times = np.empty(len(pairs.columns), np.int64)
    first = 0
    for cells in slabs if len(pairs.rows) else ():
        starts = pairs.starts[first : first + len(cells) + 1]
        own = slice(starts[0], starts[-1])
        times[own] = cells[np.repeat(np.arange(len(cells)), np.diff(starts)), pairs.columns[own]]
        first += len(cells)
    return times


def _solved(task: TravelTimeTask, rows: Int64s, minute: int) -> Iterator[Cells]:
    task.prepare()  # for all minutes, which share it
    single = copy(task)
    single.asked = replace(task.asked, time=task.asked.time + 60 * minute)
    single.resolved, single.percentiles = replace(task.resolved, window=None, percentile=None), ()
    for first in range(0, len(rows), single.block_height):
        checkpoint()
        yield single.solve_block(task.sources.indices[rows[first : first + single.block_height]]).cells


def _outcomes(now: Int64s, base: Int64s, now_reach: int, base_reach: int) -> list[Int64s]:
    """By pair, each of `_SUMS` for one traveller. One who does not arrive counts as arriving at `max_duration`."""
    is_reached, was_reached = now != UNREACHED, base != UNREACHED
    in_both = is_reached & was_reached
    change = np.where(is_reached, now, now_reach) - np.where(was_reached, base, base_reach)
    # Where the two limits differ, losing a pair must still be no gain.
    gain, loss = np.maximum(-change, 0) * is_reached, np.maximum(change, 0) * was_reached
    return [gain, loss, in_both & (change < 0), in_both & (change > 0), is_reached & ~in_both, was_reached & ~in_both]
