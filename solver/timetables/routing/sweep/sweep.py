"""Earliest arrivals for 512 travellers at once, each with an origin and a time to start.

It is the graph sweep on the paper's reduction (`reduction.py`), without building its edges. Each run, exit and
place has the set of travellers who have reached it. Only those who alight somewhere for the first time follow
its footpaths (`parties.py`). Most alightings bring nobody new, and so never touch the footpaths.
"""

from typing import Any, NamedTuple

import numpy as np

from solver.kernels.arrays import Int64s, Ints, UInt32s
from solver.kernels.bitsets import WORDS, add_member, empty_sets, load
from solver.kernels.compiled import in_place, inlined
from solver.kernels.ledger import new_ledger, write_cells
from solver.runtime.cancellation import checkpoint
from solver.timetables.network.events import BOARDING, END_OF_TIME, FROM, INSTANT, INTO, KINDS, Events
from solver.timetables.network.footpaths import Footpaths
from solver.timetables.network.network import Network
from solver.timetables.routing.sweep.egress import walk_on
from solver.timetables.routing.sweep.instant_connections import ride_instant_connections
from solver.timetables.routing.sweep.parties import Wheel, follow_footpaths, leave_exit, new_party, new_wheel, next_due
from solver.timetables.routing.sweep.quiet_events import take_quiet_events
from solver.timetables.routing.sweep.ride_bounds import FREE, Toll, lowest_lanes, toll_for
from solver.timetables.routing.sweep.sets import NO_INSTANT_CONNECTIONS, Gains, Sets, join, new_sets
from solver.timetables.walking.access import Egress


class Bans(NamedTuple):
    """The exits, runs and entries that each traveller must do without, as rows of the sweep's sets."""

    of_traveller: Int64s
    first: Int64s  # by ban, its first place in `rows`
    rows: Ints

    def of(self, travellers: Int64s) -> "Bans":
        return self._replace(of_traveller=self.of_traveller[travellers])


def sweep(
    network: Network,
    origins: Ints,
    starts: Int64s,
    deadline: int,
    room: UInt32s | None = None,
    most_rides: int | None = None,
    egress: Egress | None = None,
    bans: Bans | None = None,
) -> UInt32s:
    """By target and traveller: the arrival, in seconds after the earliest of `starts`. It may be put in `room`.

    With `egress`, the network's targets are its stops, and the result is for its points.
    """
    start = int(starts.min())
    if egress is not None:
        cells = _cells(len(egress.first) - 1, len(origins), room)
        walk_on(
            egress, sweep(network, origins, starts, deadline, None, most_rides, None, bans), deadline - start, cells
        )
        return cells
    if most_rides is None:
        return _sweep(network, origins, starts, start, deadline, room, FREE, bans)
    lowest, toll = lowest_lanes(most_rides), toll_for(most_rides)
    cells = _cells(network.footpaths.target_count, len(origins), room)
    for first in range(0, len(origins), len(lowest)):
        checkpoint()
        lanes = lowest[: len(origins) - first]
        traveller = first + lanes.searchsorted(np.arange(lanes[-1] + most_rides + 1), side="right") - 1
        by_lane = _sweep(
            network, origins[traveller], starts[traveller], start, deadline, None, toll, bans and bans.of(traveller)
        )
        cells[:, first : first + len(lanes)] = by_lane[:, lanes]
    return cells


def wheel_for(network: Network, travellers: int, last_start: int, toll: Toll = FREE) -> Wheel:
    """`last_start` counts from the sweep's first second."""
    events, footpaths = network.events, network.footpaths
    # Every party is a traveller's start, or brings someone new to an exit, as only an instant connection can do twice.
    most_alightings = len(events.events) + travellers * events.instant_connections
    most_parties = travellers + min(most_alightings, travellers * footpaths.exit_count)
    return new_wheel(most_parties, longest_wait=footpaths.longest_delay + last_start, toll=toll)


def _cells(targets: int, travellers: int, room: UInt32s | None) -> UInt32s:
    return np.empty((targets, travellers), np.uint32) if room is None else room.reshape(targets, travellers)


