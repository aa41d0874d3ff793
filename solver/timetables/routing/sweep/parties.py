"""How travellers leave a train and follow footpaths, during a sweep."""

from solver.kernels.bitsets import has_any, load, shifted_down, store
from solver.kernels.compiled import Array, in_place, inlined
from solver.timetables.network.events import END_OF_TIME
from solver.timetables.network.footpaths import Footpaths
from solver.timetables.network.spans import END, START
from solver.timetables.routing.sweep.gains import Gains, note_gain
from solver.timetables.routing.sweep.sets import NO_INSTANT_CONNECTIONS, Sets, join, note_growth
from solver.timetables.routing.sweep.wheel import (
    END_OF_FOOTPATHS,
    FOOTPATH,
    NEXT,
    NONE,
    SET_OUT,
    Wheel,
    disband,
    new_party,
    slot_of,
    wait_until,
)


@inlined
def alight(ready: Array, first_footpath: Array, wheel: Wheel, node: int, riders: int, now: int) -> None:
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
