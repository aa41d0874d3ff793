"""Which alerts concern a ride, which are active, and how answers show them."""

import time
from collections.abc import Sequence
from typing import NamedTuple, cast

from solver.schema import listed_warnings
from solver.timetables.answers.alert_scope import Scope
from solver.timetables.answers.alert_types import AlertConcern, AlertList, AlertView
from solver.timetables.model.alerts import Alert, Selector, Translation
from solver.timetables.model.feed_timing import FeedTiming
from solver.timetables.model.live import Live
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.options.alerts import AlertOptions
from solver.timetables.options.travel import Moment


class Subject(NamedTuple):
    """A leg, a board item or a run."""

    route: int  # or -1
    trip: int  # or -1
    trip_id: str | None  # with its feed's label
    day: int
    first_departure: int  # as planned, in seconds of the service date
    stops: Sequence[int]
    start: int  # Unix seconds
    end: int


def alerts_for(model: TimetableModel, alerts: Sequence[Alert], subject: Subject, lang: str | None) -> list[AlertView]:
    route, stops = subject.route, set(subject.stops)
    return [
        _view(model, alert, lang)
        for alert in alerts
        if (alert.routes is None or route in alert.routes)
        and (alert.stops is None or not stops.isdisjoint(alert.stops))
        and _is_active(alert, subject.start, subject.end)
        and any(_fits(model, selector, subject, stops) for selector in alert.selectors)
    ]


def list_alerts(model: TimetableModel, live: Live, options: AlertOptions) -> AlertList:
    moment = _read_moment(model, options.at)
    alerts = [alert for alert in live.alerts if _is_active(alert, moment, moment)]
    if options.route is not None or options.station is not None:
        alerts = list(filter(Scope(model, live, options.route, options.station).holds, alerts))
    return {
        "items": [_view(model, alert, options.lang) for alert in alerts],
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


def _is_active(alert: Alert, first: int, last: int) -> bool:
    """At any time from the first moment to the last."""
    if not alert.periods:
        return True
    return any((start is None or start <= last) and (end is None or first < end) for start, end in alert.periods)


def _fits(model: TimetableModel, selector: Selector, subject: Subject, stops: set[int]) -> bool:
    return (
        (selector.routes is None or subject.route in selector.routes)
        and (selector.stops is None or not stops.isdisjoint(selector.stops))
        and (selector.trip_ids is None or subject.trip_id in selector.trip_ids)
        and (selector.day is None or subject.day == selector.day)
        and (selector.first_departures is None or subject.first_departure in selector.first_departures)
        and (selector.direction is None or _direction_of(model, subject.trip) == selector.direction)
    )


def _direction_of(model: TimetableModel, trip: int) -> int | None:
    return model.tables.trips["direction"][int(trip)] if trip >= 0 else None


def _view(model: TimetableModel, alert: Alert, lang: str | None) -> AlertView:
    text = model.timing.text
    return {
        "id": alert.id,
        "header": _in_language(alert.header, lang),
        "description": _in_language(alert.description, lang),
        "url": _in_language(alert.url, lang),
        "cause": alert.cause,
        "effect": alert.effect,
        "severity": alert.severity,
        "periods": [
            {"start": None if start is None else text(start), "end": None if end is None else text(end)}
            for start, end in alert.periods
        ],
        "concerns": cast(list[AlertConcern], list(map(dict, alert.concerns))),
    }


def _in_language(translations: Sequence[Translation], lang: str | None) -> str | None:
    """In that very language, or else in another region's form of it, or else the default."""
    if not translations:
        return None
    if lang and len(translations) > 1:
        wanted = lang.lower().replace("_", "-")
        related = [each for each in translations if each.language.partition("-")[0] == wanted.partition("-")[0]]
        exact = [each for each in related if each.language == wanted]
        translations = exact or related or translations
    return translations[0].text
