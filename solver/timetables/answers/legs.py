"""An itinerary as a journey with legs."""

import math

from solver.timetables.answers import types
from solver.timetables.answers.trains import Trains
from solver.timetables.model.geometry import distance
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.network.runs import Runs
from solver.timetables.search.router import Itinerary, Ride, Step


class Legs:
    """Describes the itineraries of a network with these runs."""

    def __init__(self, model: TimetableModel, runs: Runs) -> None:
        self._trains = Trains(model)
        self._runs = runs
        self._text = model.timing.text

    def journey(self, itinerary: Itinerary) -> types.Journey:
        legs: list[types.RideLeg | types.WalkLeg] = [*self._walk(itinerary.steps[0], itinerary.departure)]
        for ride, step in zip(itinerary.rides, itinerary.steps[1:], strict=True):
            legs.append(self._ride(ride))
            legs += self._walk(step, self._trains.arrival(self._runs.run(ride.run), ride.left))
        return {
            "departure": self._text(itinerary.departure),
            "arrival": self._text(itinerary.arrival),
            "duration": itinerary.arrival - itinerary.departure,
            "transfers": max(0, len(itinerary.rides) - 1),
            "legs": legs,
        }

    def _ride(self, ride: Ride) -> types.RideLeg:
        trains = self._trains
        run = self._runs.run(ride.run)
        return {
            "mode": "ride",
            "departure": self._text(trains.departure(run, ride.boarded)),
            "arrival": self._text(trains.arrival(run, ride.left)),
            "from": trains.place(run, ride.boarded),
            "to": trains.place(run, ride.left),
            **trains.train(run, ride.boarded),
            "stops": trains.calls(run, ride.boarded + 1, ride.left),
        }

    def _walk(self, step: Step, departure: int) -> list[types.WalkLeg]:
        """No leg for a step within a station."""
        one = self._trains.places[step.from_stop]
        other = self._trains.places[step.to_stop]
        if one["station"] == other["station"]:
            return []
        leg: types.WalkLeg = {
            "mode": "walk",
            "departure": self._text(departure),
            "arrival": self._text(departure + step.seconds),
            "from": one.copy(),
            "to": other.copy(),
            "distance": _whole_metres(one, other),
        }
        return [leg]


def _whole_metres(one: types.Place, other: types.Place) -> int:
    if one["lat"] is None or one["lon"] is None or other["lat"] is None or other["lon"] is None:
        return 0
    return math.floor(distance(one["lat"], one["lon"], other["lat"], other["lon"]) + 0.5)
