"""How travellers leave a train and follow links, during a sweep."""

from solver.kernels.bitsets import has_any, load, shifted_down, store
from solver.kernels.compiled import Array, in_place, inlined
from solver.timetables.network.events import END_OF_TIME
from solver.timetables.network.footpaths import Links
from solver.timetables.network.spans import END, START
from solver.timetables.routing.sweep.gains import Gains, note_gain
from solver.timetables.routing.sweep.sets import NO_INSTANT_HOPS, Sets, join, note_growth
from solver.timetables.routing.sweep.wheel import (
    END_OF_LINKS,
    LINK,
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
def alight(ready: Array, first_link: Array, wheel: Wheel, node: int, riders: int, now: int) -> None:
    """The riders who have never been at this exit form a party, which is due at once."""
    new = riders & ~load(ready, node)
    if has_any(new):
        join(ready, node, new)
        party = new_party(wheel, first_link[node], first_link[node + 1], now, now)
        store(wheel.members, party, _after_toll(wheel, new))


@inlined
def leave_exit(links: Links, sets: Sets, wheel: Wheel, gains: Gains, node: int, new: int, now: int, start: int) -> int:
    """Those who are new at an exit take its links of no time, and wait for the others. Returns until when."""
    people, end = _after_toll(wheel, new), links.first[node + 1]
    link = _take_due_links(links, sets, gains, people, links.first[node], end, 0, now - start, NO_INSTANT_HOPS)
    if link == end:
        return END_OF_TIME
    due = now + int(links.delay[link])
    store(wheel.members, new_party(wheel, link, end, now, due), people)
    return due


@in_place
def follow_links(links: Links, sets: Sets, wheel: Wheel, gains: Gains, now: int, start: int, first_hop: int) -> None:
    """Take this second's parties along the links that are due. `first_hop` is as for `note_growth`."""
    members, parties, slots, counters, _ = wheel
    party = slots[slot_of(slots, now)]
    slots[slot_of(slots, now)] = NONE
    while party != NONE:
        following = parties[party, NEXT]
        set_out = parties[party, SET_OUT]
        link, end = parties[party, LINK], parties[party, END_OF_LINKS]
        link = _take_due_links(
            links, sets, gains, load(members, party), link, end, now - set_out, now - start, first_hop
        )
        if link < end:
            parties[party, LINK] = link
            wait_until(parties, slots, party, set_out + links.delay[link])
        else:
            disband(parties, counters, party)
        party = following


@inlined
def _after_toll(wheel: Wheel, riders: int) -> int:
    return shifted_down(riders, wheel.toll.lanes_down, load(wheel.toll.kept, 0))


@inlined
def _take_due_links(
    links: Links, sets: Sets, gains: Gains, people: int, link: int, end: int, waited: int, seconds: int, first_hop: int
) -> int:
    """Returns the next link that is worth waiting for, or `end`. `seconds` counts from the sweep's start."""
    while link < end:
        place = links.place[link]
        if has_any(people & ~load(sets.ready, sets.first_place + place)):
            if links.delay[link] > waited:
                break
            _reach(links, sets, gains, place, people, seconds, first_hop)
        link += 1
    return link


@inlined
def _reach(links: Links, sets: Sets, gains: Gains, place: int, people: int, seconds: int, first_hop: int) -> None:
    row = sets.first_place + place
    had = load(sets.ready, row)
    has = had | people
    store(sets.ready, row, has)
    if place < links.entry_count:
        note_growth(sets, row, first_hop)
    elif place < links.first_span:
        note_gain(gains, place - links.entry_count, seconds, had, has, sets.ready, row)
    else:
        span = place - links.first_span
        for entry in range(links.spans[span, START], links.spans[span, END]):
            join(sets.ready, sets.first_place + entry, people)
            note_growth(sets, sets.first_place + entry, first_hop)
