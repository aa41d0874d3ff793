"""The stations that a journey has to pass, and how RAPTOR moves travellers past them.

Without a stay, a rider passes one in mid-ride. The search takes that as an in-seat transfer onto the same run, in the
next stage. With a stay, the traveller alights there, and reaches its entries in the next stage.
"""

from collections.abc import Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from solver.kernels.arrays import Int64s
from solver.kernels.compiled import in_place, kernel
from solver.timetables.network.calls import Calls
from solver.timetables.network.footpaths import Footpaths
from solver.timetables.network.network import Network
from solver.timetables.network.nodes import FORBIDDEN
from solver.timetables.network.patterns import CALL, PATTERN, POSITION, RUN, Patterns
from solver.timetables.routing.raptor.in_seat import add_transfer, boarding_before
from solver.timetables.routing.raptor.itineraries import Itinerary, arrival_of, departure_of
from solver.timetables.routing.raptor.labels import (
    BY_FOOTPATH,
    BY_LABEL,
    FROM_POSITION,
    NODE,
    NONE,
    ONTO_PATTERN,
    ONTO_ROW,
    TIME,
    State,
    boarding_at,
    mark_fresh,
)
from solver.timetables.routing.raptor.rides import first_catchable

NO_VIA = -1


class Via(NamedTuple):
    """As it was asked for. Each of `stations` lists the namesakes that count as one."""

    stations: Sequence[Sequence[int]]
    stay: int

    def reversed(self) -> "Via":
        return Via(self.stations[::-1], self.stay)


class ViaNodes(NamedTuple):
    """By stop, exit and entry, the number of the via that it belongs to, or NO_VIA."""

    of_stop: Int64s
    of_exit: Int64s
    of_entry: Int64s
    call_counts: Int64s  # by via and pattern
    via_count: int
    stay: int
    most_transfers: int  # from one stage to the next, in a whole search


_NO_NODES = np.empty(0, np.int64)
NO_VIAS = ViaNodes(_NO_NODES, _NO_NODES, _NO_NODES, np.empty((0, 0), np.int64), 0, 0, 0)


def via_nodes(network: Network, via: Via) -> ViaNodes:
    at_via = [network.stops_at(stations) for stations in via.stations]
    of_stop = np.select(at_via, list(range(len(at_via))), NO_VIA)
    patterns = network.patterns
    call_counts = np.zeros((len(at_via), len(patterns.length)), np.int64)
    of_nodes = of_stop[network.exit_stops], of_stop[network.entry_stops]
    nodes = ViaNodes(of_stop, *of_nodes, call_counts, len(at_via), via.stay, most_transfers=0)
    _count_calls(network.calls, patterns, nodes)
    # At each call there, a run may bring riders who came along, and riders who boarded.
    return nodes._replace(most_transfers=2 * int((call_counts @ np.diff(patterns.first_run)).sum()))


@kernel
def _count_calls(calls: Calls, patterns: Patterns, via: ViaNodes) -> None:
    for pattern in range(len(patterns.length)):
        first = patterns.runs[patterns.first_run[pattern], CALL]
        for call in range(first, first + patterns.length[pattern]):
            number = _via_at(calls, via, call)
            if number != NO_VIA:
                via.call_counts[number, pattern] += 1


@in_place
def _via_at(calls: Calls, via: ViaNodes, call: int) -> int:
    """A call at which nobody may board or alight is at no via."""
    if calls.exit[call] != FORBIDDEN:
        return int(via.of_exit[calls.exit[call]])
    return int(via.of_entry[calls.entry[call]]) if calls.entry[call] != FORBIDDEN else NO_VIA


