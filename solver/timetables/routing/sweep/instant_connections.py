"""Hops of zero seconds, during a sweep.

Within one second they can chain through changes and continuations in any order. Each is ridden once, and again
only when someone new can board it. A hop has a set of riders of its own, so nobody is carried back along a trip.
Since a set can grow only 512 times, the work is linear in the hops.
"""

from solver.kernels.bitsets import has_any, load, store
from solver.kernels.compiled import Array, in_place, inlined
from solver.timetables.network.events import FROM, INTO
from solver.timetables.network.footpaths import Links
from solver.timetables.network.nodes import FORBIDDEN
from solver.timetables.routing.sweep.gains import Gains
from solver.timetables.routing.sweep.parties import alight, follow_links
from solver.timetables.routing.sweep.sets import Sets, join, note_growth, take_grown
from solver.timetables.routing.sweep.wheel import NONE, Wheel, slot_of

Hops = tuple[int, int]
"""The first of a second's instant events, and the end of them. A hop is two events, and is known by the first."""


@in_place
def ride_instant_hops(
    listed: Array, hops: Hops, links: Links, sets: Sets, wheel: Wheel, gains: Gains, now: int, start: int
) -> None:
    first = hops[0]
    _ride_each_once(listed, hops, links.first, sets, wheel, now)
    while True:
        if wheel.slots[slot_of(wheel.slots, now)] != NONE:
            follow_links(links, sets, wheel, gains, now, start, first)
        if sets.grown[0] == 0:
            return
        while sets.grown[0]:
            row = take_grown(sets)
            hop = sets.last_hop[row]
            while hop >= first:
                _ride_on(listed, hops, links.first, sets, wheel, hop, row, now)
                hop = sets.hop_before[(hop - first) >> 1]


@inlined
def _ride_each_once(listed: Array, hops: Hops, first_link: Array, sets: Sets, wheel: Wheel, now: int) -> None:
    """Also list the hops by the row that they are boarded from."""
    first, end = hops
    riders = load(sets.ready, listed[first, INTO])
    for hop in range(first, end, 2):
        if hop > first and listed[hop, INTO] != listed[hop - 2, INTO]:
            riders = load(sets.ready, listed[hop, INTO])
        row = listed[hop, FROM]
        if row != FORBIDDEN:
            riders = riders | load(sets.ready, row)
            sets.hop_before[(hop - first) >> 1] = sets.last_hop[row]
            sets.last_hop[row] = hop
        _arrive(listed, hops, first_link, sets, wheel, hop, riders, now)


@in_place
def _ride_on(
    listed: Array, hops: Hops, first_link: Array, sets: Sets, wheel: Wheel, hop: int, row: int, now: int
) -> None:
    """Take those in `row` over this hop and its run's next ones, for as long as any of them is new there."""
    first, end = hops
    people = load(sets.ready, row)
    run = listed[hop, INTO]
    while hop < end and listed[hop, INTO] == run:
        riders = load(sets.riders, (hop - first) >> 1)
        if not has_any(people & ~riders):
            return
        _arrive(listed, hops, first_link, sets, wheel, hop, riders | people, now)
        hop += 2


@inlined
def _arrive(
    listed: Array, hops: Hops, first_link: Array, sets: Sets, wheel: Wheel, hop: int, riders: int, now: int
) -> None:
    first, end = hops
    store(sets.riders, (hop - first) >> 1, riders)
    if listed[hop + 1, INTO] != FORBIDDEN:
        alight(sets.ready, first_link, wheel, listed[hop + 1, INTO], riders, now)
    run = listed[hop, INTO]
    if hop + 2 == end or listed[hop + 2, INTO] != run:
        join(sets.ready, run, riders)
        note_growth(sets, run, first)
