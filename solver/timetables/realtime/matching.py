"""Which run, and which stop, a GTFS-Realtime message means."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from functools import cache
from typing import Any

import numpy as np

from solver.kernels.arrays import Int64s
from solver.timetables.model.clocks import DAY
from solver.timetables.model.feed_timing import FeedTiming
from solver.timetables.model.feeds import id_prefix
from solver.timetables.model.ids import ids_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.timing import Run
from solver.timetables.realtime.faults import IgnoredError
from solver.timetables.realtime.times import FARTHEST_MOVE

_CLOCK = re.compile(r"([0-9]{1,3}):([0-5][0-9])(?::([0-5][0-9]))?")
_EPOCH = date(1970, 1, 1)


def read_date(text: str) -> int | None:
    """Days since 1970, or None if no date is given."""
    if not text:
        return None
    with suppress(ValueError, TypeError):
        return (date.fromisoformat(text) - _EPOCH).days
    raise IgnoredError("bad-start")


def read_clock(text: str) -> int | None:
    if not text:
        return None
    if not isinstance(text, str) or not (match := _CLOCK.fullmatch(text.strip())):
        raise IgnoredError("bad-start")
    return 3600 * int(match[1]) + 60 * int(match[2]) + int(match[3] or 0)


class Matcher:
    """`label` is the feed whose ids the message uses, and `now` the time of the message."""

    def __init__(self, model: TimetableModel, timing: FeedTiming, label: str | None, now: int) -> None:
        self._model = model
        self._timing = timing
        self.prefix = "" if label is None else id_prefix(label)
        self._now = now
        self._first_start = timing.starts.trip.searchsorted(np.arange(model.trip_count + 1))
        self._running = cache(timing.services_running)
        self._trips, self._routes, self._stops = (ids_of(model, table) for table in ("trips", "routes", "stops"))
        self._has_frequencies = model.tables.trips["has_frequencies"].to_numpy()
        self.stop = cache(self._stop)
        self.is_stop_id = cache(self._is_stop_id)

    def full_id(self, given: str) -> str:
        return f"{self.prefix}{given}"

    def trip(self, trip_id: str) -> int | None:
        return _only(self._trips.matches(self.full_id(trip_id)))

    def route(self, route_id: str) -> int | None:
        return _only(self._routes.matches(self.full_id(route_id)))

    def _is_stop_id(self, stop_id: str) -> bool:
        return len(self._stops.matches(self.full_id(stop_id))) == 1

    def has_frequencies(self, trip: int) -> bool:
        return bool(self._has_frequencies[trip])

    def runs_meant(self, descriptor: Any) -> Iterator[Run]:
        """The run that a TripDescriptor names, and then the same start on the service date before."""
        day = read_date(descriptor.start_date)
        if descriptor.trip_id:
            trip = self.trip(descriptor.trip_id)
            if trip is None:
                raise IgnoredError("unknown-trip")
            start = read_clock(descriptor.start_time) if self.has_frequencies(trip) else None
            row, day = self._nearest(trip, day, start)
        else:
            row, day = self._by_route(descriptor, day)
        yield self._run(row, day)
        if self._runs_on(row, day - 1):
            yield self._run(row, day - 1)

    def _stop(self, stop_id: str) -> int | None:
        """A station's id stands for its first stop."""
        if (stop := _only(self._stops.matches(self.full_id(stop_id)))) is not None:
            return stop
        station = _only(ids_of(self._model, "stations").matches(self.full_id(stop_id)))
        return None if station is None else int(np.argmax(self._model.station_of_stop == station))

    def _nearest(self, trip: int, day: int | None, start: int | None) -> tuple[int, int]:
        """The row of `Starts` and the date of the run that is nearest to the start given, and then to now."""
        starts = self._timing.starts
        rows = range(self._first_start.item(trip), self._first_start.item(trip + 1))
        if start is not None and rows:
            nearest = int(np.abs(starts.begins[rows.start : rows.stop] - start).argmin())
            rows = rows[nearest : nearest + 1]
        found = [
            (self._seconds_from_now(row, tried), row, tried)
            for tried in (self._days_near_now(trip) if day is None else [day])
            if rows and self._runs_on(rows[0], tried)
            for row in rows
        ]
        if not found or (day is None and min(found)[0] > FARTHEST_MOVE):
            raise IgnoredError("unknown-run")
        return min(found)[1:]

    def _by_route(self, descriptor: Any, day: int | None) -> tuple[int, int]:
        route, start = self.route(descriptor.route_id), read_clock(descriptor.start_time)
        if route is None or day is None or start is None:
            raise IgnoredError("unclear-run")
        trips, starts = self._model.tables.trips, self._timing.starts
        rows: Int64s = np.flatnonzero(starts.begins == start)
        fits = trips["route"].to_numpy()[starts.trip[rows]] == route
        if descriptor.HasField("direction_id"):
            fits &= trips["direction"].gather(starts.trip[rows]).to_numpy() == descriptor.direction_id
        row = _only([row for row in rows[fits].tolist() if self._runs_on(row, day)])
        if row is None:
            raise IgnoredError("unclear-run")
        return row, day

    def _days_near_now(self, trip: int) -> range:
        today = self._timing.zones.clock_of(trip).day_of(self._now)
        return range(today - self._timing.last_arrival // DAY - 1, today + 2)

    def _seconds_from_now(self, row: int, day: int) -> int:
        starts = self._timing.starts
        now = self._now - self._timing.service_start(day, starts.trip.item(row))
        return int(max(starts.begins.item(row) - now, now - starts.ends.item(row), 0))

    def _runs_on(self, row: int, day: int) -> bool:
        period = self._timing.period
        return period.first <= day <= period.last and bool(self._running(day)[self._timing.starts.service[row]])

    def _run(self, row: int, day: int) -> Run:
        starts = self._timing.starts
        trip = starts.trip.item(row)
        return Run(trip, day, self._timing.service_start(day, trip) + starts.shift.item(row))


def _only(rows: list[int]) -> int | None:
    return rows[0] if len(rows) == 1 else None
