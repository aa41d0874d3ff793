"""Earliest arrivals for 512 travellers at once, each with an origin and a time to start.

It is the graph sweep on the paper's reduction (`reduction.py`), without building its edges. Runs, exits,
entries and stations each have the set of travellers who have reached them. Those who alight at an exit
for the first time form a party, which waits on a wheel of seconds for each of the exit's links in turn.
Most alightings bring nobody new, and so never touch the links.
"""

from typing import NamedTuple

import numpy as np

from solver.bitsets import WORDS, add_member, empty_sets, has_any, load, store
from solver.compiled import Array, inlined, kernel
from solver.ledger import Ledger, new_ledger, record_gain, write_cells
from solver.timetables.network.events import ALIGHTING, BOARDING, INSTANT, KINDS, NODE, RUN, Events
from solver.timetables.network.links import Links
from solver.timetables.network.nodes import FORBIDDEN

_NONE = -1
_LINK, _LAST_LINK, _SET_OUT, _NEXT = range(4)  # columns of a party
_FREE, _MADE, _WAITING = range(3)  # the first free party, and how many were ever made and are on the wheel


class _State(NamedTuple):
    aboard: Array  # sets, by run
    alighted: Array  # by exit
    reached: Array  # by entry, then station
    members: Array  # by party
    parties: Array
    wheel: Array  # by second, modulo its length: a list of parties
    pool: Array


def sweep(events: Events, links: Links, origins: Array, starts: Array, deadline: int, room: Array | None) -> Array:
    """By station and traveller: the arrival, in seconds after the earliest of `starts`."""
    station_count, first_start = links.station_count, int(starts.min())
    # Every party is a traveller's start, or brings someone new to an exit. Only pages in use take memory.
    most_parties = len(origins) + min(len(events.events), len(origins) * links.exit_count)
    longest_wait = int(links.delay.max()) + int(starts.max()) - first_start
    state = _State(
        empty_sets(events.run_count),
        empty_sets(links.exit_count),
        empty_sets(links.entry_count + station_count),
        empty_sets(most_parties, zeroed=False),
        np.empty((most_parties, 4), np.int64),
        np.full(1 << longest_wait.bit_length(), _NONE, np.int32),
        np.array([_NONE, 0, 0]),
    )
    ledger = new_ledger(station_count, len(origins))
    _set_out(links, state, origins.astype(np.int64), starts)
    _advance(events, links, state, ledger, first_start, deadline)
    shape = station_count, len(origins)
    cells = np.empty(shape, np.uint32) if room is None else room.reshape(shape)
    write_cells(ledger, cells)
    return cells


@inlined
def _new_party(first_link: Array, parties: Array, wheel: Array, pool: Array, node: int, now: int) -> int:
    party = pool[_FREE]
    if party == _NONE:
        party = pool[_MADE]
        pool[_MADE] += 1
    else:
        pool[_FREE] = parties[party, _NEXT]
    parties[party, _LINK], parties[party, _LAST_LINK] = first_link[node], first_link[node + 1]
    parties[party, _SET_OUT], parties[party, _NEXT] = now, wheel[now & (len(wheel) - 1)]
    wheel[now & (len(wheel) - 1)] = party
    pool[_WAITING] += 1
    return int(party)


@kernel
def _set_out(links: Links, state: _State, origins: Array, starts: Array) -> None:
    for lane in range(len(origins)):
        node = links.exit_count + origins[lane]
        party = _new_party(links.first, state.parties, state.wheel, state.pool, node, starts[lane])
        for word in range(WORDS):
            state.members[party, word] = 0
        add_member(state.members, party, lane)


