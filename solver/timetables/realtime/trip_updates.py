"""GTFS-Realtime trip updates as live runs.

Each update's run is found alone. The calls of many are then matched and timed together, in compiled code.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from solver.kernels.arrays import Int32s
from solver.runtime.cancellation import checkpoint
from solver.timetables.model.clocks import DAY
from solver.timetables.model.feed_timing import FeedTiming
from solver.timetables.model.live_runs import (
    ARRIVAL,
    AS_PLANNED,
    EXTRA,
    NO_ROUTE,
    NO_TRIP,
    PLANNED_ARRIVAL,
    PLANNED_DEPARTURE,
    STOP,
    LiveRun,
    Relation,
    RunKey,
    State,
    Vehicle,
)
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.timing import Run
from solver.timetables.realtime.calls import NO_CALL, TRIP, TRIP_DELAY, match_calls, plan_of
from solver.timetables.realtime.descriptors import FeedIds, read_clock, read_date
from solver.timetables.realtime.faults import IgnoredError, Tally
from solver.timetables.realtime.matching import Match, Misfit, RunFinder
from solver.timetables.realtime.messages import Message
from solver.timetables.realtime.own_calls import first_scheduled_time, own_calls
from solver.timetables.realtime.planned import planned_calls, routes_of_trips
from solver.timetables.realtime.times import FARTHEST_MOVE, nothing_given, predict_each
from solver.timetables.realtime.wire import ABSENT, ARRIVAL_TIME, SEQUENCE

# TripDescriptor.ScheduleRelationship. The rest is SCHEDULED.
_ADDED, _UNSCHEDULED, _CANCELED, _REPLACEMENT, _DUPLICATED, _DELETED, _NEW = 1, 2, 3, 5, 6, 7, 8
_STATES = {_CANCELED: State.CANCELLED, _DELETED: State.DELETED}
_WHEELCHAIR = {0: None, 1: True, 2: True, 3: False}  # by VehicleDescriptor.WheelchairAccessible
_CALLS_AT_ONCE = 100_000
_NO_CALLS: Int32s = np.empty((0, 0), np.int32)


class Read(NamedTuple):
    number: int  # of its entity
    run: LiveRun
    is_guess: bool  # the update did not have the run's own id


class TripUpdates:
    """Reads the updates of one message. `tally` gets those that are ignored."""

    def __init__(
        self, model: TimetableModel, timing: FeedTiming, message: Message, label: str | None, now: int, tally: Tally
    ) -> None:
        self._model, self._zones, self._message, self._now, self._tally = model, timing.zones, message, now, tally
        self._ids = FeedIds(model, label)
        self._feed = None if label is None else list(timing.labels).index(label)
        self._finder = RunFinder(model, timing, self._ids, now)
        self._plan, self._routes = plan_of(model), routes_of_trips(model)
        self._matched = np.zeros(len(message.stop_updates), np.int64)  # by stop update, the position of its call
        self._claimed: dict[Run, int] = {}  # the start time that first picked each run of a trip with frequencies
        self.known = self.guessed = 0  # updates whose trip was found by its id, and by its route

    def read(self) -> Iterator[Read]:
        """The runs of those that can be applied, in order."""
        batch: list[Read] = []
        call_count = 0
        for number in self._message.trip_updates:
            try:
                read = self._read(number)
            except IgnoredError as error:
                self._tally.ignore(error.cause, self._message.name_of(number))
                continue
            if read is not None:
                batch.append(read)
                call_count += len(read.run.calls) or self._call_count(read.run.trip)
            if call_count >= _CALLS_AT_ONCE:
                yield from self._with_calls(batch)
                batch, call_count = [], 0
            if number % 100 == 0:
                checkpoint()
        yield from self._with_calls(batch)

    def _call_count(self, trip: int) -> int:
        return int(self._plan.first_call.item(trip + 1) - self._plan.first_call.item(trip))

    def _read(self, number: int) -> Read | None:
        """A run with the calls of its trip has none yet. None for the twin of another update."""
        update = self._message.entities[number].trip_update
        descriptor = update.trip
        relationship = descriptor.schedule_relationship
        if relationship in (_ADDED, _NEW):
            return self._added(number, update)
        if relationship == _DUPLICATED:
            return Read(number, self._duplicated(update), is_guess=False)
        match, is_guess = self._match(number, descriptor, relationship)
        trip, day, shift, _ = match.run
        if relationship == _UNSCHEDULED and not self._finder.has_frequencies(trip):
            raise IgnoredError("unscheduled-without-frequencies")
        state = _STATES.get(relationship, State.RUNNING)
        if match.start is None or (match.is_near and self._claims(match.run, match.start)):
            run = LiveRun((trip, day, shift), Relation.UPDATED, trip, self._routes.item(trip), day, shift, _NO_CALLS)
        elif not match.is_near and state is not State.RUNNING:
            raise IgnoredError("unknown-run")
        else:
            days_on = round((shift + self._first_departure(trip) - self._moment(trip, day, match.start)) / DAY)
            run = self._copy(trip, day, match.start + days_on * DAY, Relation.REPEATED, trip_id=None)
        run.state = state
        if relationship == _REPLACEMENT:
            self._replace_calls(number, update, run)
        return Read(number, run, is_guess)

    def _claims(self, run: Run, start: int) -> bool:
        """Whether no other start has picked the run. 24:10 and the next date's 00:10 are one start."""
        return self._claimed.setdefault(run, start % DAY) == start % DAY

    def _match(self, number: int, descriptor: Any, relationship: int) -> tuple[Match, bool]:
        trip_id = descriptor.trip_id
        if not trip_id and descriptor.HasField("modified_trip"):
            descriptor, trip_id = descriptor.modified_trip, descriptor.modified_trip.affected_trip_id
            self._message.stop_updates_of(number)[:, SEQUENCE] = ABSENT  # they count the modified trip's stops
            if not self._ids.trips(trip_id):
                raise IgnoredError("unknown-trip")
        time = self._message.first_times[number]
        misfit: Misfit = partial(self._misfit, number)
        if time is None and relationship == _REPLACEMENT:
            time, misfit = first_scheduled_time(self._message.entities[number].trip_update), lambda _: None
        trips = self._ids.trips(trip_id)
        self.known += bool(trips)
        while True:
            try:
                if trips:
                    return self._finder.of_trips(trips, descriptor, time, misfit), False
                if (match := self._finder.by_ending(descriptor, time, misfit)) is not None:
                    self.known += 1
                    return match, True
                match = self._finder.by_route(descriptor, time, misfit)
                self.guessed += 1
                return match, True
            except IgnoredError as error:
                if error.cause != "moved-too-far" or relationship not in _STATES or time is None:
                    raise
                time = None

    def _misfit(self, number: int, run: Run) -> int | None:
        row = self._message.first_timed[number]
        bounds, calls = planned_calls(self._model, np.array([run.trip]))
        given, matched = nothing_given(len(calls)), np.zeros(1, np.int64)
        update = self._message.stop_updates[row : row + 1]
        match_calls(
            self._plan, update, np.array([[0, 1, run.trip, run.shift, 0]]), self._now, bounds, calls, given, matched
        )
        if matched[0] == NO_CALL:
            return None
        event = int(update[0, ARRIVAL_TIME] == ABSENT)
        return abs(int(given[matched[0], event]) - int(calls[matched[0], PLANNED_ARRIVAL + event]))

    def _duplicated(self, update: Any) -> LiveRun:
        trips = self._ids.trips(update.trip.trip_id)
        self.known += bool(trips)
        if len(trips) != 1:
            raise IgnoredError("unknown-trip")
        properties = update.trip_properties
        day = read_date(properties.start_date or update.trip.start_date)
        start = read_clock(properties.start_time or update.trip.start_time)
        if day is None or start is None:
            raise IgnoredError("duplicate-without-start")
        first, last = self._model.timing.running_period
        clock = self._zones.clock_of(trips[0])
        if not clock.day_of(first) - 1 <= day <= clock.day_of(last) + 1:
            raise IgnoredError("moved-too-far")
        trip_id = self._ids.prefix + properties.trip_id if properties.trip_id else None
        return self._copy(trips[0], day, start, Relation.DUPLICATED, trip_id)

    def _copy(self, trip: int, day: int, start: int, relation: Relation, trip_id: str | None) -> LiveRun:
        """A further run of a trip, which starts at that time of a service date."""
        shift = self._moment(trip, day, start) - self._first_departure(trip)
        key = EXTRA, trip_id or self._model.trip_labels[0][trip], day, start
        return LiveRun(key, relation, trip, self._routes.item(trip), day, shift, _NO_CALLS)

    def _moment(self, trip: int, day: int, clock: int) -> int:
        return self._zones.clock_of(trip).service_start(day) + clock

    def _first_departure(self, trip: int) -> int:
        return int(self._model.calls.departure.item(self._plan.first_call.item(trip)))

    def _added(self, number: int, update: Any) -> Read | None:
        descriptor = update.trip
        if self._ids.trips(descriptor.trip_id):
            self.known += 1
            if descriptor.trip_id in self._message.duplicated_trip_ids:
                return None
            raise IgnoredError("added-trip-in-plan")
        start, calls, positions = own_calls(self._model, update, self._message.stop_updates_of(number), self._feed)
        self.known += 1
        self._matched[self._message.rows_of(number)] = positions
        day = read_date(descriptor.start_date)
        day = self._zones.clock_at(calls.item(0, STOP)).day_of(start) if day is None else day
        routes = self._ids.routes(descriptor.route_id)
        key: RunKey = EXTRA, self._ids.prefix + self._message.name_of(number), day, descriptor.start_time
        route = routes[0] if len(routes) == 1 else NO_ROUTE
        return Read(number, LiveRun(key, Relation.ADDED, NO_TRIP, route, day, start, calls), is_guess=False)

    def _replace_calls(self, number: int, update: Any, run: LiveRun) -> None:
        feed = self._plan.ids.feed_of_stop.item(self._model.calls.stop.item(self._plan.first_call.item(run.trip)))
        start, calls, positions = own_calls(self._model, update, self._message.stop_updates_of(number), feed)
        if abs(start - run.shift - self._first_departure(run.trip)) > FARTHEST_MOVE:
            raise IgnoredError("moved-too-far")
        self._matched[self._message.rows_of(number)] = positions
        calls[:, ARRIVAL : PLANNED_DEPARTURE + 1] += start - run.shift
        run.relation, run.calls = Relation.REPLACED, calls

    def _with_calls(self, batch: list[Read]) -> Iterator[Read]:
        message, fitting = self._message, dict.fromkeys((read.number for read in batch), True)
        lacking = [read for read in batch if read.run.calls is _NO_CALLS]
        table = np.array([self._row_of(read) for read in lacking], np.int64).reshape(-1, TRIP_DELAY + 1)
        bounds, calls = planned_calls(self._model, table[:, TRIP])
        given, fits = nothing_given(len(calls)), np.empty(len(lacking), np.bool_)
        match_calls(self._plan, message.stop_updates, table, self._now, bounds, calls, given, self._matched)
        predict_each(bounds, calls, given, table[:, TRIP_DELAY].copy(), fits)
        for read, start, end, fit in zip(lacking, bounds.tolist(), bounds[1:].tolist(), fits.tolist(), strict=False):
            read.run.calls, fitting[read.number] = calls[start:end], fit
        rows = slice(message.bounds[batch[0].number], message.bounds[batch[-1].number + 1]) if batch else slice(0, 0)
        dropped = message.entities_of(rows.start + np.flatnonzero(self._matched[rows] == NO_CALL))
        for number in dropped:
            if fitting.get(number):
                self._tally.note("unknown-call", message.name_of(number))
        for read in batch:
            if fitting[read.number]:
                read.run.vehicle = self._vehicle(read.number)
                yield read
            else:
                self._tally.ignore("moved-too-far", message.name_of(read.number))

    def _row_of(self, read: Read) -> tuple[int, ...]:
        """For `match_calls`. The times of a cancelled run stay as planned."""
        run, bounds = read.run, self._message.bounds
        if run.state is not State.RUNNING:
            return 0, 0, run.trip, run.shift, ABSENT
        update = self._message.entities[read.number].trip_update
        delay = update.delay if update.HasField("delay") else ABSENT
        return bounds[read.number], bounds[read.number + 1], run.trip, run.shift, delay

    def _vehicle(self, number: int) -> Vehicle:
        update = self._message.entities[number].trip_update
        wheelchair = _WHEELCHAIR[update.vehicle.wheelchair_accessible] if update.HasField("vehicle") else None
        has_headsigns = number in self._message.with_stop_headsigns
        if wheelchair is None and not has_headsigns and not update.HasField("trip_properties"):
            return AS_PLANNED
        headsigns = {}
        if has_headsigns:
            positions = self._matched[self._message.rows_of(number)].tolist()
            for position, stop_update in zip(positions, update.stop_time_update, strict=True):
                if position != NO_CALL and (text := stop_update.stop_time_properties.stop_headsign):
                    headsigns[position] = text
        properties = update.trip_properties
        return Vehicle(properties.trip_short_name or None, properties.trip_headsign or None, headsigns, wheelchair)
