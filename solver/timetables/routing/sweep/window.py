"""Travel times over a window of departure minutes, reduced to percentiles.

Minutes between which no train can be caught give the same arrivals, so one traveller, at the last of
them, stands for them all. A sweep takes the travellers of several sources and is reduced at once, so
memory grows with the window times the stations, never times the matrix.

The percentile is the k-th least travel time of the minutes, found bit by bit: that has no branch to miss. A traveller
stands for its own minute and some before it, each of which takes 60 seconds longer than the next. The casts keep the
arithmetic in 32 bits, where numba would widen it and halve the vectors.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from solver.kernels.arrays import Bools, Int64s, Ints, UInt32s
from solver.kernels.bitsets import LANES
from solver.kernels.cells import UNREACHED
from solver.kernels.compiled import in_place, kernel
from solver.kernels.levels import LEVEL_LANES
from solver.matrix.task import Progress
from solver.matrix.transposition import by_rows
from solver.timetables.network.calls import Calls
from solver.timetables.network.footpaths import Footpaths, entries_of
from solver.timetables.network.network import Network
from solver.timetables.network.patterns import CALL, PATTERN, POSITION, SHIFT, Patterns
from solver.timetables.routing.sweep.busy_window import busy_window_rows, fits_levels
from solver.timetables.routing.sweep.sweep import sweep
from solver.timetables.walking.access import Egress


def window_rows(
    network: Network,
    sources: Ints,
    starts: Int64s,
    reach: int,
    ranks: Int64s,
    most_rides: int | None,
    progress: Progress,
    egress: Egress | None = None,
) -> UInt32s:
    """For each of `ranks`, that least travel time from the minutes `starts`, if it is within `reach`.

    A row has a source's targets, each with its ranks side by side.
    """
    sources = sources.astype(np.int64)
    chances = last_chances(network, sources, starts)
    is_busy = chances.sum() * LEVEL_LANES > len(sources) * LANES  # so that levels need fewer sweeps
    if is_busy and egress is not None and most_rides is None and fits_levels(network, len(starts), egress):
        return busy_window_rows(network, sources, chances, int(starts[0]), reach, ranks, egress, progress)
    target_count = network.footpaths.target_count if egress is None else len(egress.first) - 1
    rows = np.empty((len(sources), target_count, len(ranks)), np.uint32)
    travel = partial(sweep, network, most_rides=most_rides, egress=egress)
    row_of, minute = np.nonzero(chances)  # by traveller
    minutes_covered = np.diff(row_of * len(starts) + minute, prepend=-1).astype(np.uint32)
    first_traveller = row_of.searchsorted(np.arange(len(sources) + 1))
    room = np.empty(LANES * rows.shape[1], np.uint32)  # shared by the sweeps, since fresh pages are slow
    for row, end in _groups(first_traveller):
        own = slice(first_traveller[row], first_traveller[end])
        arrivals, waits = _travel(travel, sources[row_of[own]], starts[minute[own]], reach, room)
        bounds = first_traveller[row : end + 1] - own.start
        select_percentile(arrivals, waits, minutes_covered[own], bounds, ranks, rows[row:end])
        progress(end / len(sources))
    if egress is None:
        _allow_walks(network.footpaths, sources, rows)
    rows[rows > reach] = UNREACHED
    return rows.reshape(len(sources), -1)


def _groups(first_traveller: Int64s) -> Iterator[tuple[int, int]]:
    """Ranges of sources whose travellers fill a sweep. One with more travellers than that is alone."""
    row = 0
    while row < len(first_traveller) - 1:
        last_that_fits = int(first_traveller.searchsorted(first_traveller[row] + LANES, "right")) - 1
        end = max(row + 1, last_that_fits)
        yield row, end
        row = end


def _travel(
    travel: Callable[..., UInt32s], origins: Int64s, starts: Int64s, reach: int, room: UInt32s
) -> tuple[UInt32s, UInt32s]:
    """By traveller: the arrivals, in seconds after its sweep began, and how long after that it started."""
    target_count = len(room) // LANES
    arrivals, waits = [], []
    for first in range(0, len(origins), LANES):
        lanes = slice(first, first + LANES)
        deadline = int(starts[lanes].max()) + reach
        own_room = room[: len(origins[lanes]) * target_count]
        cells = travel(origins[lanes], starts[lanes], deadline, own_room)
        rows = by_rows(cells.T)
        arrivals.append(rows.copy() if np.may_share_memory(rows, room) else rows)
        waits.append(starts[lanes] - starts[lanes].min())
    together = arrivals[0] if len(arrivals) == 1 else np.vstack(arrivals)
    return together, np.concatenate(waits).astype(np.uint32)


def last_chances(network: Network, sources: Ints, starts: Int64s) -> Bools:
    """By source and minute: whether it is the last to catch some train, or the last of the window."""
    parts = network.calls, network.patterns, network.footpaths
    return _last_chances(*parts, sources.astype(np.int64), int(starts[0]), len(starts))


@kernel
def _last_chances(
    calls: Calls, patterns: Patterns, footpaths: Footpaths, sources: Int64s, start: int, minutes: int
) -> Bools:
    chances = np.zeros((len(sources), minutes), np.bool_)
    for row in range(len(sources)):
        chances[row, minutes - 1] = True
        node = footpaths.exit_count + sources[row]
        for footpath in range(footpaths.first[node], footpaths.first[node + 1]):
            first_entry, end = entries_of(footpaths, footpaths.place[footpath])
            for boarding in range(patterns.first_boarding[first_entry], patterns.first_boarding[end]):
                pattern, position = patterns.boardings[boarding, PATTERN], patterns.boardings[boarding, POSITION]
                for run in range(patterns.first_run[pattern], patterns.first_run[pattern + 1]):
                    leaves = patterns.runs[run, SHIFT] + calls.departure[patterns.runs[run, CALL] + position]
                    minute = (leaves - footpaths.delay[footpath] - start) // 60
                    if 0 <= minute < minutes:
                        chances[row, minute] = True
    return chances


@kernel
def _allow_walks(footpaths: Footpaths, sources: Int64s, rows: UInt32s) -> None:
    """A walk alone takes as long at any minute, so it caps every percentile."""
    for row in range(len(sources)):
        node = footpaths.exit_count + sources[row]
        for footpath in range(footpaths.first[node], footpaths.first[node + 1]):
            if footpaths.entry_count <= footpaths.place[footpath] < footpaths.first_span:
                target = footpaths.place[footpath] - footpaths.entry_count
                for layer in range(rows.shape[2]):
                    rows[row, target, layer] = min(rows[row, target, layer], np.uint32(footpaths.delay[footpath]))


_TILE = 128  # targets bisected together, in vector registers


@kernel
def select_percentile(
    arrivals: UInt32s, waits: UInt32s, minutes: UInt32s, bounds: Int64s, ranks: Int64s, rows: UInt32s
) -> None:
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
            for layer in range(len(ranks)):
                _bisect(arrivals, minutes, first, end, start, size, latest, ranks[layer], found, counts)
                for at in range(size):  # too few arrive if every bit was set, which is past `latest`
                    time = UNREACHED if found[at] >= latest else np.uint32(least[at] + found[at])
                    rows[row, start + at, layer] = time


@in_place
def _to_travel_times(
    arrivals: UInt32s, waits: UInt32s, first: int, end: int, start: int, size: int, least: UInt32s
) -> None:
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
    arrivals: UInt32s, minutes: UInt32s, first: int, end: int, start: int, size: int, least: UInt32s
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
    arrivals: UInt32s, minutes: UInt32s, first: int, end: int, start: int, size: int, latest: np.uint32, rank: int,
    found: UInt32s, counts: UInt32s,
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
