"""How a timetable's times are written. Inside, every time is a whole number of seconds on one line."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

from solver.files.values import read_value
from solver.runtime.errors import InputError, shown
from solver.runtime.lazy import cached_property
from solver.timetables.options import Moment
from solver.values.scales import Scale, clock_text

DAY = 86400

_EPOCH = datetime(1970, 1, 1)
_SECOND = timedelta(seconds=1)
# Python's dates end at these years, and a journey may reach some days further than its query.
_EARLIEST, _LATEST = ((datetime(year, 1, 1) - _EPOCH) // _SECOND for year in (2, 9999))
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d")
_CLOCK = re.compile(r"([0-9]{1,3}):([0-5][0-9])(?::([0-5][0-9]))?")
_FORMS = {
    "integer": "a whole number",
    "clock": "a clock time such as 8:05",
    "timestamp": "a timestamp such as 2024-03-01T08:05:00",
}


def date_text(day: int) -> str:
    return (date(1970, 1, 1) + timedelta(day)).isoformat()


def clock_seconds(text: str) -> int | None:
    """Of a time of a service date, such as 7:00 or 25:10:30. None if the text is none."""
    match = _CLOCK.fullmatch(text.strip())
    return None if match is None else 3600 * int(match[1]) + 60 * int(match[2]) + int(match[3] or 0)


@dataclass(frozen=True)
class ZonedClock:
    """A GTFS feed's: seconds since 1970, shown in the agency's zone."""

    zone_name: str

    @cached_property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.zone_name)

    def day_of(self, time: int) -> int:
        offset = datetime.fromtimestamp(min(max(time, _EARLIEST), _LATEST), self.zone).utcoffset()
        return (time + (offset or timedelta()) // _SECOND) // DAY

    def local(self, day: int, seconds: int) -> int:
        """When the wall clock first shows that time of that day."""
        wall = day * DAY + seconds
        offset = self.zone.utcoffset(_EPOCH + min(max(wall, _EARLIEST), _LATEST) * _SECOND)
        return wall - (offset or timedelta()) // _SECOND

    def service_start(self, day: int) -> int:
        """What a service date's times count from. It is not midnight when the clocks change."""
        return _service_start(self, day)

    def read(self, value: Moment, option: str, usual_day: int) -> int:
        """A clock time alone is taken on `usual_day`."""
        time, scale = _read_moment(value, option)
        if scale.type == "clock":
            time += usual_day * DAY
        elif scale.type != "timestamp":
            raise InputError(f"`{option}` must be {_FORMS['timestamp']}, not {shown(value)}.")
        if not _EARLIEST <= time <= _LATEST:
            raise InputError(f"`{option}` must lie in the years 2 to 9998.")
        if scale.utc:
            return time
        placed = self.local(0, time)
        if datetime.fromtimestamp(placed, self.zone).replace(tzinfo=None) != _EPOCH + time * _SECOND:
            raise InputError(
                f"{shown(value)} does not occur in {self.zone_name}: the clocks skip it. Give another `{option}`."
            )
        return placed


@dataclass(frozen=True)
class PlainClock:
    """A connection list's: whole numbers, clock times or timestamps, as its file had them."""

    scale: Scale

    def text(self, time: int) -> str | int:
        if self.scale.type == "integer":
            return time
        # A walk may start before the midnight that clock times count from.
        if self.scale.type == "clock":
            return ("-" if time < 0 else "") + clock_text(abs(time))
        return str(self.scale.json(time * 10**6))

    def read(self, value: Moment, option: str) -> int:
        before_midnight = clock_seconds(value[1:]) if isinstance(value, str) and value.startswith("-") else None
        if self.scale.type == "clock" and before_midnight is not None:
            return -before_midnight
        time, scale = _read_moment(value, option)
        if (scale.type, scale.utc) != (self.scale.type, self.scale.utc):
            offset = {True: " with an offset", False: " without an offset"}[self.scale.utc]
            form = _FORMS[self.scale.type] + (offset if self.scale.type == "timestamp" else "")
            raise InputError(f"`{option}` must be {form}, as this timetable's times are, not {shown(value)}.")
        return time


@lru_cache(maxsize=1 << 15)
def zoned_text(time: int, zone: ZoneInfo) -> str:
    return datetime.fromtimestamp(time, zone).isoformat()


@lru_cache(maxsize=1024)
def _service_start(clock: ZonedClock, day: int) -> int:
    return clock.local(day, DAY // 2) - DAY // 2


def _read_moment(value: Moment, option: str) -> tuple[int, Scale]:
    """Seconds, without any fraction. Timestamps count from 1970, in UTC if they have an offset."""
    if isinstance(value, str) and _ISO.match(value):
        with suppress(ValueError):  # a thousand times faster than the reader of every spelling
            value = datetime.fromisoformat(value)
    if isinstance(value, datetime):
        utc = value.utcoffset() is not None
        return (value - _EPOCH.replace(tzinfo=UTC if utc else None)) // _SECOND, Scale("timestamp", utc)
    time, scale = read_value(value, option)
    return int(time) // scale.ticks, scale
