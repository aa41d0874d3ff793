"""A timetable: its trips once each, with the calendar that says when they run."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np
import polars as pl

from solver.compiled import Array
from solver.errors import Notice
from solver.limits import DEFAULT_LIMITS, Limits
from solver.memo import MEMO
from solver.names import Names
from solver.timetables.model.calendar import Calendar
from solver.timetables.model.clocks import PlainClock, ZonedClock, date_text

Value = TypeVar("Value")

ANY = -1
"""In a transfer rule: no trip or route is named, or no time is given."""
RULE_COLUMNS = ("from_stop", "to_stop", "from_trip", "to_trip", "from_route", "to_route", "direct", "type", "seconds")
LONGEST_WAIT = 604_800


class Tables(NamedTuple):
    """Rows refer to each other by position."""

    stations: pl.DataFrame  # id, name, lat, lon, timezone, min_transfer
    stops: pl.DataFrame  # id, name, lat, lon, platform, station
    routes: pl.DataFrame  # id, name, type, color
    trips: pl.DataFrame  # id, train, headsign, route (or -1), service, call_count
    calls: pl.DataFrame  # stop, arrival, departure, boards, alights, headsign; trip after trip, in order
    starts: pl.DataFrame  # trip, shift: each start on a service date, as seconds to add to the trip's calls
    rules: pl.DataFrame  # RULE_COLUMNS, for each pair of stops; `direct` counts those not named by their station


@dataclass(frozen=True)
class Period:
    """A feed's dates, as days since 1970."""

    first: int
    last: int
    busiest: int
    most_trips: int
    valid_from: int | None  # as feed_info.txt says
    valid_to: int | None


@dataclass(frozen=True)
class Schedule:
    """What a GTFS feed has and a connection list, whose trips run once, has not."""

    clock: ZonedClock
    calendar: Calendar
    period: Period


@dataclass(eq=False, repr=False)
class Timetable:
    """Stations and trips. `solver.read_timetable` makes one; attributes with an underscore are internal."""

    _tables: Tables
    _timing: Schedule | PlainClock
    warnings: Sequence[Notice] = ()
    _limits: Limits = DEFAULT_LIMITS

    def __post_init__(self) -> None:
        self._owner = MEMO.new_owner(self)

    @property
    def station_count(self) -> int:
        return len(self._tables.stations)

    @property
    def trip_count(self) -> int:
        return len(self._tables.trips)

    @property
    def stations(self) -> list[dict[str, Any]]:
        """Each station's id, name, lat and lon, in the order of the matrix."""
        return self._tables.stations.select("id", "name", "lat", "lon").to_dicts()

    @property
    def timezone(self) -> str | None:
        return self._timing.clock.zone_name if isinstance(self._timing, Schedule) else None

    @property
    def first_date(self) -> str | None:
        return date_text(self._timing.period.first) if isinstance(self._timing, Schedule) else None

    @property
    def last_date(self) -> str | None:
        return date_text(self._timing.period.last) if isinstance(self._timing, Schedule) else None

    def __repr__(self) -> str:
        return f"<Timetable: {self.station_count:,} stations, {self.trip_count:,} trips>"

    @cached_property
    def _names(self) -> Names:
        return Names(self._tables.stations["id"])

    @cached_property
    def _time_text(self) -> Callable[[int], str | int]:
        return self._timing.clock.text if isinstance(self._timing, Schedule) else self._timing.text

    @cached_property
    def _first_call(self) -> Array:
        """By trip, and one more for the end."""
        return np.concatenate([[0], np.cumsum(self._tables.trips["call_count"].to_numpy(), dtype=np.int64)])

    @cached_property
    def _calls(self) -> dict[str, Array]:
        calls = self._tables.calls.drop("headsign")
        trip = np.repeat(np.arange(self.trip_count, dtype=np.int32), np.diff(self._first_call))
        return {column.name: column.to_numpy() for column in calls.iter_columns()} | {"trip": trip}

    @cached_property
    def _starts(self) -> dict[str, Array]:
        """For each start: trip, shift, service, and its first departure and last arrival."""
        trip, shift = (self._tables.starts[name].to_numpy() for name in ("trip", "shift"))
        return {
            "trip": trip,
            "shift": shift,
            "service": self._tables.trips["service"].to_numpy()[trip],
            "begins": shift + self._calls["departure"][self._first_call[trip]],
            "ends": shift + self._calls["arrival"][self._first_call[trip + 1] - 1],
        }

    @cached_property
    def _extent(self) -> tuple[int, int, int]:
        """The first departure, the last arrival and the longest trip. For a feed, within a service date."""
        begins, ends = self._starts["begins"], self._starts["ends"]
        return int(begins.min()), int(ends.max()), int((ends - begins).max())

    def _memo(self, key: Hashable, build: Callable[[], Value]) -> Value:
        """Something derived from this timetable, kept while it lives and the process has room."""
        value: Value = MEMO.get((self._owner, key), build, memory_of)
        return value


def memory_of(value: Any) -> int:
    if isinstance(value, np.ndarray):
        return value.nbytes
    if isinstance(value, pl.DataFrame):
        return int(value.estimated_size())
    if isinstance(value, tuple):
        return sum(map(memory_of, value))
    return int(getattr(value, "memory", 100))
