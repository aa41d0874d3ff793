"""When a GTFS feed's trips run: on the dates of a calendar, in a time zone. Several feeds may have one each."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from functools import lru_cache, partial
from typing import Any

import numpy as np

from solver.kernels.arrays import Bools, Int64s
from solver.runtime.errors import InputError, Notice, shown
from solver.runtime.lazy import cached_property
from solver.timetables.model.activity import Activity
from solver.timetables.model.calendar import Calendar
from solver.timetables.model.clocks import DAY, date_text, zoned_text
from solver.timetables.model.feed_zones import FeedZones
from solver.timetables.model.feeds import FeedFacts, MergedFeed, Period
from solver.timetables.model.live_runs import NO_TRIP
from solver.timetables.model.run_names import TripEnds, mark_of
from solver.timetables.model.tables import Tables
from solver.timetables.model.timing import Days, Run, ServiceDate, Starts, Timing
from solver.timetables.options import LONGEST_WAIT, Moment

_CLOCK_CHANGE_MARGIN = 7200  # covers the zones whose clocks change across midnight
_HOUR = 3600
_USUAL_HOUR = 8
_HARDLY_ANY = 0.1  # of the runs at a busy time
_REMEMBERED_DAYS = 64


class FeedTiming(Timing):
    usual_min_transfer = 120
    usual_walk_radius = 250
    longest_duration = LONGEST_WAIT
    cursor_slack = 2 * LONGEST_WAIT
    default_query_time = "now"

    def __init__(
        self, tables: Tables, zone: str, calendar: Calendar, period: Period, feeds: Sequence[MergedFeed] = ()
    ) -> None:
        """`feeds` is empty unless there are several."""
        super().__init__(tables)
        self.zones = FeedZones(tables, zone, feeds)
        self.clock = self.zones.clocks[0]
        self.calendar = calendar
        self.period = period
        self.timezone = zone
        self.first_date = date_text(period.first)
        self.last_date = date_text(period.last)
        self.labels = [feed.label for feed in feeds]
        self._feeds = feeds
        self._ends = TripEnds(tables)
        self._feed_warnings = lru_cache(_REMEMBERED_DAYS)(partial(_feed_warnings, calendar, feeds))
        self._activity = lru_cache(_REMEMBERED_DAYS)(partial(_activity, self.starts, calendar, self.zones))

    @classmethod
    def from_parts(cls, tables: Tables, parts: dict[str, Any]) -> "FeedTiming":
        calendar = Calendar(parts["weekly"], parts["exceptions"], parts["trip_counts"])
        feeds = [MergedFeed(**feed | {"period": Period(**feed["period"])}) for feed in parts["merged_feeds"]]
        return cls(tables, parts["zone"], calendar, Period(**parts["period"]), feeds)

    def stored_parts(self) -> dict[str, Any]:
        return {
            "zone": self.clock.zone_name,
            "period": asdict(self.period),
            "weekly": self.calendar.weekly,
            "exceptions": self.calendar.exceptions,
            "trip_counts": self.calendar.trip_counts,
            "merged_feeds": [asdict(feed) for feed in self._feeds],
        }

    def feed_facts(self) -> list[FeedFacts]:
        if not self._feeds:
            return [_facts(None, self.period, int(self.calendar.trip_counts.sum()))]
        return [_facts(feed.label, feed.period, feed.trip_count) for feed in self._feeds]

    def text(self, time: int) -> str:
        return zoned_text(time, self.clock.zone)

    def read_time(self, given: Moment, option: str) -> tuple[int, list[Notice]]:
        start, end = self._service_period
        now = int(time.time())
        is_current = start <= now <= end
        if given == "now" and is_current:
            return now, []
        if given == "now":
            message = f"The timetable runs from {self._dates}, not now. A busy time was used instead."
            return self.default_depart_at, [Notice("now-outside-service-period", message)]
        usual_day = self.clock.day_of(now) if is_current else self.period.busiest
        moment = self.clock.read(given, option, usual_day)
        if not start <= moment <= end:
            raise InputError(f"`{option}` is outside the service period, {self._dates}. Choose a time within it.")
        return moment, []

    def date_warnings(self, time: int) -> list[Notice]:
        period = self.period
        day = self.clock.day_of(time)
        trips = self.calendar.trips_on(day)
        warnings = []
        if 4 * trips < period.most_trips:
            busiest = f"{date_text(period.busiest)} has {period.most_trips:,}"
            warnings.append(Notice("little-service", f"{date_text(day)} has {trips:,} trips, where {busiest}."))
        if not period.vouches_for(day):
            warnings.append(Notice("outside-feed-dates", _unvouched(day)))
        if self._feeds:
            days = {clock.zone_name: clock.day_of(time) for clock in self.zones.clocks}
            warnings += self._feed_warnings(tuple(days.get(feed.zone or "", day) for feed in self._feeds))
        return warnings

    def _lull(self, start: int, stop: int) -> str | None:
        """It is held against as long a span from the default time, but at most a day."""
        busy = self.default_depart_at
        usual = self._activity(self.period.busiest).under_way(busy, busy + min(stop - start, DAY))
        count = 0
        for day in range((start - self.last_arrival) // DAY - 1, stop // DAY + 2):  # whatever the zone
            count += self._activity(day).under_way(start, stop)
            if count > _HARDLY_ANY * usual:
                return None
        return (
            f"{'Hardly anything' if count else 'Nothing'} runs from {self.text(start)} to {self.text(stop)}. "
            f"A busy time is {self.text(busy)}."
        )

    @cached_property
    def default_depart_at(self) -> int:
        """On the busiest date: 08:00, or the hour in which most runs start if hardly any do from 08:00."""
        day = self.period.busiest
        rows = np.flatnonzero(self.calendar.running(day)[self.starts.service])
        begins = self.zones.service_starts(day, self.starts.trip[rows]) + self.starts.begins[rows]
        last_hour = 24 * (self.period.last - day) + 23
        hours = ((begins - self.clock.service_start(day)) // _HOUR).clip(0, last_hour)
        counts = np.bincount(hours, minlength=_USUAL_HOUR + 1)
        hour = _USUAL_HOUR if counts[_USUAL_HOUR] > _HARDLY_ANY * counts.max() else int(counts.argmax())
        return self.clock.service_start(day) + hour * _HOUR

    @cached_property
    def default_max_duration(self) -> int:
        longest_trip = int((self.starts.ends - self.starts.begins).max())
        days = max(1, math.ceil(2 * longest_trip / DAY))
        return min(LONGEST_WAIT, days * DAY)

    @cached_property
    def running_period(self) -> tuple[int, int]:
        first, last = self._service_period
        return first, max(
            last, *(clock.service_start(self.period.last) + self.last_arrival for clock in self.zones.clocks)
        )

    def days_covering(self, start: int, stop: int) -> Days:
        return self.clock.day_of(start), self.clock.day_of(stop)

    def moments_of(self, days: Days) -> tuple[int, int]:
        first, last = days
        return self.clock.local(first, 0) - _CLOCK_CHANGE_MARGIN, self.clock.local(last + 1, 0) + _CLOCK_CHANGE_MARGIN

    def service_dates(self, days: Days) -> Iterator[ServiceDate]:
        starts = self.starts
        start, stop = self.moments_of(days)
        for number, clock in enumerate(self.zones.clocks):
            in_zone = self.zones.of_trip[starts.trip] == number
            first, last = (clock.day_of(start), clock.day_of(stop)) if number else days
            for day in range(first - self.last_arrival // DAY - 1, last + 2):
                zero = clock.service_start(day)
                under_way = in_zone & (starts.ends >= start - zero) & (starts.begins <= stop - zero)
                yield ServiceDate(day, zero, np.flatnonzero(under_way & self.calendar.running(day)[starts.service]))

    def service_start(self, day: int, trip: int = NO_TRIP) -> int:
        return self.zones.clock_of(trip).service_start(day)

    def shifts_on(self, day: int, rows: Int64s) -> Int64s:
        shifts: Int64s = self.zones.service_starts(day, self.starts.trip[rows]) + self.starts.shift[rows]
        return shifts

    def services_running(self, day: int) -> Bools:
        return self.calendar.running(day)

    def name_run(self, run: Run, trip_id: str | None) -> list[Any]:
        """By the feed's own id, so that the name outlives a new edition, and by when and where the run starts."""
        offset = run.shift - self.service_start(run.day, run.trip)
        start = offset + self._ends.departure(run.trip)
        return [trip_id, run.day, offset, start, mark_of(self._ends.origin(run.trip))]

    def find_run(self, name: list[Any], trip_with_id: Callable[[str], int | None]) -> Run | None:
        if list(map(type, name)) != [str, int, int, int, int]:
            return None
        trip_id, day, _, start, mark = name
        trip = trip_with_id(trip_id)
        if trip is None or not self.period.first <= day <= self.period.last or mark != mark_of(self._ends.origin(trip)):
            return None
        offset = start - self._ends.departure(trip)  # an edition may count a trip's frequencies from another time
        own = slice(*self.starts.trip.searchsorted([trip, trip + 1]))
        if offset in self.starts.shift[own] and self.calendar.running(day)[self.starts.service[own.start]]:
            return Run(trip, day, self.service_start(day, trip) + offset)
        return None

    @cached_property
    def _service_period(self) -> tuple[int, int]:
        """From the first moment of the first date to the last of the last, in any of the zones."""
        first, last, clocks = self.period.first, self.period.last, self.zones.clocks
        start = min(min(clock.local(first, 0), clock.service_start(first)) for clock in clocks)
        return start, max(clock.local(last + 1, 0) for clock in clocks) - 1

    @property
    def _dates(self) -> str:
        return f"{self.first_date} to {self.last_date}"


