"""TripModifications, by which a detour takes stops out of many runs."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from solver.kernels.arrays import Int32s, Int64s
from solver.runtime.cancellation import checkpoint
from solver.timetables.model.feed_timing import FeedTiming
from solver.timetables.model.live_runs import FLAGS, PLANNED_ARRIVAL, SKIPPED, LiveRun, Relation
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.realtime.calls import NO_CALL, match_calls, plan_of
from solver.timetables.realtime.descriptors import FeedIds, read_clock, read_date
from solver.timetables.realtime.faults import IgnoredError, Tally
from solver.timetables.realtime.planned import planned_calls, routes_of_trips
from solver.timetables.realtime.times import nothing_given, predict
from solver.timetables.realtime.wire import ABSENT, SEQUENCE, STOP_ID, empty_table, hash_ids

_DAYS_FROM_NOW = 7


class Modifications:
    """Reads those of one message. `tally` gets what is not applied."""

    def __init__(self, model: TimetableModel, timing: FeedTiming, label: str | None, now: int, tally: Tally) -> None:
        self._model, self._timing, self._tally = model, timing, tally
        self._ids = FeedIds(model, label)
        self._today = timing.clock.day_of(now)
        self._work = 0

    def read(self, entity: Any) -> Iterator[LiveRun]:
        given = entity.trip_modifications
        if any(modification.replacement_stops for modification in given.modifications):
            self._tally.note("replacement-stops-unused", entity.id)
        try:
            days = sorted(
                {day for day in map(read_date, given.service_dates) if day is not None and self._is_near(day)}
            )
            clocks = [read_clock(text) for text in given.start_times if text]
        except IgnoredError as error:
            self._tally.note(error.cause, entity.id)
            return
        selectors = _selectors(given.modifications)
        for trip_id in dict.fromkeys(trip_id for selected in given.selected_trips for trip_id in selected.trip_ids):
            self._count(1 + len(given.modifications))
            try:
                trips = self._ids.trips(trip_id)
                if len(trips) != 1:
                    raise IgnoredError("unknown-trip")
                yield from self._runs(trips[0], days, clocks, self._calls(trips[0], given.modifications, selectors))
            except IgnoredError as error:
                self._tally.note(error.cause, trip_id)

    def _is_near(self, day: int) -> bool:
        period = self._timing.period
        return abs(day - self._today) <= _DAYS_FROM_NOW and period.first <= day <= period.last

    def _count(self, work: int) -> None:
        self._work += work
        self._model.limits.check("max_live_entities", self._work, "runs and stretches that TripModifications change")
        checkpoint()

    def _calls(self, trip: int, modifications: Any, selectors: Int64s) -> Int32s:
        bounds, calls = planned_calls(self._model, np.array([trip]))
        given, delay = nothing_given(len(calls)), 0
        for number, modification in enumerate(modifications):
            removes = modification.HasField("end_stop_selector")
            ends = selectors[2 * number : 2 * number + 2]
            if not removes or (ends[0] == ends[1]).all():
                ends = ends[:1]
            found = np.zeros(len(ends), np.int64)
            scratch = calls.copy(), nothing_given(len(calls))
            match_calls(plan_of(self._model), ends, np.array([[0, len(ends), trip, 0, 0]]), 0, bounds, *scratch, found)
            if NO_CALL in found or found[0] > found[-1]:
                raise IgnoredError("unknown-call")
            end = found[-1] + removes
            calls[found[0] : end, FLAGS] |= SKIPPED
            delay += modification.propagated_modification_delay
            if delay:
                later = slice(end, None)
                given[later, :2] = calls[later, PLANNED_ARRIVAL : PLANNED_ARRIVAL + 2].astype(np.int64) + delay
        predict(calls, given)
        return calls

    def _runs(self, trip: int, days: list[int], clocks: list[int | None], calls: Int32s) -> Iterator[LiveRun]:
        timing, starts = self._timing, self._timing.starts
        rows = np.arange(*starts.trip.searchsorted([trip, trip + 1]))
        if clocks:
            rows = rows[np.isin(starts.begins[rows], np.array(clocks))]
        route = routes_of_trips(self._model).item(trip)
        for day in days:
            shifts = timing.shifts_on(day, rows[timing.services_running(day)[starts.service[rows]]])
            self._count(len(shifts))
            for shift in shifts.tolist():
                yield LiveRun((trip, day, shift), Relation.UPDATED, trip, route, day, shift, calls)


def _selectors(modifications: Any) -> Int64s:
    """The first and the last stop of each, as if they were stop updates."""
    selectors = [each for given in modifications for each in (given.start_stop_selector, given.end_stop_selector)]
    table = empty_table(len(selectors))
    table[:, SEQUENCE] = [each.stop_sequence if each.HasField("stop_sequence") else ABSENT for each in selectors]
    table[:, STOP_ID] = hash_ids([each.stop_id for each in selectors])
    return table
