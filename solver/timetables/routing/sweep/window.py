"""Travel times over a window of departure minutes, reduced to a percentile.

Minutes between which no train can be caught give the same arrivals, so one traveller, at the last of
them, stands for them all. A sweep takes the travellers of several sources and is reduced at once, so
memory grows with the window times the stations, never times the matrix.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from solver.kernels.bitsets import LANES
from solver.kernels.cells import UNREACHED
from solver.kernels.compiled import Array, kernel
from solver.kernels.levels import LEVEL_LANES
from solver.matrix.task import Progress
from solver.matrix.transposition import by_rows
from solver.timetables.network.calls import Calls
from solver.timetables.network.footpaths import Footpaths
from solver.timetables.network.network import Network
from solver.timetables.network.patterns import CALL, PATTERN, POSITION, SHIFT, Patterns
from solver.timetables.network.spans import END, START
from solver.timetables.routing.sweep.busy_window import busy_window_rows, fits_levels
from solver.timetables.routing.sweep.percentiles import select_percentile
from solver.timetables.routing.sweep.sweep import sweep
from solver.timetables.walking.access import Egress


def window_rows(
    network: Network,
    sources: Array,
    starts: Array,
    reach: int,
    rank: int,
    most_rides: int | None,
    progress: Progress,
    egress: Egress | None = None,
) -> Array:
    """By source and target: the `rank`-th least travel time from the minutes `starts`, if it is within `reach`."""
    sources = sources.astype(np.int64)
    chances = _last_chances(network.calls, network.patterns, network.footpaths, sources, int(starts[0]), len(starts))
    is_busy = chances.sum() * LEVEL_LANES > len(sources) * LANES  # so that levels need fewer sweeps
    if is_busy and egress is not None and most_rides is None and fits_levels(network, len(starts), reach, egress):
        return busy_window_rows(network, sources, chances, int(starts[0]), reach, rank, egress, progress)
    target_count = network.footpaths.target_count if egress is None else len(egress.first) - 1
    rows = np.empty((len(sources), target_count), np.uint32)
    travel = partial(sweep, network, most_rides=most_rides, egress=egress)
    row_of, minute = np.nonzero(chances)  # by traveller
    minutes_covered = np.diff(row_of * len(starts) + minute, prepend=-1).astype(np.uint32)
    first_traveller = row_of.searchsorted(np.arange(len(sources) + 1))
    room = np.empty(LANES * rows.shape[1], np.uint32)  # shared by the sweeps, since fresh pages are slow
    for row, end in _groups(first_traveller):
        own = slice(first_traveller[row], first_traveller[end])
        arrivals, waits = _travel(travel, sources[row_of[own]], starts[minute[own]], reach, room)
        bounds = first_traveller[row : end + 1] - own.start
        select_percentile(arrivals, waits, minutes_covered[own], bounds, rank, rows[row:end])
        progress(end / len(sources))
    if egress is None:
        _allow_walks(network.footpaths, sources, rows)
    rows[rows > reach] = UNREACHED
    return rows


def _groups(first_traveller: Array) -> Iterator[tuple[int, int]]:
    """Ranges of sources whose travellers fill a sweep. One with more travellers than that is alone."""
    row = 0
    while row < len(first_traveller) - 1:
        last_that_fits = int(first_traveller.searchsorted(first_traveller[row] + LANES, "right")) - 1
        end = max(row + 1, last_that_fits)
        yield row, end
        row = end


def _travel(
    travel: Callable[..., Array], origins: Array, starts: Array, reach: int, room: Array
) -> tuple[Array, Array]:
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


@kernel
def _last_chances(
    calls: Calls, patterns: Patterns, footpaths: Footpaths, sources: Array, start: int, minutes: int
) -> Array:
    """By source and minute: whether it is the last to catch some train, or the last of the window."""
    chances = np.zeros((len(sources), minutes), np.bool_)
    for row in range(len(sources)):
        chances[row, minutes - 1] = True
        node = footpaths.exit_count + sources[row]
        for footpath in range(footpaths.first[node], footpaths.first[node + 1]):
            first_entry, end = _entries_of(footpaths, footpaths.place[footpath])
            for boarding in range(patterns.first_boarding[first_entry], patterns.first_boarding[end]):
                pattern, position = patterns.boardings[boarding, PATTERN], patterns.boardings[boarding, POSITION]
                for run in range(patterns.first_run[pattern], patterns.first_run[pattern + 1]):
                    leaves = patterns.runs[run, SHIFT] + calls.departure[patterns.runs[run, CALL] + position]
                    minute = (leaves - footpaths.delay[footpath] - start) // 60
                    if 0 <= minute < minutes:
                        chances[row, minute] = True
    return chances


@kernel
def _entries_of(footpaths: Footpaths, place: int) -> tuple[int, int]:
    """The range of entries that a place stands for, which for a target is empty."""
    if place < footpaths.entry_count:
        return place, place + 1
    if place < footpaths.first_span:
        return 0, 0
    return footpaths.spans[place - footpaths.first_span, START], footpaths.spans[place - footpaths.first_span, END]


@kernel
def _allow_walks(footpaths: Footpaths, sources: Array, rows: Array) -> None:
    """A walk alone takes as long at any minute, so it caps every percentile."""
    for row in range(len(sources)):
        node = footpaths.exit_count + sources[row]
        for footpath in range(footpaths.first[node], footpaths.first[node + 1]):
            if footpaths.entry_count <= footpaths.place[footpath] < footpaths.first_span:
                target = footpaths.place[footpath] - footpaths.entry_count
                rows[row, target] = min(rows[row, target], np.uint32(footpaths.delay[footpath]))