@kernel
def _advance(events: Events, links: Links, state: _State, ledger: Ledger, start: int, deadline: int) -> None:
    """In each second: alightings, then parties and hops of zero seconds until they settle, then boardings."""
    seconds, first, listed, _ = events
    aboard, alighted, reached, members, parties, wheel, pool = state
    first_link = links.first
    now, upcoming = start, np.searchsorted(seconds, start)
    while now <= deadline:
        if seconds[upcoming] == now:
            at = KINDS * upcoming
            for event in range(first[at + ALIGHTING], first[at + INSTANT]):
                node = listed[event, NODE]
                new = load(aboard, listed[event, RUN]) & ~load(alighted, node)
                if has_any(new):
                    store(alighted, node, load(alighted, node) | new)
                    store(members, _new_party(first_link, parties, wheel, pool, node, now), new)
            if wheel[now & (len(wheel) - 1)] != _NONE:  # most seconds have no party, and a call is dear
                _follow_links(links, state, ledger, now, start)
            if first[at + INSTANT] < first[at + BOARDING]:
                while _replay_instant_hops(listed, first[at + INSTANT], first[at + BOARDING], first_link, state, now):
                    if not _follow_links(links, state, ledger, now, start):
                        break
                for event in range(first[at + INSTANT], first[at + BOARDING], 2):
                    run, entry = listed[event, RUN], listed[event, NODE]
                    if entry != FORBIDDEN:
                        store(aboard, run, load(aboard, run) | load(reached, entry))
            for event in range(first[at + BOARDING], first[at + KINDS]):
                run = listed[event, RUN]
                store(aboard, run, load(aboard, run) | load(reached, listed[event, NODE]))
            upcoming += 1
        elif wheel[now & (len(wheel) - 1)] != _NONE:
            _follow_links(links, state, ledger, now, start)
        now = now + 1 if pool[_WAITING] else seconds[upcoming]


@kernel
def _replay_instant_hops(listed: Array, start: int, stop: int, first_link: Array, state: _State, now: int) -> bool:
    """Ride on a copy of `aboard`, or a replay would carry people back along a trip. Says if anyone alighted."""
    aboard, alighted, reached, members, parties, wheel, pool = state
    riders, moved = load(aboard, listed[start, RUN]), False
    for event in range(start, stop, 2):
        entry, node = listed[event, NODE], listed[event + 1, NODE]
        if event > start and listed[event, RUN] != listed[event - 1, RUN]:
            riders = load(aboard, listed[event, RUN])
        if entry != FORBIDDEN:
            riders = riders | load(reached, entry)
        if node != FORBIDDEN and has_any(riders & ~load(alighted, node)):
            store(members, _new_party(first_link, parties, wheel, pool, node, now), riders & ~load(alighted, node))
            store(alighted, node, load(alighted, node) | riders)
            moved = True
    return moved


@kernel
def _follow_links(links: Links, state: _State, ledger: Ledger, now: int, start: int) -> bool:
    """Take this second's parties along the links that are due. Says if anyone became ready to board."""
    _, _, reached, members, parties, wheel, pool = state
    gain_counts, values, digits = ledger
    places, delays, mask = links.place, links.delay, len(wheel) - 1
    party, wheel[now & mask] = wheel[now & mask], _NONE
    readied = False
    while party != _NONE:
        people, link, following = load(members, party), parties[party, _LINK], parties[party, _NEXT]
        last, waited = parties[party, _LAST_LINK], now - parties[party, _SET_OUT]
        while link < last:
            place = places[link]
            if has_any(people & ~load(reached, place)):  # otherwise the link is not worth waiting for
                if delays[link] > waited:
                    break
                has = load(reached, place) | people
                store(reached, place, has)
                if place >= links.entry_count:
                    record_gain(gain_counts, values, digits, place - links.entry_count, now - start, has)
                else:
                    readied = True
            link += 1
        if link < last:
            due = (now - waited + delays[link]) & mask
            parties[party, _LINK], parties[party, _NEXT], wheel[due] = link, wheel[due], party
        else:
            parties[party, _NEXT], pool[_FREE] = pool[_FREE], party
            pool[_WAITING] -= 1
        party = following
    return readied
