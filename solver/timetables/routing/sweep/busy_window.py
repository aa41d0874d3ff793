"""Travel times over a window in which most minutes have a train to catch, as they do around a point in a city.

With a lane for each minute, a sweep would take only a few origins. With levels (`kernels/levels.py`) it takes 64, and
all their minutes. The walks and the percentile are twice as quick in 16 bits, which hold about 17 hours. So they work
on such a copy of the arrivals, and a point is done again in 32 bits only if some origin may reach it later than that.
"""

from typing import Any, NamedTuple

import numba
import numpy as np

from solver.kernels.arrays import Bools, Int64s, Ints, UInt16s, UInt32s, UInt64s
from solver.kernels.cells import UNREACHED
from solver.kernels.compiled import in_place, inlined, kernel
from solver.kernels.levels import HIGHEST_LEVEL, LEVEL_LANES
from solver.matrix.task import Progress
from solver.timetables.network.footpaths import Footpaths
from solver.timetables.network.network import Network
from solver.timetables.routing.sweep.egress import WALKS_AT_ONCE, walk_to
from solver.timetables.routing.sweep.parties import Wheel, new_party
from solver.timetables.routing.sweep.sets import Profiles, new_sets
from solver.timetables.routing.sweep.sweep import advance, wheel_for
from solver.timetables.walking.access import Egress

MOST_PROFILE_BYTES = 512 << 20
_LARGEST_NARROW = np.iinfo(np.uint16).max


def profile_bytes(targets: int, minutes: int) -> int:
    return (4 + 2) * LEVEL_LANES * targets * minutes


def fits_levels(network: Network, minutes: int, egress: Egress) -> bool:
    fits_narrow = 60 * minutes + int(egress.delay.max(initial=0)) < _LARGEST_NARROW
    fits_memory = profile_bytes(network.footpaths.target_count, minutes) <= MOST_PROFILE_BYTES
    return minutes <= HIGHEST_LEVEL and fits_narrow and fits_memory and not numba.config.DISABLE_JIT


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
    profiles = Profiles(np.empty((footpaths.target_count, minutes, LEVEL_LANES), np.uint32))
    narrow = np.empty(profiles.arrivals.shape, np.uint16)
    rows = np.empty((len(sources), len(egress.order), len(ranks)), np.uint32)
    for first in range(0, len(sources), LEVEL_LANES):
        own = slice(first, first + LEVEL_LANES)
        wheel = wheel_for(network, int(chances[own].sum()), last_start)
        wheel = wheel._replace(members=wheel.members.view(np.uint8))
        _set_out(footpaths, wheel, sources[own], chances[own], start)
        profiles.arrivals.fill(last_start + reach + 1)
        sets = new_sets(events, footpaths).for_levels()
        advance(events, footpaths, sets, wheel, profiles, start, start + last_start + reach)
        _reduce(egress, profiles.arrivals, narrow, reach, ranks, rows[own])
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
def _reduce(egress: Egress, wide: UInt32s, narrow: UInt16s, reach: int, ranks: Int64s, rows: UInt32s) -> None:
    """Fill `rows` from the arrivals in `wide`. `narrow` is room for their copy."""
    stop_count, minutes, _ = wide.shape
    last_start = 60 * (minutes - 1)
    longest_walk = egress.delay.max() if len(egress.delay) else 0
    narrow_reach = min(reach, _LARGEST_NARROW - longest_walk - last_start - 1)
    earliest, arriving = np.empty(stop_count, np.uint32), np.empty(stop_count, np.uint64)
    _fill_earlier_minutes(wide, np.uint32(last_start + narrow_reach + 1), narrow)
    _note_arrivals(wide, last_start + reach, earliest, arriving)
    narrow_room, wide_room = _room(minutes, np.uint16), _room(minutes, np.uint32)
    for point in egress.order:
        missing = _reach_point(egress, narrow, earliest, point, narrow_reach, ranks, narrow_room, rows)
        if missing and narrow_reach < reach:
            for walk in range(egress.first[point], egress.first[point + 1]):
                if missing & arriving[egress.start[walk]]:
                    _reach_point(egress, wide, earliest, point, reach, ranks, wide_room, rows)
                    break


