"""An itinerary as a journey with legs."""

import math

from solver.timetables.answers import types
from solver.timetables.answers.trains import Trains
from solver.timetables.model.geometry import distance
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.timing import Run
from solver.timetables.network.runs import Runs
from solver.timetables.search.router import Itinerary, Step


class Legs:
    """Describes the itineraries of a network with these runs."""

    def __init__(self, model: TimetableModel, runs: Runs) -> None:
        self._trains = Trains(model)
        self._runs = runs
        self._text = model.timing.text

    def journey(self, itinerary: Itinerary) -> types.Journey:
        legs: list[types.RideLeg | types.WalkLeg] = []
        if self._is_walk(itinerary.steps[0]):
            legs.append(self._walk(itinerary.steps[0], itinerary.departure))
        for ride, step in zip(itinerary.rides, itinerary.steps[1:], strict=True):
            run = self._runs.run(ride.run)
            legs.append(self._ride(run, ride.boarded, ride.left))
            if self._is_walk(step):
                legs.append(self._walk(step, self._trains.arrival(run, ride.left)))
        return {
            "departure": self._text(itinerary.departure),
            "arrival": self._text(itinerary.arrival),
            "duration": itinerary.arrival - itinerary.departure,
            "transfers": max(0, len(itinerary.rides) - 1),
            "legs": legs,
        }

    def _ride(self, run: Run, boarded: int, left: int) -> types.RideLeg:
        trains = self._trains
        first, *passed, last = trains.calls(run, boarded, left + 1)
        return {
            "mode": "ride",
            "departure": first["departure"],
            "arrival": last["arrival"],
            "from": trains.place(run, boarded),
            "to": trains.place(run, left),
            **trains.train(run, boarded),
            "stops": passed,
        }

    def _is_walk(self, step: Step) -> bool:
        """A step within a station makes no leg."""
        places = self._trains.places
        return places[step.from_stop]["station"] != places[step.to_stop]["station"]

    def _walk(self, step: Step, departure: int) -> types.WalkLeg:
        one = self._trains.places[step.from_stop]
        other = self._trains.places[step.to_stop]
        return {
            "mode": "walk",
            "departure": self._text(departure),
            "arrival": self._text(departure + step.seconds),
            "from": one.copy(),
            "to": other.copy(),
            "distance": _whole_metres(one, other),
        }


def _whole_metres(one: types.Place, other: types.Place) -> int:
    if one["lat"] is None or one["lon"] is None or other["lat"] is None or other["lon"] is None:
        return 0
    return math.floor(distance(one["lat"], one["lon"], other["lat"], other["lon"]) + 0.5)
