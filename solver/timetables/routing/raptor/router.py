"""Searches between given places on a network, and the itineraries that they find."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from solver.kernels.compiled import Array
from solver.kernels.ranges import expand_ranges
from solver.runtime.cancellation import checkpoint
from solver.runtime.lazy import cached_property
from solver.timetables.network.network import Network
from solver.timetables.network.patterns import RUN
from solver.timetables.routing.raptor import search as raptor
from solver.timetables.routing.raptor.itineraries import Itinerary, Part, Ride, Step
from solver.timetables.routing.raptor.labels import NONE, PARENT, SEAT_BEFORE, SEAT_ROW
from solver.timetables.routing.raptor.lower_bounds import NOTHING_FOUND, Guide, guide_back, guide_to, no_guide
from solver.timetables.routing.raptor.via_search import search_via
from solver.timetables.routing.raptor.vias import Via, ViaNodes, passes, via_nodes

ANY_NUMBER_OF_RIDES = 2**62


class Choice(NamedTuple):
    """The earliest arrival with so many rides, which is sooner than any with fewer."""

    rides: int
    arrival: int


class Router:
    """Times that go in and out are those of its network, and so negated if that is mirrored."""

    def __init__(
        self, network: Network, origins: Sequence[int], targets: Sequence[int], via: Via | None = None
    ) -> None:
        self.network = network
        self.via = via
        self._findings = NOTHING_FOUND  # of the latest search for choices
        self.origins = origins
        self.targets = targets
        self._ends = np.array(origins, np.int64), np.array(targets, np.int64)

    @cached_property
    def mirror(self) -> "Router":
        return Router(self.network.mirror(), self.targets, self.origins, self.via and self.via.mirrored())

    def arrivals(self, start: int, deadline: int, most_rides: int = ANY_NUMBER_OF_RIDES) -> Array:
        """At each target of the network, or NEVER. With `targets`, only the soonest of those is sure."""
        links = self.network.links
        reached: Array = self._search_plainly(start, deadline, most_rides, False, no_guide(self.network))[0].reached
        return reached[links.entry_count : links.first_span]

    def choices(self, start: int, deadline: int, most_rides: int, needs_ride: bool = False) -> list[Choice]:
        """By their number of rides."""
        self._findings, finishes, _, _ = self._search(start, deadline, most_rides, needs_ride, self._guide)
        return [Choice(rides, arrival) for rides, arrival, _, _ in finishes.tolist()]

    def leaving_last(self, start: int, choice: Choice) -> Itinerary:
        """The itinerary for one of the latest `choices`, which were from `start`. A walk alone leaves at `start`."""
        if choice.rides == 0:
            return self._quickest(start, choice.arrival, 0, no_guide(self.network))
        guide = guide_back(self.mirror.network, self.origins, self._findings)
        return self.mirror._quickest(-choice.arrival, -start, choice.rides, guide)

    def walk(self, start: int, deadline: int) -> Itinerary | None:
        """The quickest journey without a ride, if there is one."""
        links = self.network.links
        if self.via is not None:
            return None
        origins, targets = self._ends
        nodes = links.exit_count + origins
        leading_out = expand_ranges(links.first[nodes], links.first[nodes + 1])
        walks = leading_out[(links.place[leading_out, None] == links.entry_count + targets).any(axis=1)]
        if len(walks) == 0 or start + int(links.delay[walks].min()) > deadline:
            return None
        step = self._step(walks[links.delay[walks].argmin()])
        departure = -start - step.seconds if self.network.is_mirrored else start
        return Itinerary(departure, departure + step.seconds, [], [step])

    def allows(self, itinerary: Itinerary) -> bool:
        """Whether an itinerary passes what it has to. The network is not mirrored."""
        return self.via is None or passes(self.network, self._via_nodes, itinerary)

    @cached_property
    def _via_nodes(self) -> ViaNodes:
        assert self.via is not None
        return via_nodes(self.network, self.via)

    @cached_property
    def _guide(self) -> Guide:
        return guide_to(self.network, self.targets) if self.via is None else no_guide(self.network)

    def _search(self, start: int, deadline: int, most_rides: int, needs_ride: bool, guide: Guide) -> tuple[Any, ...]:
        """As `raptor.search`. A search with a via needs no guide, and does not say what it has reached."""
        if self.via is None:
            return self._search_plainly(start, deadline, most_rides, needs_ride, guide)
        checkpoint()
        parts = self.network.calls, self.network.lines, self.network.links
        return NOTHING_FOUND, *search_via(*parts, self._via_nodes, *self._ends, start, deadline, most_rides)

    def _search_plainly(
        self, start: int, deadline: int, most_rides: int, needs_ride: bool, guide: Guide
    ) -> tuple[Any, ...]:
        checkpoint()
        parts = self.network.calls, self.network.lines, self.network.links
        return raptor.search(*parts, *self._ends, start, deadline, most_rides, needs_ride, guide)

    def _quickest(self, start: int, deadline: int, most_rides: int, guide: Guide) -> Itinerary:
        _, finishes, labels, seats = self._search(start, deadline, most_rides, most_rides > 0, guide)
        _, end, label, link = finishes[-1].tolist()
        rides, steps = [], [self._step(link)]
        while labels[label, PARENT] != NONE:
            _, _, label, link, run, boarded, left, seat = labels[label].tolist()
            rides.append(self._ride([run, *self._seated_runs(seats, seat)], boarded, left))
            steps.append(self._step(link))
        # Labels lead backwards, which in a mirrored network is forwards in true time.
        if self.network.is_mirrored:
            return Itinerary(-end, -start, rides, steps)
        return Itinerary(start, end, rides[::-1], steps[::-1])

    def _seated_runs(self, seats: Array, last_seat: int) -> list[int]:
        runs = []
        seat = last_seat
        while seat != NONE:
            runs.append(self.network.lines.runs.item(seats[seat, SEAT_ROW], RUN))
            seat = seats.item(seat, SEAT_BEFORE)
        return runs[::-1]

    def _step(self, link: int) -> Step:
        links = self.network.links
        one, other = links.from_stop.item(link), links.to_stop.item(link)
        seconds = links.delay.item(link)
        return Step(other, one, seconds) if self.network.is_mirrored else Step(one, other, seconds)

    def _ride(self, runs: list[int], boarded: int, left: int) -> Ride:
        """From a position along the first of these runs to one along the last."""
        length = self.network.runs.length
        if self.network.is_mirrored:
            boarded, left = length.item(runs[-1]) - 1 - left, length.item(runs[0]) - 1 - boarded
            runs = runs[::-1]
        starts = [boarded] + [0] * (len(runs) - 1)
        ends = [length.item(run) - 1 for run in runs[:-1]] + [left]
        return list(map(Part, runs, starts, ends))
