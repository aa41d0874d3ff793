"""Stops, trains and their calls, as answers show them."""

from typing import NamedTuple, cast

from solver.errors import UnknownNameError
from solver.timetables.answers import types
from solver.timetables.answers.tokens import decode_token, encode_token
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.timing import Run


class Catalogue(NamedTuple):
    """The small tables as Python objects, which are quicker to read one by one. Answers get copies."""

    places: list[types.Place]  # by stop
    routes: list[types.Route]


def catalogue_of(model: TimetableModel) -> Catalogue:
    tables = model.tables

    def build() -> Catalogue:
        station = tables.stations["id"].gather(tables.stops["station"])
        places = tables.stops.select(station=station, stop="id", name="name", platform="platform", lat="lat", lon="lon")
        routes = tables.routes.select(list(types.Route.__annotations__))
        return Catalogue(cast(list[types.Place], places.to_dicts()), cast(list[types.Route], routes.to_dicts()))

    return model.derived("catalogue", build)


class Trains:
    """Describes runs. A position counts a run's calls from 0."""

    def __init__(self, model: TimetableModel) -> None:
        self._model = model
        self._calls = model.calls
        self._text = model.timing.text
        self.places, self._routes = catalogue_of(model)

    def train(self, run: Run, position: int) -> types.Train:
        """What is on the front of a run as it leaves a call."""
        model = self._model
        trip_id, train, headsign, route = (column[run.trip] for column in model.trip_labels)
        terminus = self.places[self._calls.stop.item(model.first_call.item(run.trip + 1) - 1)]
        return {
            "trip": trip_id,
            "run": encode_token(model.timing.name_run(run, trip_id)),
            "train": train,
            "headsign": model.call_headsigns[self._call(run, position)] or headsign or terminus["name"],
            "route": self._routes[route].copy() if route >= 0 else None,
        }

    def place(self, run: Run, position: int) -> types.Place:
        stop: int = self._calls.stop.item(self._call(run, position))
        return self.places[stop].copy()

    def arrival(self, run: Run, position: int) -> int:
        return int(run.shift + self._calls.arrival.item(self._call(run, position)))

    def departure(self, run: Run, position: int) -> int:
        return int(run.shift + self._calls.departure.item(self._call(run, position)))

    def calls(self, run: Run, start: int, end: int) -> list[types.Call]:
        """From the position `start` to the one before `end`."""
        first = self._call(run, start)
        own = slice(first, first + end - start)
        columns: tuple[list[int], ...] = (
            self._calls.stop[own].tolist(),
            self._calls.arrival[own].tolist(),
            self._calls.departure[own].tolist(),
        )
        text, places, shift = self._text, self.places, run.shift
        return [
            {**places[int(stop)], "arrival": text(shift + arrival), "departure": text(shift + departure)}
            for stop, arrival, departure in zip(*columns, strict=True)
        ]

    def _call(self, run: Run, position: int) -> int:
        return int(self._model.first_call.item(run.trip) + position)


def describe_run(model: TimetableModel, name: str) -> types.Run:
    run = model.timing.find_run(decode_token(name), model.tables.trips["id"])
    if run is None:
        raise UnknownNameError("run", name)
    trains = Trains(model)
    stops = trains.calls(run, 0, model.tables.trips["call_count"][run.trip])
    return {**trains.train(run, 0), "stops": stops, "options": {}, "warnings": []}
