"""From the arrivals at stops to those at points, for all travellers of a sweep at once.

The casts keep the arithmetic narrow, where numba would widen it and fit fewer travellers into a vector.
"""

from typing import Any

import numpy as np

from solver.kernels.arrays import Int64s, Ints, UInt32s
from solver.kernels.cells import UNREACHED
from solver.kernels.compiled import in_place, kernel
from solver.timetables.walking.access import Egress

WALKS_AT_ONCE = 4  # walks to one point that share a pass over its travellers


@kernel
def walk_on(egress: Egress, arrivals: UInt32s, latest: int, cells: UInt32s) -> None:
    """Fill `cells`, by point and traveller, from `arrivals`, by stop and traveller, which is overwritten."""
    too_late = np.uint32(latest + 1)
    earliest = np.empty(len(arrivals), np.uint32)
    _cap(arrivals, too_late, earliest)
    waiting = np.empty(WALKS_AT_ONCE, np.int64)
    for point in egress.order:
        row = cells[point]
        walk_to(egress, arrivals, earliest, point, too_late, waiting, row)
        for lane in range(len(row)):
            row[lane] = row[lane] if row[lane] < too_late else UNREACHED


@in_place
def walk_to(
    egress: Egress, arrivals: Ints, earliest: Ints, point: int, too_late: np.integer[Any], waiting: Int64s, row: Ints
) -> bool:
    """Fill `row` with the arrivals at one point, or `too_late`. Returns whether anyone arrives."""
    for lane in range(len(row)):
        row[lane] = too_late
    count = 0
    for walk in range(egress.first[point], egress.first[point + 1]):
        if earliest[egress.start[walk]] + egress.delay[walk] < too_late:
            waiting[count % WALKS_AT_ONCE] = walk
            count += 1
            if count % WALKS_AT_ONCE == 0:
                _take_walks(egress, arrivals, waiting, row)
    if count % WALKS_AT_ONCE:
        waiting[count % WALKS_AT_ONCE :] = waiting[0]
        _take_walks(egress, arrivals, waiting, row)
    return count > 0


@in_place
def _cap(arrivals: UInt32s, too_late: np.uint32, earliest: UInt32s) -> None:
    """So that adding a walk cannot overflow. Also note each stop's earliest arrival."""
    for stop in range(len(arrivals)):
        row = arrivals[stop]
        least = too_late
        for lane in range(len(row)):
            row[lane] = min(row[lane], too_late)
            least = min(least, row[lane])
        earliest[stop] = least


@in_place
def _take_walks(egress: Egress, arrivals: Ints, walks: Int64s, row: Ints) -> None:
    narrow = row.dtype.type
    a, delay_a = arrivals[egress.start[walks[0]]], narrow(egress.delay[walks[0]])
    b, delay_b = arrivals[egress.start[walks[1]]], narrow(egress.delay[walks[1]])
    c, delay_c = arrivals[egress.start[walks[2]]], narrow(egress.delay[walks[2]])
    d, delay_d = arrivals[egress.start[walks[3]]], narrow(egress.delay[walks[3]])
    for lane in range(len(row)):
        one = min(narrow(a[lane] + delay_a), narrow(b[lane] + delay_b))
        other = min(narrow(c[lane] + delay_c), narrow(d[lane] + delay_d))
        row[lane] = min(row[lane], min(one, other))
