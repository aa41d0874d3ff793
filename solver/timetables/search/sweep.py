"""Earliest arrivals for 512 travellers at once, each with an origin and a time to start.

It is the graph sweep on the paper's reduction (`reduction.py`), without building its edges. Each run, exit and
place has the set of travellers who have reached it. Only those who alight somewhere for the first time follow
its links (`parties.py`). Most alightings bring nobody new, and so never touch the links.
"""

import numpy as np

from solver.bitsets import WORDS, add_member, load
from solver.compiled import Array, in_place
from solver.effort import checkpoint
from solver.ledger import new_ledger, write_cells
from solver.timetables.network.access import Egress
from solver.timetables.network.events import ALIGHTING, BOARDING, INSTANT, KINDS, NODE, RUN, Events
from solver.timetables.network.links import Links
from solver.timetables.network.network import Network
from solver.timetables.search.egress import walk_on
from solver.timetables.search.gains import Gains
from solver.timetables.search.instant_hops import ride_instant_hops
from solver.timetables.search.parties import alight, follow_links
from solver.timetables.search.ride_bounds import FREE, Toll, lowest_lanes, toll_for
from solver.timetables.search.sets import NO_INSTANT_HOPS, Sets, join, new_sets
from solver.timetables.search.wheel import NONE, WAITING, Wheel, new_party, new_wheel, slot_of


def sweep(
    network: Network,
    origins: Array,
    starts: Array,
    deadline: int,
    room: Array | None = None,
    most_rides: int | None = None,
    egress: Egress | None = None,
) -> Array:
    """By target and traveller: the arrival, in seconds after the earliest of `starts`. It may be put in `room`.

    With `egress`, the network's targets are its stops, and the result is for its points.
    """
    start = int(starts.min())
    if egress is not None:
        cells = _cells(len(egress.first) - 1, len(origins), room)
        walk_on(egress, sweep(network, origins, starts, deadline, None, most_rides), deadline - start, cells)
        return cells
    if most_rides is None:
        return _sweep(network, origins, starts, start, deadline, room, FREE)
    lowest, toll = lowest_lanes(most_rides), toll_for(most_rides)
    cells = _cells(network.links.target_count, len(origins), room)
    for first in range(0, len(origins), len(lowest)):
        checkpoint()
        lanes = lowest[: len(origins) - first]
        traveller = first + lanes.searchsorted(np.arange(lanes[-1] + most_rides + 1), side="right") - 1
        by_lane = _sweep(network, origins[traveller], starts[traveller], start, deadline, None, toll)
        cells[:, first : first + len(lanes)] = by_lane[:, lanes]
    return cells


def wheel_for(network: Network, travellers: int, last_start: int, toll: Toll = FREE) -> Wheel:
    """`last_start` counts from the sweep's first second."""
    events, links = network.events, network.links
    # Every party is a traveller's start, or brings someone new to an exit, as only an instant hop can do twice.
    most_alightings = len(events.events) + travellers * events.instant_hops
    most_parties = travellers + min(most_alightings, travellers * links.exit_count)
    return new_wheel(most_parties, longest_wait=links.longest_delay + last_start, toll=toll)


def _cells(targets: int, travellers: int, room: Array | None) -> Array:
    return np.empty((targets, travellers), np.uint32) if room is None else room.reshape(targets, travellers)


def _sweep(
    network: Network, origins: Array, starts: Array, start: int, deadline: int, room: Array | None, toll: Toll
) -> Array:
    events, links = network.events, network.links
    wheel = wheel_for(network, len(origins), int(starts.max()) - start, toll)
    ledger = new_ledger(links.target_count, len(origins))
    _set_out(links, wheel, origins.astype(np.int64), starts)
    upcoming = int(events.seconds.searchsorted(start))
    advance(events, links, new_sets(events, links), wheel, ledger, start, deadline, upcoming)
    cells = _cells(links.target_count, len(origins), room)
    write_cells(ledger, cells)
    return cells


@in_place
def _set_out(links: Links, wheel: Wheel, origins: Array, starts: Array) -> None:
    members, parties, slots, counters, _ = wheel
    for lane in range(len(origins)):
        party = new_party(parties, slots, counters, links.first, links.exit_count + origins[lane], starts[lane])
        for word in range(WORDS):
            members[party, word] = 0
        add_member(members, party, lane)


@in_place
def advance(
    events: Events, links: Links, sets: Sets, wheel: Wheel, gains: Gains, start: int, deadline: int, upcoming: int
) -> None:
    """In each second: alightings, then parties and hops of zero seconds until they settle, then boardings.

    `upcoming` counts the seconds with events that are over.
    """
    seconds, first, listed = events.seconds, events.first, events.events
    ready = sets.ready
    now = start
    while now <= deadline:
        at = KINDS * upcoming
        has_events = seconds[upcoming] == now
        if has_events:
            for event in range(first[at + ALIGHTING], first[at + INSTANT]):
                alight(sets.alighted, links.first, wheel, listed[event, NODE], load(ready, listed[event, RUN]), now)
        if wheel.slots[slot_of(wheel.slots, now)] != NONE:  # most seconds have no party, and a call is dear
            follow_links(links, sets, wheel, gains, now, start, NO_INSTANT_HOPS)
        if has_events:
            if first[at + INSTANT] < first[at + BOARDING]:
                hops = first[at + INSTANT], first[at + BOARDING]
                ride_instant_hops(listed, hops, links, sets, wheel, gains, now, start)
            for event in range(first[at + BOARDING], first[at + KINDS]):
                join(ready, listed[event, RUN], load(ready, listed[event, NODE]))
            upcoming += 1
        now = now + 1 if wheel.counters[WAITING] else seconds[upcoming]