def _sweep(
    network: Network,
    origins: Ints,
    starts: Int64s,
    start: int,
    deadline: int,
    room: UInt32s | None,
    toll: Toll,
    bans: Bans | None,
) -> UInt32s:
    events, footpaths = network.events, network.footpaths
    wheel = wheel_for(network, len(origins), int(starts.max()) - start, toll)
    ledger = new_ledger(footpaths.target_count, len(origins))
    _set_out(footpaths, wheel, origins.astype(np.int64), starts)
    sets = new_sets(events, footpaths)
    if bans is not None:
        sets = sets._replace(barred=empty_sets(len(sets.ready)))
        _bar(bans, events.exit_count, sets.ready, sets.barred)
    advance(events, footpaths, sets, wheel, ledger, start, deadline)
    cells = _cells(footpaths.target_count, len(origins), room)
    write_cells(ledger, cells)
    return cells


@in_place
def _bar(bans: Bans, exit_count: int, ready: Ints, barred: Any) -> None:
    """Who counts as having been at an exit never leaves a train there."""
    for lane, ban in enumerate(bans.of_traveller):
        for row in bans.rows[bans.first[ban] : bans.first[ban + 1]]:
            add_member(ready if row < exit_count else barred, row, lane)


@in_place
def _set_out(footpaths: Footpaths, wheel: Wheel, origins: Int64s, starts: Int64s) -> None:
    members = wheel.members
    for lane in range(len(origins)):
        node = footpaths.exit_count + origins[lane]
        party = new_party(wheel, footpaths.first[node], footpaths.first[node + 1], starts[lane], starts[lane])
        for word in range(WORDS):
            members[party, word] = 0
        add_member(members, party, lane)


def advance(
    events: Events, footpaths: Footpaths, sets: Sets, wheel: Wheel, gains: Gains, start: int, deadline: int
) -> None:
    """In each second: alightings and the parties that are due, instant connections until they settle, boardings."""
    first, end = events.seconds.searchsorted([start, deadline + 1]).tolist()
    instant = int(events.instant_seconds.searchsorted(first))
    _advance(events, footpaths, sets, wheel, gains, start, deadline, first, end, instant)


@in_place
def _advance(
    events: Events, footpaths: Footpaths, sets: Sets, wheel: Wheel, gains: Gains, start: int, deadline: int,
    first_second: int, end_second: int, instant: int,
) -> None:  # fmt: skip
    """The seconds are places in `events.seconds`, and `instant` is one in `events.instant_seconds`."""
    event, due = events.first[KINDS * first_second], start
    while True:
        second = events.instant_seconds[instant]
        is_last = second >= end_second
        end = events.first[KINDS * end_second if is_last else KINDS * second + INSTANT]
        due = _take_events(events, footpaths, sets, wheel, gains, event, end, due, start)
        now = deadline if is_last else events.seconds[second]
        _follow_until(footpaths, sets, wheel, gains, due, now, start)
        if is_last:
            return
        event = events.first[KINDS * second + BOARDING]
        ride_instant_connections(events.events, (end, event), footpaths, sets, wheel, gains, now, start)
        due = next_due(wheel, now)
        instant += 1


@inlined
def _take_events(
    events: Events,
    footpaths: Footpaths,
    sets: Sets,
    wheel: Wheel,
    gains: Gains,
    first: int,
    end: int,
    due: int,
    start: int,
) -> int:
    """No party is `due` before that moment. Returns the same for afterwards."""
    event = pause = first
    while event < end:
        now = events.seconds[events.second_of[event]]
        if event == pause:
            due = _follow_until(footpaths, sets, wheel, gains, due, now, start)
            pause = _first_event_from(events, event, due)
        event = take_quiet_events(events, sets, event, min(pause, end))
        if event < min(pause, end):
            now, node = events.seconds[events.second_of[event]], events.events[event, INTO]
            new = load(sets.ready, events.events[event, FROM]) & ~load(sets.ready, node)
            join(sets.ready, node, new)
            party_due = leave_exit(footpaths, sets, wheel, gains, node, new, now, start)
            if party_due < due:
                due, pause = party_due, _first_event_from(events, event, party_due)
            event += 1
    return due


@inlined
def _first_event_from(events: Events, earlier_event: int, moment: int) -> int:
    if moment == END_OF_TIME:
        return len(events.events)
    second = int(events.second_of[earlier_event])
    while events.seconds[second] < moment:
        second += 1
    return int(events.first[KINDS * second])


@inlined
def _follow_until(footpaths: Footpaths, sets: Sets, wheel: Wheel, gains: Gains, due: int, now: int, start: int) -> int:
    while due <= now:
        follow_footpaths(footpaths, sets, wheel, gains, due, start, NO_INSTANT_CONNECTIONS)
        due = next_due(wheel, due)
    return due
