"""The texts, dates and ids by which a message names things."""

from contextlib import suppress
from datetime import date
from functools import lru_cache

from solver.timetables.model.clocks import clock_seconds
from solver.timetables.model.feeds import id_prefix
from solver.timetables.model.ids import ids_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.realtime.faults import IgnoredError
from solver.timetables.realtime.wire import LAST_SECOND

_EPOCH = date(1970, 1, 1)


def read_date(text: str) -> int | None:
    """Days since 1970, or None if no date is given."""
    if not text:
        return None
    if (day := day_of(text)) is not None:
        return day
    raise IgnoredError("bad-start")


def day_of(text: str) -> int | None:
    """The same, but None if the text is no date."""
    text = text.strip()
    return _parsed_day(text) if len(text) <= len("2030-05-06") else None


@lru_cache(maxsize=64)
def _parsed_day(text: str) -> int | None:
    with suppress(ValueError):
        return (date.fromisoformat(text) - _EPOCH).days
    return None


def read_clock(text: str) -> int | None:
    if not text:
        return None
    if (seconds := clock_seconds(text)) is None:
        raise IgnoredError("bad-start")
    return seconds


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
