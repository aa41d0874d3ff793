"""Resolving what an alert concerns to the rows of a timetable."""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
from google.transit.gtfs_realtime_pb2 import EntitySelector, TripDescriptor

from solver.runtime.lazy import cached_property
from solver.timetables.gtfs.trips import is_whole_mode, type_name
from solver.timetables.model.alerts import Selector
from solver.timetables.model.clocks import clock_seconds, date_text
from solver.timetables.model.feeds import id_prefix
from solver.timetables.model.ids import ids_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.realtime.descriptors import day_of
from solver.timetables.realtime.guessing import trips_ending_in

_ANYTHING = Selector(None, None, None, None, None, None)


class _Route(NamedTuple):
    feed: str
    agency: int | None
    mode: str | None
    code: int | None


class SelectorReader:
    def __init__(self, model: TimetableModel, label: str | None) -> None:
        self._model = model
        self._prefix = id_prefix(label) if label and model.timing.labels else ""
        routes = model.tables.routes.select("id", "agency", "type", "type_code").iter_rows()
        has_labels = bool(model.timing.labels)
        self._routes = {
            row: _Route(name.partition(":")[0] if has_labels else "", *facts)
            for row, (name, *facts) in enumerate(routes)
            if name.startswith(self._prefix)
        }
        own_agencies = sorted({each.agency for each in self._routes.values() if each.agency is not None} - {-1})
        agencies = model.tables.agencies
        self._agency_ids: dict[int, str | None] = {row: agencies["id"][row] for row in own_agencies}
        language = agencies["language"][own_agencies[0]] if own_agencies else None
        self.language: str | None = language.lower().partition("-")[0] if language else None
        self._route_sets: dict[tuple[str, int | None], frozenset[int]] = {}

    def resolve(self, given: EntitySelector) -> Selector | None:
        """None if it names nothing, or something that the timetable cannot have."""
        trip = given.trip
        selector = Selector(
            routes=self._fitting_routes(given),
            stops=self._fitting_stops(given.stop_id) if given.stop_id else None,
            direction=_direction(given),
            trip_ids=self._trip_ids(trip.trip_id) if trip.trip_id else None,
            day=day_of(trip.start_date),
            first_departures=self._first_departures(trip),
        )
        if selector == _ANYTHING or frozenset() in selector or (trip.start_date and selector.day is None):
            return None
        if self._prefix and selector.routes is None and selector.stops is None and selector.trip_ids is None:
            return selector._replace(routes=self._routes_of("", None))
        return selector

    def describe(self, given: EntitySelector) -> dict[str, Any]:
        trip = given.trip
        day = day_of(trip.start_date)
        return {
            "agency": self._shown_id(given.agency_id),
            "route": self._shown_id(given.route_id or trip.route_id),
            "route_type": type_name(given.route_type) if given.HasField("route_type") else None,
            "direction": _direction(given),
            "trip": self._shown_id(trip.trip_id),
            "date": None if day is None else date_text(day),
            "start_time": trip.start_time or None,
            "stop": self._shown_id(given.stop_id),
        }

    def _shown_id(self, given: str) -> str | None:
        return self._prefix + given if given else None

    def _full_ids(self, given: str) -> list[str]:
        if self._prefix:
            return [self._prefix + given]
        return [given, *(id_prefix(label) + given for label in self._model.timing.labels)]

    def _trip_ids(self, given: str) -> frozenset[str]:
        """An unknown id may be the end of one train's ids, of which it has one for each calendar."""
        model, own = self._model, frozenset(self._full_ids(given))
        rows = [] if self._rows("trips", given) else trips_ending_in(model, self._prefix, given)
        trips = model.tables.trips
        trains = {(trips["route"][row], model.calls.departure.item(model.first_call.item(row))) for row in rows}
        return own.union(trips["id"][row] for row in rows) if len(trains) == 1 else own

    def _rows(self, table: str, given: str) -> list[int]:
        return ids_of(self._model, table).matches(self._prefix + given)

    def _fitting_routes(self, given: EntitySelector) -> frozenset[int] | None:
        named = [route_id for route_id in (given.route_id, given.trip.route_id) if route_id]
        route_type = given.route_type if given.HasField("route_type") else None
        if not (named or given.agency_id) and route_type is None:
            return None
        routes = self._routes_of(given.agency_id, route_type)
        for route_id in named:
            routes = routes.intersection(self._rows("routes", route_id))
        return routes

    def _routes_of(self, agency_id: str, route_type: int | None) -> frozenset[int]:
        # An agency that has no id in the plan answers to any.
        meant = [None, *self._full_ids(agency_id)]
        agencies = {row for row, known in self._agency_ids.items() if known in meant}
        if agency_id and not agencies:
            return frozenset()
        if (agency_id, route_type) not in self._route_sets:
            routes = self._routes if route_type is None else self._routes_of_type(route_type)
            self._route_sets[agency_id, route_type] = frozenset(
                row for row, route in routes.items() if not agency_id or route.agency in agencies
            )
        return self._route_sets[agency_id, route_type]

    def _routes_of_type(self, code: int) -> dict[int, _Route]:
        """Those of that very type. A feed that has none may still be meant by the type of a whole mode."""
        exact = {row: route for row, route in self._routes.items() if route.code == code}
        if not is_whole_mode(code):
            return exact
        mode, settled = type_name(code), {route.feed for route in exact.values()}
        return exact | {
            row: each for row, each in self._routes.items() if each.mode == mode and each.feed not in settled
        }

    def _fitting_stops(self, stop_id: str) -> frozenset[int]:
        """That stop, or all the stops of that station."""
        stops = self._rows("stops", stop_id)
        for station in self._rows("stations", stop_id):
            stops += self._stops_of_station[station]
        return frozenset(stops)

    @cached_property
    def _stops_of_station(self) -> dict[int, list[int]]:
        stops = defaultdict(list)
        for stop, station in enumerate(self._model.station_of_stop.tolist()):
            stops[station].append(stop)
        return stops

    def _first_departures(self, trip: TripDescriptor) -> frozenset[int] | None:
        """As for a trip update: of a planned trip with frequencies the nearest run, and of another any."""
        if not trip.start_time:
            return None
        rows = self._rows("trips", trip.trip_id) if trip.trip_id else []
        if rows and not any(self._model.tables.trips["has_frequencies"][row] for row in rows):
            return None
        seconds = clock_seconds(trip.start_time)
        if seconds is None:
            return frozenset()
        starts = self._model.timing.starts
        departures = {seconds}
        for row in rows:
            begins = starts.begins[slice(*starts.trip.searchsorted([row, row + 1]))]
            if len(begins):
                departures.add(int(begins[np.abs(begins - seconds).argmin()]))
        return frozenset(departures)


def _direction(given: EntitySelector) -> int | None:
    if given.HasField("direction_id"):
        return given.direction_id
    return given.trip.direction_id if given.trip.HasField("direction_id") else None
