"""The stations that a journey has to pass, in a network's numbers."""

from collections.abc import Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from solver.kernels.compiled import Array
from solver.timetables.network.network import Network
from solver.timetables.network.nodes import FORBIDDEN
from solver.timetables.routing.raptor.itineraries import Itinerary

NO_VIA = -1


class Via(NamedTuple):
    """As it was asked for. Each of `stations` lists the namesakes that count as one."""

    stations: Sequence[Sequence[int]]
    stay: int

    def mirrored(self) -> "Via":
        return Via(self.stations[::-1], self.stay)


class ViaNodes(NamedTuple):
    """By stop, exit and entry, the number of the via that it belongs to, or NO_VIA."""

    of_stop: Array
    of_exit: Array
    of_entry: Array
    via_count: int
    stay: int


def via_nodes(network: Network, via: Via) -> ViaNodes:
    at_via = [network.stops_at(stations) for stations in via.stations]
    of_stop = np.select(at_via, list(range(len(at_via))), NO_VIA)
    return ViaNodes(of_stop, of_stop[network.exit_stops], of_stop[network.entry_stops], len(at_via), via.stay)


def passes(network: Network, via: ViaNodes, itinerary: Itinerary) -> bool:
    """Whether an itinerary passes every via in turn. The network is not mirrored."""
    on_the_way = _stays(network, via, itinerary) if via.stay else _calls(network, via, itinerary)
    passed = 0
    for number in on_the_way:
        passed += number == passed
    return passed == via.via_count


def _calls(network: Network, via: ViaNodes, itinerary: Itinerary) -> list[int]:
    calls = network.calls
    numbers = []
    for run, boarded, left in chain.from_iterable(itinerary.rides):
        for call in network.runs.first_call[run] + np.arange(boarded, left + 1):
            if calls.exit[call] != FORBIDDEN:
                numbers.append(via.of_exit.item(calls.exit[call]))
            elif calls.entry[call] != FORBIDDEN:
                numbers.append(via.of_entry.item(calls.entry[call]))
    return numbers


def _stays(network: Network, via: ViaNodes, itinerary: Itinerary) -> list[int]:
    runs, calls = network.runs, network.calls
    numbers = []
    for (before, after), step in zip(pairwise(itinerary.rides), itinerary.steps[1:], strict=False):
        one, other = before[-1], after[0]
        arrives = runs.shift[one.run] + calls.arrival[runs.first_call[one.run] + one.left]
        leaves = runs.shift[other.run] + calls.departure[runs.first_call[other.run] + other.boarded]
        if leaves - arrives >= via.stay and via.of_stop[step.from_stop] == via.of_stop[step.to_stop]:
            numbers.append(via.of_stop.item(step.from_stop))
    return numbers
