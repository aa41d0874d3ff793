"""Whether an alert concerns a route or a station, on any ride."""

from collections.abc import Iterator

import numpy as np

from solver.compiled import Array
from solver.errors import UnknownNameError
from solver.timetables.model.alerts import Alert, Selector
from solver.timetables.model.ids import ids_of
from solver.timetables.model.live import Live
from solver.timetables.model.stations import stations_of
from solver.timetables.model.timetable import TimetableModel


class Scope:
    """A route, a station, or a route at a station.

    An alert lies in it if it names these, or if a ride there could show it.
    So a station has the alerts of the routes that call at it, and a route those of its stops.
    """

    def __init__(self, model: TimetableModel, live: Live, route: str | None, station: str | None) -> None:
        self._model = model
        self._live = live
        self._route = None if route is None else _find_route(model, route)
        self._stops: set[int] | None = None
        routes, stops = model.derived("routes at stops", lambda: _routes_at_stops(model))
        inside = np.full(len(routes), True) if route is None else routes == self._route
        if station is not None:
            is_own_stop = np.isin(model.station_of_stop, stations_of(model).find(station))
            self._stops = set(np.flatnonzero(is_own_stop).tolist())
            inside &= is_own_stop[stops]
        self._served = list(zip(routes[inside].tolist(), stops[inside].tolist(), strict=True))

    def holds(self, alert: Alert) -> bool:
        return any(self._is_named(selector) or self._is_passed(selector) for selector in alert.selectors)

    def _is_named(self, selector: Selector) -> bool:
        names_route = self._route is None or self._route in (selector.routes or ())
        return names_route and (self._stops is None or not self._stops.isdisjoint(selector.stops or ()))

    def _is_passed(self, selector: Selector) -> bool:
        calls = self._served if selector.trip_ids is None else self._calls_of(selector.trip_ids)
        return any(
            (selector.routes is None or route in selector.routes)
            and (selector.stops is None or stop in selector.stops)
            and self._route in (None, route)
            and (self._stops is None or stop in self._stops)
            for route, stop in calls
        )

    def _calls_of(self, trip_ids: frozenset[str]) -> Iterator[tuple[int, int]]:
        """The route and the stop of each, from the plan, or for an added trip from the live data."""
        model = self._model
        trips = [trip for trip_id in trip_ids for trip in ids_of(model, "trips").matches(trip_id)]
        for trip in trips:
            route = model.tables.trips["route"][trip]
            stops = model.calls.stop[model.first_call[trip] : model.first_call[trip + 1]]
            yield from ((route, stop) for stop in stops.tolist())
        if not trips:
            for run in self._live.runs.values():
                if run.trip_id in trip_ids:
                    yield from ((run.route, stop) for stop in run.shown_stops)


def _find_route(model: TimetableModel, route_id: str) -> int:
    route = ids_of(model, "routes").find(route_id)
    if route is None:
        raise UnknownNameError("route", route_id)
    return route


def _routes_at_stops(model: TimetableModel) -> tuple[Array, Array]:
    """Each pair of a route, or -1, and a stop that it calls at."""
    trips, stop_count = model.tables.trips, len(model.tables.stops)
    route_of_call = np.repeat(trips["route"].to_numpy().astype(np.int64), trips["call_count"].to_numpy())
    return np.divmod(np.unique(route_of_call * stop_count + model.calls.stop), stop_count)
