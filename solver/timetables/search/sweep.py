"""Earliest arrivals for 512 travellers at once, each with an origin and a time to start.

It is the graph sweep on the paper's reduction (`reduction.py`), without building its edges. Each run, exit and
place has the set of travellers who have reached it. Only those who alight somewhere for the first time follow
its links (`wheel.py`). Most alightings bring nobody new, and so never touch the links.
"""

from typing import NamedTuple

import numpy as np

from solver.bitsets import WORDS, add_member, empty_sets, has_any, load, store
from solver.compiled import Array, in_place, inlined
from solver.ledger import Ledger, new_ledger, record_gain, write_cells
from solver.timetables.network.events import ALIGHTING, BOARDING, INSTANT, KINDS, NODE, RUN, Events
from solver.timetables.network.links import Links
from solver.timetables.network.network import Network
from solver.timetables.network.nodes import FORBIDDEN
from solver.timetables.network.spans import END, START
from solver.timetables.search.wheel import (
    END_OF_LINKS,
    LINK,
    NEXT,
    NONE,
    SET_OUT,
    WAITING,
    Wheel,
    disband,
    new_party,
    new_wheel,
    slot_of,
    wait_until,
)


class _Sets(NamedTuple):
    aboard: Array  # by run
    alighted: Array  # by exit
    reached: Array  # by place


def sweep(network: Network, origins: Array, starts: Array, deadline: int, room: Array | None = None) -> Array:
    """By target and traveller: the arrival, in seconds after the earliest of `starts`. It may be put in `room`."""
    events, links = network.events, network.links
    first_start = int(starts.min())
    sets = _Sets(
        aboard=empty_sets(events.run_count),
        alighted=empty_sets(links.exit_count),
        reached=empty_sets(links.first_span + len(links.spans)),
    )
    # Every party is a traveller's start, or brings someone new to an exit.
    most_parties = len(origins) + min(len(events.events), len(origins) * links.exit_count)
    wheel = new_wheel(most_parties, longest_wait=links.longest_delay + int(starts.max()) - first_start)
    ledger = new_ledger(links.target_count, len(origins))
    _set_out(links, wheel, origins.astype(np.int64), starts)
    _advance(events, links, sets, wheel, ledger, first_start, deadline, int(events.seconds.searchsorted(first_start)))
    shape = links.target_count, len(origins)
    cells = np.empty(shape, np.uint32) if room is None else room.reshape(shape)
    write_cells(ledger, cells)
    return cells


@in_place
def _set_out(links: Links, wheel: Wheel, origins: Array, starts: Array) -> None:
    members, parties, slots, counters = wheel
    for lane in range(len(origins)):
        party = new_party(parties, slots, counters, links.first, links.exit_count + origins[lane], starts[lane])
        for word in range(WORDS):
            members[party, word] = 0
        add_member(members, party, lane)


@in_place
def _advance(
    events: Events, links: Links, sets: _Sets, wheel: Wheel, ledger: Ledger, start: int, deadline: int, upcoming: int
) -> None:
    """In each second: alightings, then parties and hops of zero seconds until they settle, then boardings.

    `upcoming` counts the seconds with events that are over.
    """
    seconds, first, listed, _ = events
    aboard, alighted, reached = sets
    members, parties, slots, counters = wheel
    first_link = links.first
    now = start
    while now <= deadline:
        at = KINDS * upcoming
        has_events = seconds[upcoming] == now
        if has_events:
            for event in range(first[at + ALIGHTING], first[at + INSTANT]):
                node = listed[event, NODE]
                new = load(aboard, listed[event, RUN]) & ~load(alighted, node)
                if has_any(new):
                    store(alighted, node, load(alighted, node) | new)
                    store(members, new_party(parties, slots, counters, first_link, node, now), new)
        if slots[slot_of(slots, now)] != NONE:  # most seconds have no party, and a call is dear
            _follow_links(links, reached, wheel, ledger, now, start)
        if has_events:
            if first[at + INSTANT] < first[at + BOARDING]:
                _ride_instant_hops(
                    listed, first[at + INSTANT], first[at + BOARDING], links, sets, wheel, ledger, now, start
                )
            for event in range(first[at + BOARDING], first[at + KINDS]):
                _join(aboard, listed[event, RUN], load(reached, listed[event, NODE]))
            upcoming += 1
        now = now + 1 if counters[WAITING] else seconds[upcoming]


@inlined
def _join(sets: Array, row: int, people: int) -> None:
    store(sets, row, load(sets, row) | people)


@in_place
def _ride_instant_hops(
    listed: Array, first: int, end: int, links: Links, sets: _Sets, wheel: Wheel, ledger: Ledger, now: int, start: int
) -> None:
    while _replay_instant_hops(listed, first, end, links.first, sets, wheel, now):
        if not _follow_links(links, sets.reached, wheel, ledger, now, start):
            break
    for event in range(first, end, 2):
        if listed[event, NODE] != FORBIDDEN:
            _join(sets.aboard, listed[event, RUN], load(sets.reached, listed[event, NODE]))


@in_place
def _replay_instant_hops(
    listed: Array, first: int, end: int, first_link: Array, sets: _Sets, wheel: Wheel, now: int
) -> bool:
    """Ride on a copy of `aboard`, or a replay would carry people back along a trip. Says if anyone alighted."""
    aboard, alighted, reached = sets
    members, parties, slots, counters = wheel
    riders = load(aboard, listed[first, RUN])
    anyone_alighted = False
    for event in range(first, end, 2):
        entry, node = listed[event, NODE], listed[event + 1, NODE]
        if event > first and listed[event, RUN] != listed[event - 1, RUN]:
            riders = load(aboard, listed[event, RUN])
        if entry != FORBIDDEN:
            riders = riders | load(reached, entry)
        if node != FORBIDDEN and has_any(riders & ~load(alighted, node)):
            store(members, new_party(parties, slots, counters, first_link, node, now), riders & ~load(alighted, node))
            _join(alighted, node, riders)
            anyone_alighted = True
    return anyone_alighted


@in_place
def _follow_links(links: Links, reached: Array, wheel: Wheel, ledger: Ledger, now: int, start: int) -> bool:
    """Take this second's parties along the links that are due. Says if anyone became ready to board."""
    members, parties, slots, counters = wheel
    gain_counts, values, digits = ledger
    places, delays, spans = links.place, links.delay, links.spans
    party = slots[slot_of(slots, now)]
    slots[slot_of(slots, now)] = NONE
    readied = False
    while party != NONE:
        people = load(members, party)
        following = parties[party, NEXT]
        set_out = parties[party, SET_OUT]
        link, end_of_links = parties[party, LINK], parties[party, END_OF_LINKS]
        while link < end_of_links:
            place = places[link]
            if has_any(people & ~load(reached, place)):  # otherwise the link is not worth waiting for
                if set_out + delays[link] > now:
                    break
                has = load(reached, place) | people
                store(reached, place, has)
                if place < links.entry_count:
                    readied = True
                elif place < links.first_span:
                    record_gain(gain_counts, values, digits, place - links.entry_count, now - start, has)
                else:
                    readied = True
                    for entry in range(spans[place - links.first_span, START], spans[place - links.first_span, END]):
                        _join(reached, entry, people)
            link += 1
        if link < end_of_links:
            parties[party, LINK] = link
            wait_until(parties, slots, party, set_out + delays[link])
        else:
            disband(parties, counters, party)
        party = following
    return readied
