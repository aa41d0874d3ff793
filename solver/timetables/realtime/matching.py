"""Which run a trip update means. docs/live-rules.md has the rules."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from solver.kernels.ranges import range_bounds
from solver.timetables.model.clocks import DAY
from solver.timetables.model.copies import overlap_of
from solver.timetables.model.feed_timing import FeedTiming
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.timing import Run
from solver.timetables.realtime.calls import WEIGHT_OF_THE_PAST
from solver.timetables.realtime.descriptors import FeedIds, read_clock, read_date
from solver.timetables.realtime.faults import Cause, IgnoredError
from solver.timetables.realtime.guessing import starts_of_route, trips_ending_in
from solver.timetables.realtime.planned import routes_of_trips
from solver.timetables.realtime.times import FARTHEST_MOVE

_SHORTEST_DAY = DAY - 7200
_NEAREST_STARTS = 3  # of a trip with frequencies, on either side of a moment

Misfit = Callable[[Run], int | None]
"""The seconds between an update's first time and a run's plan for that call, or None if it has no such call."""


class Match(NamedTuple):
    run: Run
    start: int | None  # the `start_time`, for a trip with frequencies whose starts are not exact
    is_near: bool  # false if that is too far from any start to mean this one


class _Candidate(NamedTuple):
    trip: int
    day: int
    shift: int
    begins: int  # as moments
    ends: int


class RunFinder:
    """`now` is the time of the message."""

    def __init__(self, model: TimetableModel, timing: FeedTiming, ids: FeedIds, now: int) -> None:
        self._model, self._timing, self._ids, self._now = model, timing, ids, now
        self._starts = timing.starts
        self._first_start = model.derived(
            "first start", lambda: range_bounds(np.bincount(timing.starts.trip, minlength=model.trip_count))
        )
        self._has_frequencies, self._exact_times = model.derived(
            "kinds of trips",
            lambda: tuple(model.tables.trips[name].to_numpy() for name in ("has_frequencies", "exact_times")),
        )
        self._running = cache(timing.services_running)
        self._service_start = cache(lambda zone, day: timing.zones.clocks[zone].service_start(day))
        self._today = cache(lambda zone: timing.zones.clocks[zone].day_of(now))

    def has_frequencies(self, trip: int) -> bool:
        return bool(self._has_frequencies.item(trip))

    def of_trips(self, trips: Sequence[int], descriptor: Any, time: int | None, misfit: Misfit) -> Match:
        """Among the runs of trips that its id names. `time` is the update's first. Raises IgnoredError."""
        if (match := self._among(trips, descriptor, time, misfit, is_guess=False)) is None:
            raise IgnoredError("unknown-run")
        return match

    def by_ending(self, descriptor: Any, time: int | None, misfit: Misfit) -> Match | None:
        """None if no trip whose id ends in the update's has a run."""
        routes = self._ids.routes(descriptor.route_id)
        trips = trips_ending_in(self._model, self._ids.prefix, descriptor.trip_id) if descriptor.trip_id else []
        trips = [trip for trip in trips if not routes or routes_of_trips(self._model).item(trip) in routes]
        return self._among(trips, descriptor, time, misfit, is_guess=True) if trips else None

    def _among(
        self, trips: Sequence[int], descriptor: Any, time: int | None, misfit: Misfit, is_guess: bool
    ) -> Match | None:
        day = read_date(descriptor.start_date)
        found: list[_Candidate] = []
        far: list[_Candidate] = []  # the nearest starts, where none is near
        start = None
        for trip in trips:
            if not self._has_frequencies.item(trip):
                found += self._runs_of_trip(trip, descriptor, day, time)
            elif (start := read_clock(descriptor.start_time)) is None:
                found += self._nearest_runs(trip, day, time)
            else:
                row, is_near = self._nearest_start(trip, start)
                if self._exact_times.item(trip) and not is_near:
                    continue
                (found if is_near else far).extend(self._runs_starting(row, day, start, time))
        if not found and not far:
            return None
        best = self._best(found or far, time, misfit, is_guess)
        is_loose = start is not None and self._has_frequencies.item(best.trip) and not self._exact_times.item(best.trip)
        return Match(Run(*best[:3]), start if is_loose else None, bool(found))

    def by_route(self, descriptor: Any, time: int | None, misfit: Misfit) -> Match:
        cause: Cause = "unknown-trip" if descriptor.trip_id else "unclear-run"
        routes = self._ids.routes(descriptor.route_id)
        if not routes or (start := read_clock(descriptor.start_time)) is None:
            raise IgnoredError(cause)
        day = read_date(descriptor.start_date)
        direction = descriptor.direction_id if descriptor.HasField("direction_id") else None
        rows = [row for route in routes for row in starts_of_route(self._model, route, direction, start)]
        found = [run for row in rows for run in self._runs_starting(row, day, start, time)]
        if not found:
            raise IgnoredError(cause)
        return Match(Run(*self._best(found, time, misfit, is_guess=True)[:3]), None, True)

    def _runs_of_trip(self, trip: int, descriptor: Any, day: int | None, time: int | None) -> list[_Candidate]:
        """For a trip without frequencies."""
        row = self._first_start.item(trip)
        if row == self._first_start.item(trip + 1):
            return []
        if day is None:
            return self._runs_near_now(row)
        found, earlier = self._runs(row, [day]), set()
        days_on = self._starts.begins.item(row) // DAY
        if days_on > 0 and not _is_past_midnight(descriptor.start_time):
            earlier.add(day - days_on)
        if time is not None and not (found and time > found[0].ends - _SHORTEST_DAY + FARTHEST_MOVE):
            earlier.add(day - 1)
        return found + self._runs(row, earlier) if earlier else found

    def _runs_starting(self, row: int, day: int | None, start: int, time: int | None) -> list[_Candidate]:
        """For a start that was picked by the time of day of `start`."""
        if day is None:
            return self._runs_near_now(row)
        day -= round((self._starts.begins.item(row) - start) / DAY)
        return self._runs(row, {day, day - (time is not None)})

    def _nearest_start(self, trip: int, start: int) -> tuple[int, bool]:
        """Its row, and whether the time is near enough to mean it."""
        first = self._first_start.item(trip)
        begins = self._starts.begins[first : self._first_start.item(trip + 1)]
        if len(begins) == 0:
            raise IgnoredError("unknown-run")
        distances = np.abs(begins - np.array([[start], [start + DAY]]))
        nearest = int(distances.argmin()) % len(begins)
        gaps = np.abs(np.delete(begins, nearest) - begins[nearest])
        leeway = 0 if self._exact_times.item(trip) else gaps.min(initial=DAY)
        return first + nearest, bool(distances.min() <= leeway)

    def _nearest_runs(self, trip: int, day: int | None, time: int | None) -> list[_Candidate]:
        """Of a trip with frequencies whose start is not given: those under way at its time, or else now."""
        rows = np.arange(self._first_start.item(trip), self._first_start.item(trip + 1))
        if len(rows) == 0:
            return []
        found = []
        for tried in self._days_near_now(trip, rows[-1]) if day is None else {day, day - 1}:
            moment = (time or self._now) - self._timing.service_start(tried, trip) if self._covers(tried) else 0
            begins, ends = self._starts.begins[rows], self._starts.ends[rows]
            order = np.argsort(np.maximum(begins - moment, moment - ends), kind="stable")
            under_way = np.count_nonzero((begins <= moment) & (moment <= ends)) if time else 0
            for row in rows[order[: under_way + 2 * _NEAREST_STARTS]].tolist():
                if day is None or tried == day or time or self._starts.begins.item(row) >= DAY:
                    found += self._runs(row, [tried])
        return found if day is not None else list(filter(self._is_near_now, found))

    def _runs_near_now(self, row: int) -> list[_Candidate]:
        days = self._days_near_now(self._starts.trip.item(row), row)
        return list(filter(self._is_near_now, self._runs(row, days)))

    def _days_near_now(self, trip: int, row: int) -> range:
        today = self._today(self._timing.zones.of_trip.item(trip))
        return range(today - self._starts.ends.item(row) // DAY - 2, today + 3)

    def _is_near_now(self, run: _Candidate) -> bool:
        return run.begins - DAY <= self._now <= run.ends + FARTHEST_MOVE

    def _covers(self, day: int) -> bool:
        return self._timing.period.first <= day <= self._timing.period.last

    def _runs(self, row: int, days: Iterable[int]) -> list[_Candidate]:
        starts, found = self._starts, []
        trip, service = starts.trip.item(row), starts.service.item(row)
        for day in days:
            if self._covers(day) and self._running(day).item(service):
                zero = self._service_start(self._timing.zones.of_trip.item(trip), day)
                begins, ends = zero + starts.begins.item(row), zero + starts.ends.item(row)
                found.append(_Candidate(trip, day, zero + starts.shift.item(row), begins, ends))
        return found

    def _best(self, found: list[_Candidate], time: int | None, misfit: Misfit, is_guess: bool) -> _Candidate:
        if time is not None:
            found = [run for run in found if run.begins - FARTHEST_MOVE <= time <= run.ends + FARTHEST_MOVE]
            if not found:
                raise IgnoredError("moved-too-far")
        if len(found) == 1:
            return found[0]
        (least, best), *others = sorted((self._misfit(run, time, misfit), run) for run in found)
        for each, run in others:
            competes = each == least or (is_guess and time is None and run.day == best.day and run.trip != best.trip)
            if competes and overlap_of(self._model, Run(*best[:3]), Run(*run[:3])) is None:
                raise IgnoredError("unclear-run")
        return best

    def _misfit(self, run: _Candidate, time: int | None, misfit: Misfit) -> int:
        if time is None:
            return max(0, run.begins - self._now, WEIGHT_OF_THE_PAST * (self._now - run.ends))
        seconds = misfit(Run(*run[:3]))
        return max(0, run.begins - time, time - run.ends) if seconds is None else seconds


def _is_past_midnight(clock: str) -> bool:
    hours, _, _ = clock.strip().partition(":")
    return hours.isdecimal() and len(hours) <= 3 and int(hours) >= 24
