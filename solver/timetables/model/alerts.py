"""A service alert, with what it concerns resolved against a timetable."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple


class Translation(NamedTuple):
    language: str  # in lower case, or empty
    text: str


class ActivePeriod(NamedTuple):
    """Unix seconds. The end is not part of it, and None leaves a side open."""

    start: int | None
    end: int | None


class Selector(NamedTuple):
    """One thing that an alert concerns. All its parts must fit, and a part that is None fits everything."""

    routes: frozenset[int] | None  # those that fit its agency, route and route type
    stops: frozenset[int] | None
    direction: int | None
    trip_ids: frozenset[str] | None  # not rows, since an added trip has none
    day: int | None
    first_departures: frozenset[int] | None  # seconds of the service date


@dataclass(frozen=True, slots=True)
class Alert:
    id: str
    header: tuple[Translation, ...]  # in each of these three, the first is the default
    description: tuple[Translation, ...]
    url: tuple[Translation, ...]
    cause: str | None
    effect: str | None
    severity: str | None
    periods: tuple[ActivePeriod, ...]  # in which it is in effect; none means always
    communication_periods: tuple[ActivePeriod, ...]  # in which it is announced
    concerns: tuple[Mapping[str, Any], ...]  # every selector as answers show it
    selectors: tuple[Selector, ...]  # those that can fit something in this timetable
    # The routes and the stops of all selectors together, which rule out most alerts at a glance.
    routes: frozenset[int] | None
    stops: frozenset[int] | None
