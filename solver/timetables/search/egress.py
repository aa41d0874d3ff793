"""From the arrivals at stops to those at points, for all travellers of a sweep at once.

The casts keep the arithmetic in 32 bits, where numba would widen it and halve the vectors.
"""

import numpy as np

from solver.compiled import Array, in_place, kernel
from solver.matrix.cells import UNREACHED
from solver.timetables.network.access import Egress

_AT_ONCE = 4  # walks to one point that share a pass over its travellers


@kernel
def walk_on(egress: Egress, arrivals: Array, latest: int, cells: Array) -> None:
    """Fill `cells`, by point and traveller, from `arrivals`, by stop and traveller, which is overwritten."""
    too_late = np.uint32(latest + 1)
    earliest = np.empty(len(arrivals), np.uint32)
    _cap(arrivals, too_late, earliest)
    waiting = np.empty(_AT_ONCE, np.int64)
    for point in range(len(cells)):
        row = cells[point]
        for lane in range(len(row)):
            row[lane] = UNREACHED
        count = 0
        for walk in range(egress.first[point], egress.first[point + 1]):
            if earliest[egress.start[walk]] + egress.delay[walk] < too_late:
                waiting[count % _AT_ONCE] = walk
                count += 1
                if count % _AT_ONCE == 0:
                    _take_walks(egress, arrivals, waiting, row)
        if count % _AT_ONCE:
            waiting[count % _AT_ONCE :] = waiting[0]
            _take_walks(egress, arrivals, waiting, row)
        for lane in range(len(row) if count else 0):
            row[lane] = row[lane] if row[lane] < too_late else UNREACHED


@in_place
def _cap(arrivals: Array, too_late: np.uint32, earliest: Array) -> None:
    """So that adding a walk cannot overflow. Also note each stop's earliest arrival."""
    for stop in range(len(arrivals)):
        row = arrivals[stop]
        least = too_late
        for lane in range(len(row)):
            row[lane] = min(row[lane], too_late)
            least = min(least, row[lane])
        earliest[stop] = least


@in_place
def _take_walks(egress: Egress, arrivals: Array, walks: Array, row: Array) -> None:
    a, delay_a = arrivals[egress.start[walks[0]]], egress.delay[walks[0]]
    b, delay_b = arrivals[egress.start[walks[1]]], egress.delay[walks[1]]
    c, delay_c = arrivals[egress.start[walks[2]]], egress.delay[walks[2]]
    d, delay_d = arrivals[egress.start[walks[3]]], egress.delay[walks[3]]
    for lane in range(len(row)):
        one = min(np.uint32(a[lane] + delay_a), np.uint32(b[lane] + delay_b))
        other = min(np.uint32(c[lane] + delay_c), np.uint32(d[lane] + delay_d))
        row[lane] = min(row[lane], min(one, other))
