"""Searches on a timetable, forwards in time or mirrored, and the journeys that they find."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver.compiled import Array
from solver.timetables.network.calls import calls_of
from solver.timetables.network.lines import lines_of
from solver.timetables.network.links import links_of
from solver.timetables.network.runs import Days, runs_of
from solver.timetables.options import Terms
from solver.timetables.search import raptor
from solver.timetables.timetable import Timetable

UNLIMITED = 2**31


class Step(NamedTuple):
    """A link that was taken: a change, a walk, or nothing at all."""

    from_stop: int
    to_stop: int
    seconds: int


class Ride(NamedTuple):
    trip: int
    day: int
    shift: int
    boarded: int  # calls
    left: int


class Journey(NamedTuple):
    departure: int
    arrival: int
    rides: list[Ride]
    steps: list[Step]  # one before each ride, and one after the last


@dataclass(frozen=True)
class Router:
    """Mirrored, times are negated and origins and targets swap, so leaving last becomes arriving first."""

    timetable: Timetable
    terms: Terms
    days: Days
    origins: Sequence[int]
    targets: Sequence[int]
    mirrored: bool = False

    @cached_property
    def mirror(self) -> "Router":
        return Router(self.timetable, self.terms, self.days, self.targets, self.origins, not self.mirrored)

    def arrivals(self, start: int, deadline: int) -> Array:
        """By station, or `raptor.NEVER`. With targets, only the soonest of them is sure to be right."""
        return self._search(start, deadline, UNLIMITED, False)[0]

    def options(self, start: int, deadline: int, most_rides: int, needs_ride: bool = False) -> list[tuple[int, int]]:
        """(rides, arrival) for each number of rides that arrives sooner than fewer can."""
        finishes = self._search(start, deadline, most_rides, needs_ride)[1]
        return [(rides, arrival) for rides, arrival, _, _ in finishes.tolist()]

    def leaving_last(self, start: int, rides: int, arrival: int) -> Journey:
        """The journey for one of `options`, in true time. A walk alone leaves at `start`."""
        if rides == 0:
            return self._best(start, arrival, 0)
        return self.mirror._best(-arrival, -start, rides)

    @cached_property
    def network(self) -> raptor.Network:
        timetable, terms, mirrored = self.timetable, self.terms, self.mirrored
        links = links_of(timetable, terms.min_transfer, terms.walk_radius, mirrored)
        return raptor.Network(calls_of(timetable, mirrored), lines_of(timetable, self.days, mirrored), links)

    def _search(self, start: int, deadline: int, most_rides: int, needs_ride: bool) -> tuple[Array, Array, Array]:
        origins, targets = np.array(self.origins, np.int64), np.array(self.targets, np.int64)
        return raptor.search(self.network, origins, targets, start, deadline, most_rides, needs_ride)

    def _best(self, start: int, deadline: int, most_rides: int) -> Journey:
        _, finishes, labels = self._search(start, deadline, most_rides, most_rides > 0)
        _, end, label, link = finishes[-1].tolist()
        rides, steps = [], [self._step(link)]
        while labels[label, raptor.PARENT] != raptor.NONE:
            _, _, label, link, run, boarded, left = labels[label].tolist()
            rides.append(self._ride(run, boarded, left))
            steps.append(self._step(link))
        if self.mirrored:
            return Journey(-end, -start, rides, steps)
        return Journey(start, end, rides[::-1], steps[::-1])

    def _step(self, link: int) -> Step:
        links = self.network.links
        stops = links.from_stop.item(link), links.to_stop.item(link)
        return Step(*(stops[::-1] if self.mirrored else stops), links.delay.item(link))

    def _ride(self, run: int, boarded: int, left: int) -> Ride:
        runs, last = runs_of(self.timetable, self.days), len(self.network.calls.exit) - 1
        calls = (last - left, last - boarded) if self.mirrored else (boarded, left)
        return Ride(runs.trip.item(run), runs.day.item(run), runs.shift.item(run), *calls)
