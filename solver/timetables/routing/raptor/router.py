"""Searches between given places on a network, and the itineraries that they find."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from solver.kernels.arrays import Int64s
from solver.runtime.cancellation import checkpoint
from solver.runtime.lazy import cached_property
from solver.timetables.network.network import Network
from solver.timetables.network.patterns import RUN
from solver.timetables.routing.raptor.itineraries import Itinerary, Part, Ride, Step
from solver.timetables.routing.raptor.labels import (
    FROM_POSITION,
    NONE,
    ONTO_ROW,
    PARENT,
    TIME,
    TRANSFER_BEFORE,
    Findings,
)
from solver.timetables.routing.raptor.lower_bounds import (
    NOTHING_FOUND,
    LowerBounds,
    lower_bounds_to,
    no_lower_bounds,
    only_to,
)
from solver.timetables.routing.raptor.search import Start, search
from solver.timetables.routing.raptor.vias import NO_VIAS, Via, ViaNodes, count_passed, via_nodes

ANY_NUMBER_OF_RIDES = 2**62


class Choice(NamedTuple):
    """The earliest arrival with so many rides, which is sooner than any with fewer."""

    rides: int
    arrival: int


class Router:
    """Times that go in and out are those of its network, and so negated if that is reversed."""

    def __init__(
        self, network: Network, origins: Sequence[int], targets: Sequence[int], via: Via | None = None
    ) -> None:
        self.network = network
        self.via = via
        self._findings = NOTHING_FOUND  # of the latest search for choices
        self.origins = origins
        self.targets = targets
        self._targets = np.array(targets, np.int64)

    @cached_property
    def reverse(self) -> "Router":
        return Router(self.network.reversed(), self.targets, self.origins, self.via and self.via.reversed())

    def arrivals(self, start: int, deadline: int, most_rides: int = ANY_NUMBER_OF_RIDES) -> Int64s:
        """At each target of the network, or NEVER. With `targets`, only the soonest of those is sure."""
        footpaths = self.network.footpaths
        findings, *_ = self._search(self._at(start), deadline, most_rides, False, self._no_lower_bounds)
        return findings.reached[footpaths.entry_count : footpaths.first_span]

    def labels(self, origin: int, start: int, deadline: int, most_rides: int) -> tuple[Int64s, Int64s, Findings]:
        """All those of a search without targets, round after round, and the in-seat transfers that they name."""
        starts = [Start(0, start, self.network.footpaths.exit_count + origin)]
        findings, _, labels, in_seat = self._search(starts, deadline, most_rides, True, self._no_lower_bounds)
        return labels, in_seat, findings

    def choices(self, start: int, deadline: int, most_rides: int, needs_ride: bool = False) -> list[Choice]:
        """By their number of rides."""
        starts = self._at(start)
        self._findings, finishes, _, _ = self._search(starts, deadline, most_rides, needs_ride, self._lower_bounds)
        return [Choice(rides, arrival) for rides, arrival, _, _ in finishes.tolist()]

    def leaving_last(self, start: int, choice: Choice) -> Itinerary:
        """The itinerary for one of the latest `choices`, which were from `start`. A walk alone leaves at `start`."""
        if choice.rides == 0:
            return self._quickest(start, choice.arrival, 0, self._no_lower_bounds)
        # A ride back can only begin and end where, and after, the search there came.
        lower_bounds = self.reverse._only_to_targets._replace(opposite=self._findings)
        return self.reverse._quickest(-choice.arrival, -start, choice.rides, lower_bounds)

    def onward(self, starts: Sequence[Start], deadline: int, most_rides: int) -> list[tuple[int, Itinerary]]:
        """The best for each number of rides, the quickest first, each with the index of its start.

        `starts` are in order of stage. The network is not reversed.
        """
        _, finishes, labels, in_seat = self._search(starts, deadline, most_rides, False, self._lower_bounds)
        return [self._traced(finish, labels, in_seat) for finish in finishes[::-1].tolist()]

    def walk(self, start: int, deadline: int) -> Itinerary | None:
        """The quickest journey without a ride, if there is one."""
        if self.via is not None:
            return None
        step = self.step_between(self.origin_nodes, self.target_places)
        if step is None or start + step.seconds > deadline:
            return None
        departure = -start - step.seconds if self.network.is_reversed else start
        return Itinerary(departure, departure + step.seconds, [], [step])

    def step_between(self, nodes: Sequence[int], places: Sequence[int]) -> Step | None:
        """The quickest footpath from any of these nodes to any of these places."""
        footpaths = self.network.footpaths
        found = [footpaths.quickest(node, place) for node, place in product(nodes, places)]
        timed = [(footpaths.delay.item(footpath), footpath) for footpath in found if footpath is not None]
        return self._step(min(timed)[1]) if timed else None

    @cached_property
    def origin_nodes(self) -> list[int]:
        return [self.network.footpaths.exit_count + origin for origin in self.origins]

    @cached_property
    def target_places(self) -> list[int]:
        return [self.network.footpaths.entry_count + target for target in self.targets]

    def allows(self, itinerary: Itinerary) -> bool:
        """Whether an itinerary passes what it has to. The network is not reversed."""
        return self.via is None or self.vias_passed(itinerary) == len(self.via.stations)

    def vias_passed(self, itinerary: Itinerary) -> int:
        return 0 if self.via is None else count_passed(self.network, self._via_nodes, itinerary)

    @cached_property
    def _via_nodes(self) -> ViaNodes:
        return NO_VIAS if self.via is None else via_nodes(self.network, self.via)

    @cached_property
    def _no_lower_bounds(self) -> LowerBounds:
        return no_lower_bounds(self.network)

    @cached_property
    def _only_to_targets(self) -> LowerBounds:
        return only_to(self.network, self.targets)

    @cached_property
    def _lower_bounds(self) -> LowerBounds:
        return lower_bounds_to(self.network, self.targets)

    def _at(self, start: int) -> list[Start]:
        return [Start(0, start, node) for node in self.origin_nodes]

    def _search(
        self, starts: Sequence[Start], deadline: int, most_rides: int, needs_ride: bool, lower_bounds: LowerBounds
    ) -> tuple[Findings, Int64s, Int64s, Int64s]:
        checkpoint()
        parts = self.network.calls, self.network.patterns, self.network.footpaths, np.array(starts, np.int64)
        return search(*parts, self._targets, deadline, most_rides, needs_ride, lower_bounds, self._via_nodes)

    def _quickest(self, start: int, deadline: int, most_rides: int, lower_bounds: LowerBounds) -> Itinerary:
        _, finishes, labels, in_seat = self._search(self._at(start), deadline, most_rides, most_rides > 0, lower_bounds)
        return self._traced(finishes[-1].tolist(), labels, in_seat)[1]

    def _traced(self, finish: list[int], labels: Int64s, in_seat: Int64s) -> tuple[int, Itinerary]:
        """The first label on the way to a finish, and that way."""
        _, end, label, footpath = finish
        rides, steps = [], [self._step(footpath)]
        while labels.item(label, PARENT) != NONE:
            _, _, label, footpath, run, boarded, left, transfer = labels[label].tolist()
            rides.append(self._ride(self._runs_ridden(run, in_seat, transfer), boarded, left))
            steps.append(self._step(footpath))
        start = labels.item(label, TIME)
        # Labels lead backwards, which in a reversed network is forwards in true time.
        if self.network.is_reversed:
            return label, Itinerary(-end, -start, rides, steps)
        return label, Itinerary(start, end, rides[::-1], steps[::-1])

    def _runs_ridden(self, boarded_run: int, in_seat: Int64s, last_transfer: int) -> list[int]:
        runs = []
        transfer = last_transfer
        while transfer != NONE:
            if in_seat[transfer, FROM_POSITION] == 0:  # any other only passes a via, on the same run
                runs.append(self.network.patterns.runs.item(in_seat[transfer, ONTO_ROW], RUN))
            transfer = in_seat.item(transfer, TRANSFER_BEFORE)
        return [boarded_run, *reversed(runs)]

    def _step(self, footpath: int) -> Step:
        footpaths = self.network.footpaths
        one, other = footpaths.from_stop.item(footpath), footpaths.to_stop.item(footpath)
        seconds = footpaths.delay.item(footpath)
        return Step(other, one, seconds) if self.network.is_reversed else Step(one, other, seconds)

    def _ride(self, runs: list[int], boarded: int, left: int) -> Ride:
        """From a position along the first of these runs to one along the last."""
        length = self.network.runs.length
        if self.network.is_reversed:
            boarded, left = length.item(runs[-1]) - 1 - left, length.item(runs[0]) - 1 - boarded
            runs = runs[::-1]
        if len(runs) == 1:
            return [Part(runs[0], boarded, left)]
        starts = [boarded] + [0] * (len(runs) - 1)
        ends = [length.item(run) - 1 for run in runs[:-1]] + [left]
        return list(map(Part, runs, starts, ends))
