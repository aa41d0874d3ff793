"""Travel times over a window in which most minutes have a train to catch, as they do around a point in a city.

With a lane for each minute, a sweep would take only a few origins. With levels (`kernels/levels.py`) it takes 64, and
all their minutes. Times are held in 16 bits, which doubles the speed of the walks and of the percentile.
"""

import numba
import numpy as np

from solver.kernels.arrays import Bools, Int64s, UInt16s, UInt32s
from solver.kernels.cells import UNREACHED
from solver.kernels.compiled import in_place, kernel
from solver.kernels.levels import HIGHEST_LEVEL, LEVEL_LANES
from solver.matrix.task import Progress
from solver.timetables.network.footpaths import Footpaths
from solver.timetables.network.network import Network
from solver.timetables.routing.sweep.egress import WALKS_AT_ONCE, walk_to
from solver.timetables.routing.sweep.parties import Wheel, new_party
from solver.timetables.routing.sweep.sets import Profiles, new_sets
from solver.timetables.routing.sweep.sweep import advance, wheel_for
from solver.timetables.walking.access import Egress

MOST_PROFILE_BYTES = 256 << 20
_LARGEST_TIME = np.iinfo(np.uint16).max


def profile_bytes(targets: int, minutes: int) -> int:
    return 2 * LEVEL_LANES * targets * minutes


def fits_levels(network: Network, minutes: int, reach: int, egress: Egress) -> bool:
    latest = 60 * minutes + reach + int(egress.delay.max(initial=0))
    fits_memory = profile_bytes(network.footpaths.target_count, minutes) <= MOST_PROFILE_BYTES
    return minutes <= HIGHEST_LEVEL and latest < _LARGEST_TIME and fits_memory and not numba.config.DISABLE_JIT


def busy_window_rows(
    network: Network,
    sources: Int64s,
    chances: Bools,
    start: int,
    reach: int,
    ranks: Int64s,
    egress: Egress,
    progress: Progress,
) -> UInt32s:
    """Rows as from `window_rows`, to points. `chances` says by source at which minutes to set out."""
    events, footpaths = network.events, network.footpaths
    minutes = chances.shape[1]
    last_start = 60 * (minutes - 1)
    too_late = np.uint16(last_start + reach + 1)
    profiles = Profiles(np.empty((footpaths.target_count, minutes, LEVEL_LANES), np.uint16))
    rows = np.empty((len(sources), len(egress.order), len(ranks)), np.uint32)
    for first in range(0, len(sources), LEVEL_LANES):
        own = slice(first, first + LEVEL_LANES)
        wheel = wheel_for(network, int(chances[own].sum()), last_start)
        wheel = wheel._replace(members=wheel.members.view(np.uint8))
        _set_out(footpaths, wheel, sources[own], chances[own], start)
        profiles.arrivals.fill(too_late)
        sets = new_sets(events, footpaths).for_levels()
        advance(events, footpaths, sets, wheel, profiles, start, start + last_start + reach)
        _reduce(egress, profiles.arrivals, too_late, reach, ranks, rows[own])
        progress(min(1, own.stop / len(sources)))
    return rows.reshape(len(sources), -1)


@in_place
def _set_out(footpaths: Footpaths, wheel: Wheel, sources: Int64s, chances: Bools, start: int) -> None:
    members = wheel.members
    for lane in range(len(sources)):
        for minute in range(chances.shape[1]):
            if chances[lane, minute]:
                node, now = footpaths.exit_count + sources[lane], start + 60 * minute
                party = new_party(wheel, footpaths.first[node], footpaths.first[node + 1], now, now)
                for other in range(LEVEL_LANES):
                    members[party, other] = minute + 1 if other == lane else 0


@kernel
def _reduce(egress: Egress, arrivals: UInt16s, too_late: np.uint16, reach: int, ranks: Int64s, rows: UInt32s) -> None:
    stop_count, minutes, _ = arrivals.shape
    by_stop = arrivals.reshape(stop_count, minutes * LEVEL_LANES)
    earliest = np.empty(stop_count, np.uint16)
    _fill_earlier_minutes(arrivals, earliest)
    waiting = np.empty(WALKS_AT_ONCE, np.int64)
    times = np.empty((minutes, LEVEL_LANES), np.uint16)
    found, limit, counts = (
        np.empty(LEVEL_LANES, np.uint16),
        np.empty(LEVEL_LANES, np.uint16),
        np.empty(LEVEL_LANES, np.uint16),
    )
    for point in egress.order:
        if not walk_to(egress, by_stop, earliest, point, too_late, waiting, times.reshape(-1)):
            rows[:, point] = UNREACHED
            continue
        _to_travel_times(times)
        for layer in range(len(ranks)):
            _select(times, reach, ranks[layer], found, limit, counts)
            for lane in range(len(rows)):
                rows[lane, point, layer] = found[lane] if found[lane] <= reach else UNREACHED


@in_place
def _fill_earlier_minutes(arrivals: UInt16s, earliest: UInt16s) -> None:
    """A minute arrives no later than the next. Also note each stop's earliest arrival."""
    for stop in range(len(arrivals)):
        for minute in range(arrivals.shape[1] - 1, 0, -1):
            later, earlier = arrivals[stop, minute], arrivals[stop, minute - 1]
            for lane in range(len(later)):
                earlier[lane] = min(earlier[lane], later[lane])
        least = arrivals[stop, 0, 0]
        for lane in range(LEVEL_LANES):
            least = min(least, arrivals[stop, 0, lane])
        earliest[stop] = least


@in_place
def _to_travel_times(times: UInt16s) -> None:
    for minute in range(len(times)):
        row, wait = times[minute], np.uint16(60 * minute)
        for lane in range(LEVEL_LANES):
            row[lane] = np.uint16(row[lane] - wait)


@in_place
def _select(times: UInt16s, reach: int, rank: int, found: UInt16s, limit: UInt16s, counts: UInt16s) -> None:
    """By lane, the greatest travel time that fewer than `rank` minutes beat, bit by bit. It may exceed `reach`."""
    step = 1
    while 2 * step <= reach + 1:
        step *= 2
    found[:] = 0
    while step:
        for lane in range(LEVEL_LANES):
            limit[lane], counts[lane] = found[lane] + step, 0
        for minute in range(len(times)):
            row = times[minute]
            for lane in range(len(row)):
                counts[lane] = np.uint16(counts[lane] + (row[lane] < limit[lane]))
        for lane in range(LEVEL_LANES):
            found[lane] = limit[lane] if counts[lane] < rank else found[lane]
        step //= 2
