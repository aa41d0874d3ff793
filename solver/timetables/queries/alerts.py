"""Which alerts concern a route or a station, which are active, and how answers show them."""

import time
from collections.abc import Iterator, Sequence
from typing import Annotated, Any, cast

import numpy as np
from typing_extensions import TypedDict

from solver.kernels.arrays import Int64s
from solver.runtime.schema import About, Notice, Time, listed_warnings
from solver.timetables.model.alerts import ActivePeriod, Selector, Translation
from solver.timetables.model.alerts import Alert as LiveAlert
from solver.timetables.model.feed_timing import FeedTiming
from solver.timetables.model.ids import ids_of
from solver.timetables.model.live import Live
from solver.timetables.model.live_runs import STOP
from solver.timetables.model.routes import route_with_id
from solver.timetables.model.stations import stations_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.translations import closest_language
from solver.timetables.options import AlertOptions, Moment


class AlertPeriod(TypedDict):
    """The end is not part of it. Null leaves a side open."""

    start: Time | None
    end: Time | None


class AlertConcern(TypedDict):
    """One thing that an alert concerns: whatever fits all the parts that are not null."""

    agency: str | None
    route: Annotated[str | None, About(example="IC")]
    route_type: Annotated[str | None, About(example="rail")]
    direction: int | None
    trip: str | None
    date: Annotated[str | None, About("The trip's service date.", "2030-05-06")]
    start_time: Annotated[str | None, About("The trip's first departure.", "08:00:00")]
    stop: Annotated[str | None, About("A stop or a station.", "DUN")]


class Alert(TypedDict):
    """A message from the operator. It changes no routing."""

    id: str
    header: Annotated[str | None, About(example="The lift to platform 2 is out of order")]
    description: str | None
    url: Annotated[str | None, About("As the publisher gave it. Check its scheme before you link to it.")]
    cause: Annotated[str | None, About("GTFS-Realtime's name in lower case, or null if unknown.", "maintenance")]
    effect: Annotated[str | None, About("Written like `cause`.", "accessibility_issue")]
    severity: Annotated[str | None, About("`info`, `warning`, `severe` or null.", "info")]
    periods: Annotated[list[AlertPeriod], About("When it is in effect. Empty means always.")]
    communication_periods: Annotated[list[AlertPeriod], About("When it is announced, which may be ahead of that.")]
    concerns: list[AlertConcern]


class AlertList(TypedDict):
    items: list[Alert]
    total: int
    live_version: Annotated[str | None, About("The version of the live data, or null if there is none.")]
    options: dict[str, Any]
    warnings: list[Notice]


class Scope:
    """A route, a station, or a route at a station.

    An alert lies in it if it names these, or if a ride there could show it.
    So a station has the alerts of the routes that call at it, and a route those of its stops.
    """

    def __init__(self, model: TimetableModel, live: Live, route: str | None, station: str | None) -> None:
        self._model = model
        self._live = live
        self._route = None if route is None else route_with_id(model, route)
        self._stops: set[int] | None = None
        routes, stops = model.derived("routes at stops", lambda: _routes_at_stops(model))
        inside = np.full(len(routes), True) if route is None else routes == self._route
        if station is not None:
            is_own_stop = np.isin(model.station_of_stop, stations_of(model).find(station))
            self._stops = set(np.flatnonzero(is_own_stop).tolist())
            inside &= is_own_stop[stops]
        self._served = list(zip(routes[inside].tolist(), stops[inside].tolist(), strict=True))

    def holds(self, alert: LiveAlert) -> bool:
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
                if run.own_id in trip_ids:
                    yield from ((run.route, stop) for stop in run.calls[:, STOP].tolist())


def _routes_at_stops(model: TimetableModel) -> tuple[Int64s, Int64s]:
    """Each pair of a route, or -1, and a stop that it calls at."""
    trips, stop_count = model.tables.trips, len(model.tables.stops)
    route_of_call = np.repeat(trips["route"].to_numpy().astype(np.int64), trips["call_count"].to_numpy())
    return np.divmod(np.unique(route_of_call * stop_count + model.calls.stop), stop_count)


def list_alerts(model: TimetableModel, live: Live, options: AlertOptions) -> AlertList:
    moment = _read_moment(model, options.at)
    alerts = [alert for alert in live.alerts if _is_listed(alert, moment)]
    if options.route is not None or options.station is not None:
        alerts = list(filter(Scope(model, live, options.route, options.station).holds, alerts))
    return {
        "items": [alert_view(model, alert, options.lang) for alert in alerts],
        "total": len(alerts),
        "live_version": live.version,
        "options": options.echo() | {"at": model.timing.text(moment)},
        "warnings": listed_warnings(live.warnings),
    }


def _read_moment(model: TimetableModel, given: Moment | None) -> int:
    """Unlike a journey's time, it may lie outside the service period: an alert may be active on any day."""
    timing, now = model.timing, int(time.time())
    if isinstance(timing, FeedTiming):
        return now if given is None or given == "now" else timing.clock.read(given, "at", timing.clock.day_of(now))
    return timing.default_depart_at if given is None else timing.read_time(given, "at")[0]


def is_active(alert: LiveAlert, first: int, last: int) -> bool:
    """At any time from the first moment to the last."""
    return not alert.periods or _overlaps(alert.periods, first, last)


def _is_listed(alert: LiveAlert, moment: int) -> bool:
    return is_active(alert, moment, moment) or _overlaps(alert.communication_periods, moment, moment)


def _overlaps(periods: Sequence[ActivePeriod], first: int, last: int) -> bool:
    return any((start is None or start <= last) and (end is None or first < end) for start, end in periods)


def alert_view(model: TimetableModel, alert: LiveAlert, lang: str | None) -> Alert:
    return {
        "id": alert.id,
        "header": _in_language(alert.header, lang),
        "description": _in_language(alert.description, lang),
        "url": _in_language(alert.url, lang),
        "cause": alert.cause,
        "effect": alert.effect,
        "severity": alert.severity,
        "periods": _shown_periods(model, alert.periods),
        "communication_periods": _shown_periods(model, alert.communication_periods),
        "concerns": cast(list[AlertConcern], list(map(dict, alert.concerns))),
    }


def _shown_periods(model: TimetableModel, periods: Sequence[ActivePeriod]) -> list[AlertPeriod]:
    text = model.timing.text
    return [
        {"start": None if start is None else text(start), "end": None if end is None else text(end)}
        for start, end in periods
    ]


def _in_language(translations: Sequence[Translation], lang: str | None) -> str | None:
    """In the closest form of that language, or else the default."""
    if not translations:
        return None
    position = closest_language([each.language for each in translations], lang) if lang else None
    return translations[position or 0].text
