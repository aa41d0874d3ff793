"""When a connection list's trips run: once, at the times that its file gives."""

import time
from collections.abc import Callable, Iterator
from dataclasses import asdict
from typing import Any

import numpy as np

from solver.kernels.arrays import Bools, Int64s
from solver.runtime.errors import InputError, Notice
from solver.runtime.lazy import cached_property
from solver.timetables.model.activity import Activity
from solver.timetables.model.clocks import PlainClock
from solver.timetables.model.feeds import FeedFacts
from solver.timetables.model.live_runs import NO_TRIP
from solver.timetables.model.run_names import TripEnds, mark_of
from solver.timetables.model.tables import Tables
from solver.timetables.model.timing import Days, Run, ServiceDate, Timing
from solver.timetables.options import LONGEST_WAIT, Moment
from solver.values.scales import Scale

LONGEST_LIST = 2**31
"""The most seconds that a connection list may span, so that travel times fit in a cell."""


class ListTiming(Timing):
    usual_min_transfer = 0
    usual_walk_radius = 0
    longest_duration = 2 * LONGEST_LIST - 2
    cursor_slack = 2 * LONGEST_LIST
    default_query_time = None

    def __init__(self, tables: Tables, scale: Scale) -> None:
        super().__init__(tables)
        self._clock = PlainClock(scale)
        self._ends = TripEnds(tables)
        self._trip_ids = tables.trips["id"]

    @classmethod
    def from_parts(cls, tables: Tables, parts: dict[str, Any]) -> "ListTiming":
        return cls(tables, Scale(**parts["scale"]))

    def stored_parts(self) -> dict[str, Any]:
        return {"scale": asdict(self._clock.scale)}

    def feed_facts(self) -> list[FeedFacts]:
        return []

    def text(self, time: int) -> str | int:
        return self._clock.text(time)

    def read_time(self, given: Moment, option: str) -> tuple[int, list[Notice]]:
        means_now = given == "now" and self._clock.scale.utc
        moment = int(time.time()) if means_now else self._clock.read(given, option)
        first, last = self.running_period
        period = f"The connections run from {self.text(first)} to {self.text(last)}"
        if max(last - moment, moment - first) > 2 * LONGEST_LIST - 4 * LONGEST_WAIT:
            raise InputError(f"{period}. Choose a `{option}` nearer to those.")
        missed = moment < first if option == "arrive_by" else moment > last
        return moment, [Notice("outside-service-period", f"{period}, so none can be taken.")] if missed else []

    def date_warnings(self, time: int) -> list[Notice]:
        return []

    def _lull(self, start: int, stop: int) -> str | None:
        if self._activity.under_way(start, stop):
            return None
        return f"Nothing runs from {self.text(start)} to {self.text(stop)}."

    @cached_property
    def _activity(self) -> Activity:
        return Activity.of(self.starts.begins, self.starts.ends)

    @property
    def default_depart_at(self) -> int:
        return self.first_departure

    @property
    def default_max_duration(self) -> None:
        return None

    @property
    def running_period(self) -> tuple[int, int]:
        return self.first_departure, self.last_arrival

    def days_covering(self, start: int, stop: int) -> Days:
        return 0, 0

    def moments_of(self, days: Days) -> tuple[int, int]:
        return self.running_period

    def service_dates(self, days: Days) -> Iterator[ServiceDate]:
        yield ServiceDate(day=0, zero=0, starts=np.arange(len(self.starts.trip)))

    def service_start(self, day: int, trip: int = NO_TRIP) -> int:
        return 0

    def shifts_on(self, day: int, rows: Int64s) -> Int64s:
        return self.starts.shift[rows]

    def services_running(self, day: int) -> Bools:
        return np.array([day == 0])

    def name_run(self, run: Run, trip_id: str | None) -> list[Any]:
        """By position, since a list's trips need no ids, and by when and where the run starts."""
        return [run.trip, self.starts.begins.item(run.trip), self._mark(run.trip)]

    def find_run(self, name: list[Any], trip_with_id: Callable[[str], int | None]) -> Run | None:
        trip = self._trip_starting(*name) if list(map(type, name)) == [int, int, int] else None
        return None if trip is None else Run(trip=trip, day=0, shift=self.starts.shift.item(trip))

    def _trip_starting(self, position: int, start: int, mark: int) -> int | None:
        """A new edition moves the positions, so they only tell apart trips that start alike."""
        begins = self.starts.begins
        if 0 <= position < len(begins) and begins.item(position) == start and self._mark(position) == mark:
            return position
        alike: list[int] = [trip for trip in np.flatnonzero(begins == start).tolist() if self._mark(trip) == mark]
        return alike[0] if len(alike) == 1 else None

    def _mark(self, trip: int) -> int:
        """A trip without an id is known by where it goes."""
        return mark_of(self._ends.origin(trip), self._trip_ids[trip] or self._ends.terminus(trip))
