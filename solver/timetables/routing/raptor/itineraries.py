"""Journeys in a network's numbers, and in true time."""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from solver.timetables.network.guarantees import Guarantees
from solver.timetables.network.network import Network
from solver.timetables.network.nodes import FORBIDDEN


class Step(NamedTuple):
    """A footpath that was taken: a transfer, a walk, or nothing at all."""

    from_stop: int
    to_stop: int
    seconds: int


class Part(NamedTuple):
    """One run's share of a ride."""

    run: int  # its index in the network's runs
    boarded: int  # the position of a call along the run, from 0
    left: int


Ride = list[Part]
"""It has several parts where the rider stays seated from one run into the next."""


Beginning = Literal["origin", "aboard", "change"]
"""The last is a transfer to another station that only the riders of one train may make."""


class Itinerary(NamedTuple):
    departure: int
    arrival: int
    rides: list[Ride]
    steps: list[Step]  # one before each ride, and one after the last
    begins: Beginning = "origin"


def call_of(network: Network, run: int, position: int) -> int:
    return int(network.runs.first_call.item(run) + position)


def departure_of(network: Network, part: Part) -> int:
    call = call_of(network, part.run, part.boarded)
    return int(network.runs.shift.item(part.run) + network.calls.departure.item(call))


def arrival_of(network: Network, part: Part) -> int:
    return int(network.runs.shift.item(part.run) + network.calls.arrival.item(call_of(network, part.run, part.left)))


def nodes_of(network: Network, one: Part, step: Step, other: Part) -> tuple[int, int]:
    """The exit and the entry of a transfer. A call that is cancelled has none, and gets its stop's plain one."""
    leaving = network.calls.exit.item(call_of(network, one.run, one.left))
    boarding = network.calls.entry.item(call_of(network, other.run, other.boarded))
    return step.from_stop if leaving == FORBIDDEN else leaving, step.to_stop if boarding == FORBIDDEN else boarding


def prefer_guaranteed_transfers(network: Network, itinerary: Itinerary, allows: Callable[[Itinerary], bool]) -> None:
    """Move each transfer to where the feed guarantees one between the same two runs.

    The network is not reversed. A transfer stays where it is if `allows` refuses what would come of moving it.
    """
    rides = itinerary.rides
    if len(rides) < 2 or network.guarantees is None:
        return
    for number in range(1, len(rides)):
        better = _guaranteed_transfer(network, network.guarantees, rides[number - 1][-1], rides[number][0])
        if better is None:
            continue
        as_found = rides[number - 1][-1], itinerary.steps[number], rides[number][0]
        rides[number - 1][-1], itinerary.steps[number], rides[number][0] = better
        if not allows(itinerary):
            rides[number - 1][-1], itinerary.steps[number], rides[number][0] = as_found


def _guaranteed_transfer(
    network: Network, guarantees: Guarantees, one: Part, other: Part
) -> tuple[Part, Step, Part] | None:
    """The first on the way, unless the transfer between these parts is guaranteed already."""
    runs, calls = network.runs, network.calls
    left, boarded = np.mgrid[one.boarded + 1 : runs.length[one.run], : other.left].reshape(2, -1)
    alighting, boarding = runs.first_call[one.run] + left, runs.first_call[other.run] + boarded
    exits, entries = calls.exit[alighting], calls.entry[boarding]
    seconds = guarantees.seconds(exits, entries)
    gap = runs.shift[other.run] + calls.departure[boarding] - runs.shift[one.run] - calls.arrival[alighting]
    guaranteed = (exits != FORBIDDEN) & (entries != FORBIDDEN) & (seconds <= gap)
    if not guaranteed.any() or guaranteed[(left == one.left) & (boarded == other.boarded)].any():
        return None
    best = guaranteed.argmax()
    step = Step(guarantees.exit_stop.item(exits[best]), guarantees.entry_stop.item(entries[best]), seconds.item(best))
    return one._replace(left=left.item(best)), step, other._replace(boarded=boarded.item(best))
