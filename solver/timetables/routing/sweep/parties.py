"""How travellers leave a train and follow footpaths, during a sweep.

Those who first reach a node in the same second form a party. It takes the node's footpaths in turn, the quickest
first, and until the next is due it waits on a wheel: a ring with a list of parties for each second.
"""

from typing import NamedTuple

import numpy as np

from solver.kernels.arrays import Int32s, Int64s, Ints
from solver.kernels.bitsets import empty_sets, has_any, load, shifted_down, store
from solver.kernels.compiled import in_place, inlined
from solver.timetables.network.events import END_OF_TIME
from solver.timetables.network.footpaths import Footpaths
from solver.timetables.network.spans import END, START
from solver.timetables.routing.sweep.ride_bounds import Toll
from solver.timetables.routing.sweep.sets import NO_INSTANT_CONNECTIONS, Gains, Sets, join, note_gain, note_growth

NONE = -1
# The columns of a party: its next footpath and the end of them, when it set out, and the next party in its list.
FOOTPATH, END_OF_FOOTPATHS, SET_OUT, NEXT = range(4)
# The places in `counters`: the first party that is free for reuse, how many were ever made, and how many wait.
_FREE, _MADE, _WAITING = range(3)


class Wheel(NamedTuple):
    members: Ints  # sets, by party
    parties: Int64s
    slots: Int32s  # by second, modulo their number: the first party that is due
    counters: Int64s
    toll: Toll


def new_wheel(most_parties: int, longest_wait: int, toll: Toll) -> Wheel:
    """Only the pages that come into use take memory, so `most_parties` may be generous."""
    return Wheel(
        members=empty_sets(most_parties, zeroed=False),
        parties=np.empty((most_parties, 4), np.int64),
        slots=np.full(1 << longest_wait.bit_length(), NONE, np.int32),
        counters=np.array([NONE, 0, 0]),
        toll=toll,
    )


@inlined
def slot_of(slots: Int32s, second: int) -> int:
    return second & (len(slots) - 1)


@inlined
def next_due(wheel: Wheel, now: int) -> int:
    """The first second after `now` at which a party is due, or END_OF_TIME."""
    if wheel.counters[_WAITING] == 0:
        return END_OF_TIME
    due = now + 1
    while wheel.slots[slot_of(wheel.slots, due)] == NONE:
        due += 1
    return due


@inlined
def new_party(wheel: Wheel, footpath: int, end_of_footpaths: int, set_out: int, due: int) -> int:
    """The caller gives it its members."""
    _, parties, slots, counters, _ = wheel
    party = counters[_FREE]
    if party == NONE:
        party = counters[_MADE]
        counters[_MADE] += 1
    else:
        counters[_FREE] = parties[party, NEXT]
    parties[party, FOOTPATH] = footpath
    parties[party, END_OF_FOOTPATHS] = end_of_footpaths
    parties[party, SET_OUT] = set_out
    wait_until(parties, slots, party, due)
    counters[_WAITING] += 1
    return int(party)


@inlined
def wait_until(parties: Int64s, slots: Int32s, party: int, due: int) -> None:
    parties[party, NEXT] = slots[slot_of(slots, due)]
    slots[slot_of(slots, due)] = party


@inlined
def disband(parties: Int64s, counters: Int64s, party: int) -> None:
    parties[party, NEXT] = counters[_FREE]
    counters[_FREE] = party
    counters[_WAITING] -= 1


@inlined
def alight(ready: Ints, first_footpath: Int32s, wheel: Wheel, node: int, riders: int, now: int) -> None:
    """The riders who have never been at this exit form a party, which is due at once."""
    new = riders & ~load(ready, node)
    if has_any(new):
        join(ready, node, new)
        party = new_party(wheel, first_footpath[node], first_footpath[node + 1], now, now)
        store(wheel.members, party, _after_toll(wheel, new))


@inlined
def leave_exit(
    footpaths: Footpaths, sets: Sets, wheel: Wheel, gains: Gains, node: int, new: int, now: int, start: int
) -> int:
    """Those who are new at an exit take its footpaths of no time, and wait for the others. Returns until when."""
    people, end = _after_toll(wheel, new), footpaths.first[node + 1]
    footpath = _take_due_footpaths(
        footpaths, sets, gains, people, footpaths.first[node], end, 0, now - start, NO_INSTANT_CONNECTIONS
    )
    if footpath == end:
        return END_OF_TIME
    due = now + int(footpaths.delay[footpath])
    store(wheel.members, new_party(wheel, footpath, end, now, due), people)
    return due


@in_place
def follow_footpaths(
    footpaths: Footpaths, sets: Sets, wheel: Wheel, gains: Gains, now: int, start: int, first_connection: int
) -> None:
    """Take this second's parties along the footpaths that are due. `first_connection` is as for `note_growth`."""
    members, parties, slots, counters, _ = wheel
    party = slots[slot_of(slots, now)]
    slots[slot_of(slots, now)] = NONE
    while party != NONE:
        following = parties[party, NEXT]
        set_out = parties[party, SET_OUT]
        footpath, end = parties[party, FOOTPATH], parties[party, END_OF_FOOTPATHS]
        footpath = _take_due_footpaths(
            footpaths, sets, gains, load(members, party), footpath, end, now - set_out, now - start, first_connection
        )
        if footpath < end:
            parties[party, FOOTPATH] = footpath
            wait_until(parties, slots, party, set_out + footpaths.delay[footpath])
        else:
            disband(parties, counters, party)
        party = following


@inlined
def _after_toll(wheel: Wheel, riders: int) -> int:
    return shifted_down(riders, wheel.toll.lanes_down, load(wheel.toll.kept, 0))


@inlined
def _take_due_footpaths(
    footpaths: Footpaths,
    sets: Sets,
    gains: Gains,
    people: int,
    footpath: int,
    end: int,
    waited: int,
    seconds: int,
    first_connection: int,
) -> int:
    """Returns the next footpath that is worth waiting for, or `end`. `seconds` counts from the sweep's start."""
    while footpath < end:
        place = footpaths.place[footpath]
        if has_any(people & ~load(sets.ready, sets.first_place + place)):
            if footpaths.delay[footpath] > waited:
                break
            _reach(footpaths, sets, gains, place, people, seconds, first_connection)
        footpath += 1
    return footpath


@inlined
def _reach(
    footpaths: Footpaths, sets: Sets, gains: Gains, place: int, people: int, seconds: int, first_connection: int
) -> None:
    row = sets.first_place + place
    had = load(sets.ready, row)
    has = had | people
    store(sets.ready, row, has)
    if place < footpaths.entry_count:
        note_growth(sets, row, first_connection)
    elif place < footpaths.first_span:
        note_gain(gains, place - footpaths.entry_count, seconds, had, has, sets.ready, row)
    else:
        span = place - footpaths.first_span
        for entry in range(footpaths.spans[span, START], footpaths.spans[span, END]):
            join(sets.ready, sets.first_place + entry, people)
            note_growth(sets, sets.first_place + entry, first_connection)