@in_place
def _fill_earlier_minutes(wide: UInt32s, too_late: np.uint32, narrow: UInt16s) -> None:
    """A minute arrives no later than the next. `narrow` gets the same times, up to `too_late`."""
    last = wide.shape[1] - 1
    for stop in range(len(wide)):
        for minute in range(last, -1, -1):
            own, later, copy = wide[stop, minute], wide[stop, min(minute + 1, last)], narrow[stop, minute]
            if minute < last:
                for lane in range(len(own)):
                    own[lane] = min(own[lane], later[lane])
            for lane in range(len(own)):
                copy[lane] = min(own[lane], too_late)


@in_place
def _note_arrivals(arrivals: UInt32s, latest: int, earliest: UInt32s, arriving: UInt64s) -> None:
    """By stop, the earliest arrival, and a bit for each lane that arrives at all."""
    for stop in range(len(arrivals)):
        first_minute = arrivals[stop, 0]
        earliest[stop], arriving[stop] = first_minute[0], 0
        for lane in range(LEVEL_LANES):
            earliest[stop] = min(earliest[stop], first_minute[lane])
            arriving[stop] |= np.uint64(first_minute[lane] <= latest) << np.uint64(lane)


class _Room(NamedTuple):
    waiting: Int64s
    times: Ints  # by minute and lane
    cells: Ints  # the same in one row
    found: Ints
    limit: Ints
    counts: Ints


@inlined
def _room(minutes: int, time: type[np.integer[Any]]) -> _Room:
    times, lanes = np.empty((minutes, LEVEL_LANES), time), np.empty((3, LEVEL_LANES), time)
    return _Room(np.empty(WALKS_AT_ONCE, np.int64), times, times.reshape(-1), lanes[0], lanes[1], lanes[2])


@inlined
def _reach_point(
    egress: Egress, arrivals: Ints, earliest: UInt32s, point: int, reach: int, ranks: Int64s, room: _Room, rows: UInt32s
) -> np.uint64:
    """Fill one point's cells. Returns a bit for each lane that has a travel time beyond `reach`."""
    stop_count, minutes, _ = arrivals.shape
    by_stop = arrivals.reshape(stop_count, minutes * LEVEL_LANES)
    too_late = arrivals.dtype.type(60 * (minutes - 1) + reach + 1)
    if not walk_to(egress, by_stop, earliest, point, too_late, room.waiting, room.cells):
        rows[:, point] = UNREACHED
        return ~np.uint64(0)
    _to_travel_times(room.times)
    missing = np.uint64(0)
    for layer in range(len(ranks)):
        _select(room.times, reach, ranks[layer], room.found, room.limit, room.counts)
        for lane in range(len(rows)):
            is_late = room.found[lane] > reach
            rows[lane, point, layer] = UNREACHED if is_late else room.found[lane]
            missing |= np.uint64(is_late) << np.uint64(lane)
    return missing


@in_place
def _to_travel_times(times: Ints) -> None:
    time = times.dtype.type
    for minute in range(len(times)):
        row, wait = times[minute], time(60 * minute)
        for lane in range(LEVEL_LANES):
            row[lane] = time(row[lane] - wait)


@in_place
def _select(times: Ints, reach: int, rank: int, found: Ints, limit: Ints, counts: Ints) -> None:
    """By lane, the greatest travel time that fewer than `rank` minutes beat, bit by bit. It may exceed `reach`."""
    time = times.dtype.type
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
                counts[lane] = time(counts[lane] + (row[lane] < limit[lane]))
        for lane in range(LEVEL_LANES):
            found[lane] = limit[lane] if counts[lane] < rank else found[lane]
        step //= 2
