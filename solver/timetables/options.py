"""A timetable's options, and their defaults."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from solver.errors import InputError, Notice
from solver.names import Name
from solver.timetables.model.clocks import DAY, Moment, PlainClock, date_text
from solver.timetables.timetable import LONGEST_WAIT, Schedule, Timetable

MAX_WALK_RADIUS = 2000
LONGEST_LIST = 2**31  # the most seconds that a connection list may span, so that travel times fit in a cell


@dataclass(frozen=True)
class TimetableOptions:
    depart_at: Moment | None = None
    max_duration: int | None = None
    min_transfer: int | None = None
    walk_radius: int | None = None
    window: int | None = None
    percentile: int | None = None
    sources: Sequence[Name] | None = None
    targets: Sequence[Name] | None = None


@dataclass(frozen=True)
class Terms:
    """The options of one search, resolved."""

    time: int
    max_duration: int | None
    reach: int  # `max_duration`, or where there is none, more than any journey can take
    min_transfer: int
    walk_radius: int
    warnings: Sequence[Notice]

    def echo(self, timetable: Timetable, option: str = "depart_at") -> dict[str, Any]:
        return {
            option: timetable._time_text(self.time),
            "max_duration": self.max_duration,
            "min_transfer": self.min_transfer,
            "walk_radius": self.walk_radius,
        }


def default_depart_at(timetable: Timetable) -> int:
    timing = timetable._timing
    return timing.clock.local(timing.period.busiest, 8 * 3600) if isinstance(timing, Schedule) else timetable._extent[0]


def default_max_duration(timetable: Timetable) -> int | None:
    if not isinstance(timetable._timing, Schedule):
        return None
    return min(LONGEST_WAIT, DAY * max(1, -(-2 * timetable._extent[2] // DAY)))


def service_period(timetable: Timetable) -> tuple[int, int]:
    """From the first moment to the last, both included."""
    timing = timetable._timing
    if not isinstance(timing, Schedule):
        return timetable._extent[:2]
    start = min(timing.clock.local(timing.period.first, 0), timing.clock.service_start(timing.period.first))
    return start, timing.clock.local(timing.period.last + 1, 0) - 1


def running_period(timetable: Timetable) -> tuple[int, int]:
    """The same, with the trips that run on past the last service date."""
    first, last = service_period(timetable)
    if not isinstance(timetable._timing, Schedule):
        return first, last
    return first, max(last, timetable._timing.clock.service_start(timetable._timing.period.last) + timetable._extent[1])


def resolve(timetable: Timetable, options: TimetableOptions, option: str = "depart_at") -> Terms:
    """`options.depart_at` holds the time, and `option` is what the caller calls it."""
    timing = timetable._timing
    if options.depart_at is None:
        moment, warnings = default_depart_at(timetable), list[Notice]()
    elif isinstance(timing, Schedule):
        moment, warnings = _feed_time(timetable, timing, options.depart_at, option)
    else:
        moment, warnings = _list_time(timetable, timing, options.depart_at, option)
    return _terms(timetable, options, moment, warnings)


def resolve_at(timetable: Timetable, options: TimetableOptions, moment: int) -> Terms:
    """The same for a cursor's time, which may lie a little outside the service period."""
    first, last = running_period(timetable)
    slack = 2 * LONGEST_WAIT if isinstance(timetable._timing, Schedule) else 2 * LONGEST_LIST
    if not first - slack <= moment <= last + slack:
        raise InputError("`cursor` lies outside this timetable's service period. Ask again with a time.")
    return _terms(timetable, options, moment, [])


def _terms(timetable: Timetable, options: TimetableOptions, moment: int, warnings: list[Notice]) -> Terms:
    timing, is_feed = timetable._timing, isinstance(timetable._timing, Schedule)
    if isinstance(timing, Schedule):
        warnings += _date_warnings(timing, timing.clock.day_of(moment))
    longest = LONGEST_WAIT if is_feed else 2 * LONGEST_LIST - 2
    duration = bounded(options.max_duration, "max_duration", 0, longest, None)
    duration = default_max_duration(timetable) if duration is None else duration
    return Terms(
        moment,
        duration,
        longest if duration is None else duration,
        bounded(options.min_transfer, "min_transfer", 0, LONGEST_WAIT, 120 if is_feed else 0),
        bounded(options.walk_radius, "walk_radius", 0, MAX_WALK_RADIUS, 250 if is_feed else 0),
        warnings,
    )


def for_query(timetable: Timetable, moment: Moment | None) -> Moment | None:
    """A query on a feed defaults to now, where a job defaults to a busy morning."""
    return "now" if moment is None and isinstance(timetable._timing, Schedule) else moment


def bounded(value: int | None, option: str, least: int, most: int, default: Any) -> Any:
    if value is None:
        return default
    if not least <= value <= most or value != int(value):
        raise InputError(f"`{option}` must be a whole number from {least:,} to {most:,}.")
    return int(value)


def _feed_time(timetable: Timetable, schedule: Schedule, given: Moment, option: str) -> tuple[int, list[Notice]]:
    (start, end), now, period = service_period(timetable), int(time.time()), schedule.period
    is_current = start <= now <= end
    if given == "now":
        if is_current:
            return now, []
        message = f"The timetable runs from {_dates(schedule)}, not now. A busy morning was used instead."
        return default_depart_at(timetable), [Notice("now-outside-service-period", message)]
    moment = schedule.clock.read(given, option, schedule.clock.day_of(now) if is_current else period.busiest)
    if not start <= moment <= end:
        raise InputError(f"`{option}` is outside the service period, {_dates(schedule)}. Choose a time within it.")
    return moment, []


def _list_time(timetable: Timetable, clock: PlainClock, given: Moment, option: str) -> tuple[int, list[Notice]]:
    moment = int(time.time()) if given == "now" and clock.scale.utc else clock.read(given, option)
    first, last = service_period(timetable)
    period = f"The connections run from {clock.text(first)} to {clock.text(last)}"
    if max(last - moment, moment - first) > 2 * LONGEST_LIST - 4 * LONGEST_WAIT:
        raise InputError(f"{period}. Choose a `{option}` nearer to those.")
    missed = moment < first if option == "arrive_by" else moment > last
    return moment, [Notice("outside-service-period", f"{period}, so none can be taken.")] if missed else []


def _dates(schedule: Schedule) -> str:
    return f"{date_text(schedule.period.first)} to {date_text(schedule.period.last)}"


def _date_warnings(schedule: Schedule, day: int) -> list[Notice]:
    period, warnings = schedule.period, []
    trips = schedule.calendar.trips_on(day)
    if 4 * trips < period.most_trips:
        message = f"{date_text(day)} has {trips:,} trips, where {date_text(period.busiest)} has {period.most_trips:,}."
        warnings.append(Notice("little-service", message))
    if not (period.valid_from or day) <= day <= (period.valid_to or day):
        message = f"{date_text(day)} is outside the dates for which feed_info.txt vouches."
        warnings.append(Notice("outside-feed-dates", message))
    return warnings
