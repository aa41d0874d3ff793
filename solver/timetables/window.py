"""Travel times over a window of departure minutes, reduced to a percentile.

The travellers of one sweep are the minutes of a few sources. They soon share trains, and from then on
move as one party, which is how the minutes share their work. Each sweep is reduced at once, so memory
grows with the window times the stations, never times the matrix.
"""

from collections.abc import Callable

import numpy as np

from solver.bitsets import LANES
from solver.compiled import Array, kernel
from solver.matrix.cells import UNREACHED
from solver.matrix.problem import Progress
from solver.timetables.options import Terms


def window_rows(
    sweep: Callable[[Array, Array], Array],
    sources: Array,
    starts: Array,
    shape: tuple[int, int],
    terms: Terms,
    percentile: int,
    progress: Progress,
) -> Array:
    rows = np.empty(shape, np.uint32)
    rank = -(-percentile * len(starts) // 100)
    together = max(1, LANES // len(starts))
    waits = (np.arange(len(starts)) % LANES * 60).astype(np.uint32)  # after the first start of the same sweep
    for first in range(0, len(sources), together):
        some = sources[first : first + together]
        parts = [
            sweep(np.repeat(some, len(minutes)), np.tile(minutes, len(some)))
            for minutes in np.split(starts, range(LANES, len(starts), LANES))
        ]
        arrivals = parts[0] if len(parts) == 1 else np.hstack(parts)
        _select(arrivals, waits, rank, terms.reach, rows[first : first + together])
        progress((first + len(some)) / len(sources))
    return rows


@kernel
def _select(arrivals: Array, waits: Array, rank: int, reach: int, rows: Array) -> None:
    """The `rank`-th least travel time of each source's minutes, to each station.

    Bisection on the value has no branch to mispredict, and its counting compiles to vector code.
    """
    minutes = len(waits)
    times = np.empty(minutes, np.uint32)
    for station in range(len(arrivals)):
        for row in range(len(rows)):
            low, high, found = UNREACHED, np.uint32(0), np.int32(0)
            for minute in range(minutes):
                arrival = arrivals[station, np.uint64(row * minutes + minute)]
                time = times[minute] = UNREACHED if arrival == UNREACHED else np.uint32(arrival - waits[minute])
                low, high = min(low, time), max(high, np.uint32(0) if arrival == UNREACHED else time)
                found = np.int32(found + (arrival != UNREACHED))
            while found >= rank and low < high:
                middle, count = np.uint32(low + (high - low) // 2), np.int32(0)
                for minute in range(minutes):
                    count = np.int32(count + (times[minute] <= middle))
                low, high = (low, middle) if count >= rank else (np.uint32(middle + 1), high)
            rows[row, station] = low if found >= rank and low <= reach else UNREACHED
