"""Putting calls in order, by trip and stop_sequence. Calls that tie keep the file's order."""

import numpy as np
import polars as pl

from solver.compiled import Array
from solver.names import read_only
from solver.ranges import expand_ranges
from solver.sorting import sort_by_key


def in_order(calls: pl.DataFrame) -> pl.DataFrame:
    """Most feeds list calls in long stretches that are in order already, so whole stretches are moved if that does."""
    if calls.is_empty():
        return calls
    trip, sequence = calls["trip"].to_numpy(), calls["sequence"].to_numpy()
    breaks = np.flatnonzero((trip[1:] != trip[:-1]) | (sequence[1:] < sequence[:-1])) + 1
    starts, ends = np.append(0, breaks), np.append(breaks, len(calls))
    order = _sorted_order(trip[starts], sequence[starts])
    starts, ends = starts[order], ends[order]
    following, last = starts[1:], ends[:-1] - 1
    overlap = (trip[following] == trip[last]) & (sequence[following] <= sequence[last])
    if overlap.any():
        return calls[_sorted_order(trip, sequence)]
    if (following == last + 1).all():
        return calls
    return calls[expand_ranges(starts, ends).astype(np.uint32)]


def _sorted_order(trip: Array, sequence: Array) -> Array:
    """Two stable radix sorts are quicker than polars' sort on two keys."""
    order = np.arange(len(trip), dtype=np.uint32)
    for key in sequence, trip:
        sort_by_key(read_only(key.astype(np.int64, copy=False)), order)
    return order