@in_place
def stay_at_via(
    footpaths: Footpaths, via: ViaNodes, number: int, labels: Int64s, first_label: int, label_count: int,
    beyond: State, fresh_count: int,
) -> int:  # fmt: skip
    """Bring those of these labels who alight at this via to its entries in the stage `beyond`, once they have stayed.

    Returns the number of fresh places there.
    """
    for label in range(first_label, label_count):
        node, alighted = labels[label, NODE], labels[label, TIME]
        if node >= footpaths.exit_count or via.of_exit[node] != number:
            continue
        for footpath in range(footpaths.first[node], footpaths.first[node + 1]):
            place, time = footpaths.place[footpath], alighted + max(footpaths.delay[footpath], via.stay)
            is_transfer = not footpaths.entry_count <= place < footpaths.first_span
            if is_transfer and via.of_stop[footpaths.to_stop[footpath]] == number and time < beyond.reached[place]:
                beyond.reached[place] = time
                beyond.came_by[place, BY_LABEL], beyond.came_by[place, BY_FOOTPATH] = label, footpath
                fresh_count = mark_fresh(beyond.is_fresh, beyond.fresh, fresh_count, place)
    return fresh_count


@in_place
def board_through_via(
    calls: Calls, patterns: Patterns, via: ViaNodes, number: int, state: State, fresh_count: int, beyond: State,
    transfer_count: int,
) -> int:  # fmt: skip
    """Transfer those who board towards this via to the stage `beyond`. Returns the count of transfers.

    They take a pattern's first run, and each later one that goes on as another.
    """
    for entry in state.fresh[:fresh_count]:
        if entry >= len(via.of_entry):  # a span
            continue
        for boarding in range(patterns.first_boarding[entry], patterns.first_boarding[entry + 1]):
            pattern, boarded = patterns.boardings[boarding, PATTERN], patterns.boardings[boarding, POSITION]
            at_via = _next_call_at(calls, patterns, via, number, pattern, boarded)
            if at_via == NONE:
                continue
            earliest, end = patterns.first_run[pattern], patterns.first_run[pattern + 1]
            first = first_catchable(calls.departure, patterns.runs, earliest, end, boarded, state.reached[entry], False)
            for row in range(first, end):
                if row == first or patterns.first_onward[row] < patterns.first_onward[row + 1]:
                    began = boarding_at(state, entry, patterns.runs[row, RUN], boarded)
                    position = max(at_via, boarded + 1)
                    transfer_count = add_transfer(patterns, beyond, transfer_count, pattern, row, position, NONE, began)
    return transfer_count


@in_place
def ride_through_via(
    calls: Calls, patterns: Patterns, via: ViaNodes, number: int, first_transfer: int, end_transfer: int,
    beyond: State, transfer_count: int,
) -> int:  # fmt: skip
    """The same for those whom these in-seat transfers bring past it."""
    for transfer in range(first_transfer, end_transfer):
        pattern, row = beyond.in_seat[transfer, ONTO_PATTERN], beyond.in_seat[transfer, ONTO_ROW]
        at_via = _next_call_at(calls, patterns, via, number, pattern, beyond.in_seat[transfer, FROM_POSITION])
        if at_via != NONE:
            began, position = boarding_before(beyond, transfer), max(at_via, 1)
            transfer_count = add_transfer(patterns, beyond, transfer_count, pattern, row, position, transfer, began)
    return transfer_count


@in_place
def _next_call_at(calls: Calls, patterns: Patterns, via: ViaNodes, number: int, pattern: int, start: int) -> int:
    """The first position from `start` on at which a pattern calls at this via, or NONE."""
    if via.call_counts[number, pattern]:
        first = patterns.runs[patterns.first_run[pattern], CALL]
        for position in range(start, patterns.length[pattern]):
            if _via_at(calls, via, first + position) == number:
                return position
    return NONE


def count_passed(network: Network, via: ViaNodes, itinerary: Itinerary) -> int:
    """How many of the vias an itinerary passes in turn. The network is not reversed."""
    on_the_way = _stays(network, via, itinerary) if via.stay else _calls(network, via, itinerary)
    passed = 0
    for number in on_the_way:
        passed += number == passed
    return passed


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
    numbers = []
    for (before, after), step in zip(pairwise(itinerary.rides), itinerary.steps[1:], strict=False):
        wait = departure_of(network, after[0]) - arrival_of(network, before[-1])
        if wait >= via.stay and via.of_stop[step.from_stop] == via.of_stop[step.to_stop]:
            numbers.append(via.of_stop.item(step.from_stop))
    return numbers
