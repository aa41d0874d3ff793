"""Travellers on their way along footpaths, for the sweep.

Those who first reach a node in the same second form a party. It takes the node's footpaths in turn, the quickest
first, and until the next is due it waits on a wheel: a ring with a list of parties for each second.
"""

from typing import NamedTuple

import numpy as np

from solver.kernels.bitsets import empty_sets
from solver.kernels.compiled import Array, inlined
from solver.timetables.network.events import END_OF_TIME
from solver.timetables.routing.sweep.ride_bounds import Toll

NONE = -1
# The columns of a party: its next footpath and the end of them, when it set out, and the next party in its list.
FOOTPATH, END_OF_FOOTPATHS, SET_OUT, NEXT = range(4)
# The places in `counters`: the first party that is free for reuse, how many were ever made, and how many wait.
_FREE, _MADE, _WAITING = range(3)


class Wheel(NamedTuple):
    members: Array  # sets, by party
    parties: Array
    slots: Array  # by second, modulo their number: the first party that is due
    counters: Array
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
def slot_of(slots: Array, second: int) -> int:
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
def wait_until(parties: Array, slots: Array, party: int, due: int) -> None:
    parties[party, NEXT] = slots[slot_of(slots, due)]
    slots[slot_of(slots, due)] = party


@inlined
def disband(parties: Array, counters: Array, party: int) -> None:
    parties[party, NEXT] = counters[_FREE]
    counters[_FREE] = party
    counters[_WAITING] -= 1