def _facts(label: str | None, period: Period, trip_count: int) -> FeedFacts:
    return FeedFacts(
        label=label, first_date=date_text(period.first), last_date=date_text(period.last), trip_count=trip_count
    )


def _activity(starts: Starts, calendar: Calendar, zones: FeedZones, day: int) -> Activity:
    """Of the runs of one service date."""
    rows = np.flatnonzero(calendar.running(day)[starts.service])
    zeros = zones.service_starts(day, starts.trip[rows])
    return Activity.of(zeros + starts.begins[rows], zeros + starts.ends[rows])


def _feed_warnings(calendar: Calendar, feeds: Sequence[MergedFeed], days: tuple[int, ...]) -> list[Notice]:
    """Doubts about each of several feeds on its own day."""
    running = {day: calendar.running(day) for day in set(days)}
    warnings = []
    for feed, day in zip(feeds, days, strict=True):
        if not running[day][feed.services].any():
            dates = f"{date_text(feed.period.first)} to {date_text(feed.period.last)}"
            message = f"Feed {shown(feed.label)} has no service on {date_text(day)}. It runs from {dates}."
            warnings.append(Notice("feed-without-service", message, examples=[feed.label]))
        elif not feed.period.vouches_for(day):
            message = f"Feed {shown(feed.label)}: {_unvouched(day)}"
            warnings.append(Notice("outside-feed-dates", message, examples=[feed.label]))
    return warnings


def _unvouched(day: int) -> str:
    return f"{date_text(day)} is outside the dates for which feed_info.txt vouches."
