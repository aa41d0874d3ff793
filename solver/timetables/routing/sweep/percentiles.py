"""The k-th least travel time of a window's minutes, found bit by bit: that has no branch to miss.

A traveller stands for its own minute and some before it, each of which takes 60 seconds longer than the next.
The casts keep the arithmetic in 32 bits, where numba would widen it and halve the vectors.
"""

import numpy as np

from solver.kernels.cells import UNREACHED
from solver.kernels.compiled import Array, in_place, kernel

_TILE = 128  # targets bisected together, in vector registers


@kernel
def select_percentile(arrivals: Array, waits: Array, minutes: Array, bounds: Array, rank: int, rows: Array) -> None:
    """Fill each row from the travellers between its `bounds`. The first three are by traveller.

    `arrivals` is overwritten.
    """
    least = np.empty(_TILE, np.uint32)
    found = np.empty(_TILE, np.uint32)
    counts = np.empty(_TILE, np.uint32)
    for row in range(len(rows)):
        first, end = bounds[row], bounds[row + 1]
        for start in range(0, rows.shape[1], _TILE):
            size = min(_TILE, rows.shape[1] - start)
            _to_travel_times(arrivals, waits, first, end, start, size, least)
            latest = _count_from_least(arrivals, minutes, first, end, start, size, least)
            _bisect(arrivals, minutes, first, end, start, size, latest, rank, found, counts)
            for at in range(size):  # too few arrive if every bit was set, which is past `latest`
                rows[row, start + at] = UNREACHED if found[at] >= latest else np.uint32(least[at] + found[at])


@in_place
def _to_travel_times(arrivals: Array, waits: Array, first: int, end: int, start: int, size: int, least: Array) -> None:
    """Take off each traveller's wait, and note each target's least time."""
    least[:] = UNREACHED
    for traveller in range(first, end):
        times = arrivals[traveller, start : start + size]
        wait = waits[traveller]
        for at in range(size):
            times[at] = UNREACHED if times[at] == UNREACHED else np.uint32(times[at] - wait)
            least[at] = min(least[at], times[at])


@in_place
def _count_from_least(
    arrivals: Array, minutes: Array, first: int, end: int, start: int, size: int, least: Array
) -> np.uint32:
    """Take off each target's least time, which leaves fewer bits to find. Returns a bound on what is left."""
    latest = np.uint32(0)
    for traveller in range(first, end):
        times = arrivals[traveller, start : start + size]
        longest_wait = np.uint32(60 * minutes[traveller])
        for at in range(size):
            reached = times[at] != UNREACHED
            times[at] = np.uint32(times[at] - least[at]) if reached else UNREACHED
            latest = max(latest, np.uint32(times[at] + longest_wait) if reached else np.uint32(0))
    return latest


@in_place
def _bisect(
    arrivals: Array, minutes: Array, first: int, end: int, start: int, size: int, latest: np.uint32, rank: int,
    found: Array, counts: Array,
) -> None:  # fmt: skip
    """Set `found` to the greatest time that fewer than `rank` minutes beat."""
    bits = 0
    while latest >> bits:
        bits += 1
    found[:] = 0
    for bit in range(bits - 1, -1, -1):
        step = np.uint32(1 << bit)
        counts[:] = 0
        for traveller in range(first, end):
            times = arrivals[traveller, start : start + size]
            covered = np.uint32(60 * minutes[traveller])
            for at in range(size):
                limit = np.uint32(found[at] + step)
                slack = np.uint32(max(limit, times[at]) - times[at])
                quicker_minutes = np.uint32(np.uint32(min(slack, covered) + np.uint32(59)) // np.uint32(60))
                counts[at] = np.uint32(counts[at] + quicker_minutes)
        for at in range(size):
            found[at] = np.uint32(found[at] + (step if counts[at] < rank else np.uint32(0)))
