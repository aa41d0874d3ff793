"""Rides and journeys as the API and the library show them."""

import math
import weakref
from typing import Any

from solver.timetables.answers.tokens import encode_token
from solver.timetables.model.geometry import distance
from solver.timetables.search.router import Journey, Ride, Step
from solver.timetables.timetable import Schedule, Timetable


def narrator_of(timetable: Timetable) -> "Narrator":
    return timetable._memo("narrator", lambda: Narrator(timetable))


class Narrator:
    def __init__(self, timetable: Timetable) -> None:
        self._timetable: Timetable = weakref.proxy(timetable)  # or the memo would keep it alive
        self._text, tables = timetable._time_text, timetable._tables
        self.memory = 600 * len(tables.stops) + 400 * len(tables.routes)
        self._routes = tables.routes.to_dicts()
        self._trips = [tables.trips[name] for name in ("id", "train", "headsign", "route")]
        self._headsigns = tables.calls["headsign"]
        self.places = tables.stops.select(
            station=tables.stations["id"].gather(tables.stops["station"]),
            stop="id",
            name="name",
            platform="platform",
            lat="lat",
            lon="lon",
        ).to_dicts()

    def journey(self, journey: Journey) -> dict[str, Any]:
        legs = self._walk(journey.steps[0], journey.departure)
        for ride, step in zip(journey.rides, journey.steps[1:], strict=True):
            time = ride.shift + self._timetable._calls["arrival"].item(ride.left)
            legs += [self._ride(ride), *self._walk(step, time)]
        return {
            "departure": self._text(journey.departure),
            "arrival": self._text(journey.arrival),
            "duration": journey.arrival - journey.departure,
            "transfers": max(0, len(journey.rides) - 1),
            "legs": legs,
        }

    def train(self, trip: int, day: int, shift: int, call: int) -> dict[str, Any]:
        """What is on the front of a run as it leaves a call."""
        trip_id, train, headsign, route = (column[trip] for column in self._trips)
        timing, key = self._timetable._timing, [trip]
        if isinstance(timing, Schedule):  # by the feed's own ids, so that it outlives a new edition
            key = [trip_id, day, shift - timing.clock.service_start(day)]
        terminus = self._timetable._calls["stop"].item(self._timetable._first_call.item(trip + 1) - 1)
        return {
            "trip": trip_id,
            "run": encode_token(key),
            "train": train,
            "headsign": self._headsigns[call] or headsign or self.places[terminus]["name"],
            "route": dict(self._routes[route]) if route >= 0 else None,
        }

    def calls(self, shift: int, start: int, stop: int) -> list[dict[str, Any]]:
        calls, text = self._timetable._calls, self._text
        columns = (calls[name][start:stop].tolist() for name in ("stop", "arrival", "departure"))
        return [
            self.places[place] | {"arrival": text(shift + arrival), "departure": text(shift + departure)}
            for place, arrival, departure in zip(*columns, strict=True)
        ]

    def _ride(self, ride: Ride) -> dict[str, Any]:
        first, *passed, last = self.calls(ride.shift, ride.boarded, ride.left + 1)
        del first["arrival"], last["departure"]
        ends = {"departure": first.pop("departure"), "arrival": last.pop("arrival"), "from": first, "to": last}
        return {"mode": "ride", **ends, **self.train(ride.trip, ride.day, ride.shift, ride.boarded), "stops": passed}

    def _walk(self, step: Step, time: int) -> list[dict[str, Any]]:
        one, other = self.places[step.from_stop], self.places[step.to_stop]
        if one["station"] == other["station"]:
            return []
        coordinates = one["lat"], one["lon"], other["lat"], other["lon"]
        return [
            {
                "mode": "walk",
                "departure": self._text(time),
                "arrival": self._text(time + step.seconds),
                "from": dict(one),
                "to": dict(other),
                "distance": 0 if None in coordinates else math.floor(distance(*coordinates) + 0.5),
            }
        ]
