"""The alerts that a leg, a board item or a run carries. Each repeats them, so their number and size are bounded."""

import heapq
import math
from collections.abc import Sequence
from itertools import accumulate, takewhile
from typing import Annotated, NamedTuple

from typing_extensions import TypedDict

from solver.runtime.cancellation import checkpoint
from solver.runtime.lazy import cached_property
from solver.runtime.schema import About
from solver.timetables.model.alerts import Alert as LiveAlert
from solver.timetables.model.alerts import Selector
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.queries.alerts import Alert, alert_view, is_active

MOST_ALERTS = 10
MOST_CHARACTERS = 16_000
_SEVERITIES = ("severe", "warning", None, "info")


class WithAlerts(TypedDict):
    alerts: Annotated[list[Alert], About(f"The {MOST_ALERTS} most specific, if there are more.")]
    alerts_left_out: Annotated[int, About("How many are missing there, or shortened.", 0)]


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


class TrainAlerts:
    """For one answer."""

    def __init__(self, model: TimetableModel, alerts: Sequence[LiveAlert], lang: str | None) -> None:
        self._model, self._alerts, self._lang = model, alerts, lang
        self._views: dict[int, tuple[Alert, int]] = {}

    def of(self, subjects: Sequence[Subject]) -> WithAlerts:
        """An alert that concerns several of them ranks by its best fit."""
        checkpoint(len(self._alerts))
        fitting: dict[int, tuple[float, ...]] = {}
        for subject in subjects:
            for number, rank in self._fitting(subject).items():
                fitting[number] = min(rank, fitting.get(number, rank))
        kept = [self._view(number) for number in sorted(heapq.nsmallest(MOST_ALERTS, fitting, fitting.__getitem__))]
        total = sum(size for _, size in kept)
        share = total if total <= MOST_CHARACTERS else MOST_CHARACTERS // len(kept)
        return {
            "alerts": [view.copy() if size <= share else _shortened(view, share) for view, size in kept],
            "alerts_left_out": len(fitting) - sum(size <= share for _, size in kept),
        }

    def _fitting(self, subject: Subject) -> dict[int, tuple[float, ...]]:
        """By number, the alerts that concern it, each with a rank that is lowest for the most specific."""
        route, stops = subject.route, set(subject.stops)
        direction = self._model.tables.trips["direction"][int(subject.trip)] if subject.trip >= 0 else None
        ranks = {}
        for number, alert in enumerate(self._alerts):
            if (
                (alert.routes is None or route in alert.routes)
                and (alert.stops is None or not stops.isdisjoint(alert.stops))
                and is_active(alert, subject.start, subject.end)
                and (fits := [_breadth(each) for each in alert.selectors if _fits(each, subject, stops, direction)])
            ):
                ranks[number] = min(fits) + self._tie_breaks[number]
        return ranks

    @cached_property
    def _tie_breaks(self) -> list[tuple[float, ...]]:
        """An alert about a route is more specific than one about its agency, even if that has no other."""
        return [
            (not any(concern["route"] for concern in alert.concerns), _SEVERITIES.index(alert.severity))
            for alert in self._alerts
        ]

    def _view(self, number: int) -> tuple[Alert, int]:
        """With about its length as JSON."""
        if number not in self._views:
            view = alert_view(self._model, self._alerts[number], self._lang)
            self._views[number] = view, len(str(view))
        return self._views[number]


def _fits(selector: Selector, subject: Subject, stops: set[int], direction: int | None) -> bool:
    return (
        (selector.routes is None or subject.route in selector.routes)
        and (selector.stops is None or not stops.isdisjoint(selector.stops))
        and (selector.trip_ids is None or subject.trip_id in selector.trip_ids)
        and (selector.day is None or subject.day == selector.day)
        and (selector.first_departures is None or subject.first_departure in selector.first_departures)
        and selector.direction in (None, direction)
    )


def _breadth(selector: Selector) -> tuple[float, ...]:
    names_run = selector.trip_ids is not None or selector.first_departures is not None
    routes = math.inf if selector.routes is None else len(selector.routes)
    return not names_run, selector.stops is None, routes, selector.direction is None


def _shortened(alert: Alert, room: int) -> Alert:
    header, description, url = alert["header"], alert["description"], alert["url"]
    short: Alert = {
        **alert,
        "id": _cut(alert["id"], room // 16),
        "header": header and _cut(header, room // 8),
        "description": description and _cut(description, room // 2),
        "url": url if len(url or "") <= room // 8 else None,
        "periods": alert["periods"][: room // 1000],
        "communication_periods": alert["communication_periods"][: room // 1000],
        "concerns": [],
    }
    sizes = accumulate((len(str(concern)) for concern in alert["concerns"]), initial=len(str(short)))
    fitting = list(takewhile(lambda size: size <= room, sizes))[1:]
    short["concerns"] = alert["concerns"][: len(fitting)]
    return short


def _cut(text: str, length: int) -> str:
    return text if len(text) <= length else text[:length] + "…"
