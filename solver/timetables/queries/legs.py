"""An itinerary as a journey with legs."""

import math
from itertools import pairwise

from solver.timetables.model.geometry import distance
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.network.ends import NO_STOP
from solver.timetables.network.runs import Runs
from solver.timetables.queries import journey_json, views
from solver.timetables.queries.ends import End
from solver.timetables.queries.geometry import ride_geometry
from solver.timetables.queries.trains import Trains
from solver.timetables.queries.zones import zone_of
from solver.timetables.routing.raptor.itineraries import Itinerary, Part, Ride, Step


class Legs:
    """Describes the itineraries between two ends, on a network with these runs."""

    def __init__(
        self, model: TimetableModel, trains: Trains, runs: Runs, ends: tuple[End, End], with_geometry: bool
    ) -> None:
        self._model = model
        self._trains = trains
        self._runs = runs
        self._origin, self._target = ends
        self._with_geometry = with_geometry

    def journey(self, itinerary: Itinerary) -> journey_json.Journey:
        legs: list[journey_json.RideLeg | journey_json.WalkLeg] = []
        if self._is_walk(itinerary.steps[0]):
            legs.append(self._walk(itinerary.steps[0], itinerary.departure))
        for ride, step in zip(itinerary.rides, itinerary.steps[1:], strict=True):
            legs.append(self._ride(ride))
            if self._is_walk(step):
                legs.append(self._walk(step, self._trains.arrival(self._runs.run(ride[-1].run), ride[-1].left)))
        if self._runs.live:
            _show_changed_platforms(legs)
        first = self._place(itinerary.steps[0].from_stop, self._origin)
        last = self._place(itinerary.steps[-1].to_stop, self._target)
        return {
            "departure": self._trains.text(itinerary.departure, first["timezone"]),
            "arrival": self._trains.text(itinerary.arrival, last["timezone"]),
            "duration": itinerary.arrival - itinerary.departure,
            "transfers": max(0, len(itinerary.rides) - 1),
            "legs": legs,
            "arrives_first": False,
            "quickest": False,
        }

    def _ride(self, ride: Ride) -> journey_json.RideLeg:
        if len(ride) == 1:
            return self._part(ride[0])
        parts = list(map(self._part, ride))
        leg = self._part(ride[0])
        _take_arrival(leg, parts[-1])
        leg["live"] = any(part["live"] for part in parts)
        alerts = [alert for part in parts for alert in part["alerts"]]
        leg["alerts"] = [alert for number, alert in enumerate(alerts) if alert not in alerts[:number]]
        leg["to"] = parts[-1]["to"].copy()
        leg["stops"] = self._calls_through(ride)[1:-1]
        leg["parts"] = parts
        leg["geometry"] = self._geometry(ride)
        return leg

    def _calls_through(self, ride: Ride) -> list[views.Call]:
        """Where one trip ends and the next begins at the same stop, that is one call."""
        calls: list[views.Call] = []
        for part in ride:
            first, *rest = self._trains.calls(self._runs.run(part.run), part.boarded, part.left + 1)
            if calls and calls[-1]["stop"] == first["stop"]:
                _take_arrival(first, calls.pop())
            calls += [first, *rest]
        return calls

    def _part(self, part: Part) -> journey_json.RideLeg:
        trains = self._trains
        run = self._runs.run(part.run)
        _, boarded, left = part
        first, *passed, last = trains.calls(run, boarded, left + 1)
        return {
            "mode": "ride",
            "departure": first["departure"],
            "arrival": last["arrival"],
            "from": trains.place(run, boarded),
            "to": trains.place(run, left),
            "planned_departure": first["planned_departure"],
            "planned_arrival": last["planned_arrival"],
            "departure_delay": first["departure_delay"],
            "arrival_delay": last["arrival_delay"],
            **trains.train(run, boarded, left + 1),
            "stops": passed,
            "parts": [],
            "geometry": self._geometry([part]),
        }

    def _geometry(self, ride: Ride) -> str | None:
        if not self._with_geometry:
            return None
        return ride_geometry(self._model, [(self._runs.run(run), boarded, left) for run, boarded, left in ride])

    def _is_walk(self, step: Step) -> bool:
        """A step within a station makes no leg."""
        if NO_STOP in (step.from_stop, step.to_stop):
            return True
        places = self._trains.places
        return places[step.from_stop]["station"] != places[step.to_stop]["station"]

    def _walk(self, step: Step, departure: int) -> journey_json.WalkLeg:
        one = self._place(step.from_stop, self._origin)
        other = self._place(step.to_stop, self._target)
        metres = _whole_metres(one, other)
        return {
            "mode": "walk",
            "departure": self._trains.text(departure, one["timezone"]),
            "arrival": self._trains.text(departure + step.seconds, other["timezone"]),
            "from": one,
            "to": other,
            "distance": metres,
            "change": metres == 0 and _are_mapped_stations(one, other),
        }

    def _place(self, stop: int, end: End) -> views.Place | views.Point:
        """A stop, or where there is none, the point at that end of the journey."""
        if stop != NO_STOP:
            return self._trains.places[stop].copy()
        assert end.point is not None
        return {
            "station": None,
            "stop": None,
            "name": end.point.text,
            "platform": None,
            "planned_platform": None,
            "lat": end.point.lat,
            "lon": end.point.lon,
            "timezone": zone_of(self._model, end.station),
        }


def _take_arrival(into: views.Arrival, source: views.Arrival) -> None:
    into["arrival"] = source["arrival"]
    into["planned_arrival"] = source["planned_arrival"]
    into["arrival_delay"] = source["arrival_delay"]


def _show_changed_platforms(legs: list[journey_json.RideLeg | journey_json.WalkLeg]) -> None:
    """A walk is timed between the planned stops, but leads from and to where the trains are."""
    for before, after in pairwise(legs):
        if before["mode"] == "walk":
            before["to"] = after["from"].copy()
        elif after["mode"] == "walk":
            after["from"] = before["to"].copy()


def _are_mapped_stations(*places: views.Place | views.Point) -> bool:
    """Two such on one spot are twins, whatever their names."""
    return all(place["station"] is not None and place["lat"] is not None for place in places)


def _whole_metres(one: views.Place | views.Point, other: views.Place | views.Point) -> int:
    if one["lat"] is None or one["lon"] is None or other["lat"] is None or other["lon"] is None:
        return 0
    return math.floor(distance(one["lat"], one["lon"], other["lat"], other["lon"]) + 0.5)
