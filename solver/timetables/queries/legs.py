"""Journeys and their legs. Times are seconds on the timetable's clock, and stops are rows of its table."""

import math
from typing import NamedTuple

from solver.kernels.arrays import Float64s
from solver.timetables.model.shared_stations import shared_stations_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.timing import Run
from solver.timetables.network.ends import NO_STOP
from solver.timetables.network.network import Network
from solver.timetables.queries.ends import End
from solver.timetables.queries.walk_ways import Location, way_between
from solver.timetables.routing.raptor.itineraries import Beginning, Itinerary, Step, arrival_of, departure_of, nodes_of
from solver.timetables.walking.provider import Walking

LONGEST_HOLD = 600
"""The seconds that a train is taken to wait for a guaranteed change."""


class RidePart(NamedTuple):
    run: Run
    boarded: int  # the position of a call along the run, from 0
    left: int


class Transfer(NamedTuple):
    """The change onto a ride, in seconds."""

    needed: int
    available: int
    guaranteed: bool

    @property
    def relies_on_waiting(self) -> bool:
        return self.guaranteed and 0 < self.needed - self.available <= LONGEST_HOLD


class Ride(NamedTuple):
    departure: int
    arrival: int
    parts: list[RidePart]  # several where the rider stays seated from one run into the next
    transfer: Transfer | None = None


class Walk(NamedTuple):
    departure: int
    arrival: int
    start: Location
    end: Location
    metres: int
    is_transfer: bool  # it leads 0 m between twin stations, and so is only a change of trains
    line: Float64s | None = None  # rows of latitude and longitude, if that was asked for
    follows_streets: bool = False


class Journey(NamedTuple):
    departure: int
    arrival: int
    start: Location
    end: Location
    legs: list[Ride | Walk]
    begins: Beginning = "origin"
    gets_off: int | None = None  # of the first ride, if the traveller is still aboard after that has arrived

    @property
    def duration(self) -> int:
        return self.arrival - self.departure

    @property
    def ride_count(self) -> int:
        return sum(isinstance(leg, Ride) for leg in self.legs)


class JourneyBuilder:
    """Turns the itineraries between two ends of a network, which is not reversed, into journeys."""

    def __init__(
        self,
        model: TimetableModel,
        network: Network,
        access: Walking,
        origin: End,
        target: End,
        with_lines: bool,
        aboard_at: int | None,
    ) -> None:
        self._model = model
        self._network = network
        self._access = access  # to and from points
        self._with_lines = with_lines
        self._aboard_at = aboard_at
        self._origin, self._target = origin, target

    def journey(self, itinerary: Itinerary) -> Journey:
        network, steps = self._network, itinerary.steps
        access = self._access if itinerary.rides else self._access.all_the_way()
        legs: list[Ride | Walk] = [*self._walks(steps[0], itinerary.departure, access)]
        gets_off = None
        for number, parts in enumerate(itinerary.rides):
            ridden = [RidePart(network.runs.run(run), boarded, left) for run, boarded, left in parts]
            transfer = transfer_onto(network, itinerary, number) if number else None
            arrival = arrival_of(network, parts[-1])
            legs.append(Ride(departure_of(network, parts[0]), arrival, ridden, transfer))
            if number == 0 and self._aboard_at is not None and self._aboard_at > arrival:
                arrival = gets_off = self._aboard_at
            legs += self._walks(steps[number + 1], arrival, access)
        start, end = _location(steps[0].from_stop, self._origin), _location(steps[-1].to_stop, self._target)
        return Journey(itinerary.departure, itinerary.arrival, start, end, legs, itinerary.begins, gets_off)

    def _walks(self, step: Step, departure: int, access: Walking) -> list[Walk]:
        """One, or for a step within a station, none."""
        model, (one, other, seconds) = self._model, step
        station, joins_stops = model.station_of_stop, NO_STOP not in (one, other)
        if joins_stops and station.item(one) == station.item(other):
            return []
        start, end = _location(one, self._origin), _location(other, self._target)
        may_be_shared = joins_stops and model.timing.labels
        if may_be_shared and shared_stations_of(model).are_misplaced(station[[one]], station[[other]]).item():
            return [Walk(departure, departure + seconds, start, end, metres=0, is_transfer=True)]
        walking = self._network.walking if joins_stops else access
        way = way_between(model, walking, start, end, seconds, self._with_lines)
        metres = math.floor(way.metres + 0.5)
        lat, _ = model.stop_coordinates
        are_twins = metres == 0 and joins_stops and not math.isnan(lat[one] + lat[other])
        return [Walk(departure, departure + seconds, start, end, metres, are_twins, way.line, way.follows_streets)]


def transfer_onto(network: Network, itinerary: Itinerary, number: int) -> Transfer:
    """The change onto that ride, which is not the first."""
    one, step, other = itinerary.rides[number - 1][-1], itinerary.steps[number], itinerary.rides[number][0]
    guaranteed = network.guarantees is not None and network.guarantees.covers(*nodes_of(network, one, step, other))
    return Transfer(step.seconds, departure_of(network, other) - arrival_of(network, one), guaranteed)


def _location(stop: int, end: End) -> Location:
    return end.point if stop == NO_STOP and end.point else stop
