"""Putting calls in order, by trip and stop_sequence. Calls that tie keep the file's order."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import polars as pl

from solver.kernels.allocation import read_only
from solver.kernels.arrays import Int32s, Int64s, Numbers, UInt32s
from solver.kernels.compiled import in_place
from solver.kernels.sorting import order_by_both
from solver.runtime.machine import core_count

_MOVES_PER_CALL = 50
_THREADS = 2


def put_in_order(calls: pl.DataFrame, trip_count: int) -> Int64s:
    """Sort `calls` in place and drop their `trip`. Returns where each trip's calls start, and where the last end.

    It goes two columns at a time, so that the table is never in memory twice.
    """
    first = np.zeros(trip_count + 1, np.int64)
    order = _order(read_only(calls.drop_in_place("trip").to_numpy()), read_only(calls["sequence"].to_numpy()), first)
    if order is not None:
        _rearrange(calls, order)
    return first


def _order(trip: Int32s, sequence: Int64s, first: Int64s) -> UInt32s | None:
    """None if the calls are in order already."""
    if _count(trip, sequence, first):
        return None
    order = np.empty(len(trip), np.uint32)
    if not _insert_all(trip, sequence, first, first.copy(), order):
        return order_by_both(trip, sequence)
    return order


def _rearrange(calls: pl.DataFrame, order: UInt32s) -> None:
    with ThreadPoolExecutor(_THREADS) as pool:
        each = pool.map if core_count() > 1 else map  # a thread's memory is new, and so slow at first
        for start in range(0, calls.width, _THREADS):
            columns = calls.get_columns()[start : start + _THREADS]
            for position, column in enumerate(each(lambda given: _gathered(given, order), columns), start):
                calls.replace_column(position, column)


def _gathered(column: pl.Series, order: UInt32s) -> pl.Series:
    """numpy takes large arrays in huge pages, which spares most of the page faults that polars would have."""
    if column.dtype == pl.Boolean and column.all(ignore_nulls=False):
        return column
    if not column.dtype.is_numeric():
        return column.gather(order)
    values = column.to_numpy()
    gathered = np.empty_like(values)
    _gather(read_only(values), order, gathered)
    return pl.Series(column.name, gathered, nan_to_null=True)


@in_place
def _gather(values: Numbers, order: UInt32s, gathered: Numbers) -> None:
    for call in range(len(order)):
        gathered[call] = values[order[call]]


@in_place
def _count(trip: Int32s, sequence: Int64s, first: Int64s) -> bool:
    """Fill in `first`, and say whether the calls are in order."""
    ordered = True
    for call in range(len(trip)):
        first[trip[call] + 1] += 1
    for number in range(1, len(first)):
        first[number] += first[number - 1]
    for call in range(len(trip) - 1):
        rises = sequence[call] <= sequence[call + 1]
        ordered &= (trip[call] < trip[call + 1]) | ((trip[call] == trip[call + 1]) & rises)
    return ordered


@in_place
def _insert_all(trip: Int32s, sequence: Int64s, first: Int64s, ends: Int64s, order: UInt32s) -> bool:
    """An insertion sort within each trip, as most list their calls nearly in order. It gives up if they do not."""
    moves_left = _MOVES_PER_CALL * len(trip)
    for call in range(len(trip)):
        place = ends[trip[call]]
        ends[trip[call]] += 1
        while place > first[trip[call]] and sequence[order[place - 1]] > sequence[call]:
            order[place] = order[place - 1]
            place -= 1
            moves_left -= 1
        order[place] = call
        if moves_left < 0:
            return False
    return True
