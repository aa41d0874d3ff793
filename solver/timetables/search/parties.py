"""How travellers leave a train and follow links, during a sweep."""

from solver.bitsets import has_any, load, shifted_down, store
from solver.compiled import Array, in_place, inlined
from solver.timetables.network.links import Links
from solver.timetables.network.spans import END, START
from solver.timetables.search.gains import Gains, note_gain
from solver.timetables.search.sets import Sets, join, note_growth
from solver.timetables.search.wheel import (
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
def alight(alighted: Array, first_link: Array, wheel: Wheel, node: int, riders: int, now: int) -> None:
    """The riders who have never been at this exit form a party."""
    new = riders & ~load(alighted, node)
    if has_any(new):
        join(alighted, node, new)
        party = new_party(wheel.parties, wheel.slots, wheel.counters, first_link, node, now)
        store(wheel.members, party, shifted_down(new, wheel.toll.lanes_down, load(wheel.toll.kept, 0)))


@in_place
def follow_links(links: Links, sets: Sets, wheel: Wheel, gains: Gains, now: int, start: int, first_hop: int) -> None:
    """Take this second's parties along the links that are due. `first_hop` is as for `note_growth`."""
    members, parties, slots, counters, _ = wheel
    party = slots[slot_of(slots, now)]
    slots[slot_of(slots, now)] = NONE
    while party != NONE:
        people = load(members, party)
        following = parties[party, NEXT]
        set_out = parties[party, SET_OUT]
        link, end_of_links = parties[party, LINK], parties[party, END_OF_LINKS]
        while link < end_of_links:
            place = links.place[link]
            if has_any(people & ~load(sets.ready, sets.first_place + place)):  # else it is not worth waiting for
                if set_out + links.delay[link] > now:
                    break
                _reach(links, sets, gains, place, people, now - start, first_hop)
            link += 1
        if link < end_of_links:
            parties[party, LINK] = link
            wait_until(parties, slots, party, set_out + links.delay[link])
        else:
            disband(parties, counters, party)
        party = following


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
