"""The texts, dates and ids by which a message names things."""

import re
from contextlib import suppress
from datetime import date
from functools import lru_cache

from solver.timetables.model.feeds import id_prefix
from solver.timetables.model.ids import ids_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.realtime.faults import IgnoredError
from solver.timetables.realtime.wire import LAST_SECOND

_CLOCK = re.compile(r"([0-9]{1,3}):([0-5][0-9])(?::([0-5][0-9]))?")
_EPOCH = date(1970, 1, 1)


def read_date(text: str) -> int | None:
    """Days since 1970, or None if no date is given."""
    if not text:
        return None
    if len(text) <= len("2030-05-06") and (day := _day_of(text)) is not None:
        return day
    raise IgnoredError("bad-start")


@lru_cache(maxsize=64)
def _day_of(text: str) -> int | None:
    with suppress(ValueError):
        return (date.fromisoformat(text) - _EPOCH).days
    return None


def read_clock(text: str) -> int | None:
    if not text:
        return None
    if not (match := _CLOCK.fullmatch(text.strip())):
        raise IgnoredError("bad-start")
    return 3600 * int(match[1]) + 60 * int(match[2]) + int(match[3] or 0)


def read_moment(number: int) -> int | None:
    return (number // 1000 if number > LAST_SECOND else max(number, -LAST_SECOND)) or None


class FeedIds:
    """A message's ids, which are those of the feed with this label, or without one those of any feed."""

    def __init__(self, model: TimetableModel, label: str | None) -> None:
        self.prefix = "" if label is None else id_prefix(label)
        self._trips, self._routes = ids_of(model, "trips"), ids_of(model, "routes")

    def trips(self, trip_id: str) -> list[int]:
        return self._trips.matches(self.prefix + trip_id) if trip_id else []

    def routes(self, route_id: str) -> list[int]:
        return self._routes.matches(self.prefix + route_id) if route_id else []
