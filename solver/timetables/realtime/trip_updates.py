"""GTFS-Realtime trip updates as live runs."""

from typing import Any

from solver.timetables.model.feed_timing import FeedTiming
from solver.timetables.model.live_runs import EXTRA, NO_ROUTE, NO_TRIP, LiveRun, Relation, RunName
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.timing import Run
from solver.timetables.realtime.faults import IgnoredError, Tally
from solver.timetables.realtime.matching import Matcher, read_clock, read_date
from solver.timetables.realtime.stop_updates import StopUpdates
from solver.timetables.realtime.times import FARTHEST_MOVE, as_planned

# TripDescriptor.ScheduleRelationship. The rest is SCHEDULED.
_ADDED, _UNSCHEDULED, _CANCELED, _REPLACEMENT, _DUPLICATED, _DELETED, _NEW = 1, 2, 3, 5, 6, 7, 8
_WITHOUT_TIMES = {_CANCELED: Relation.CANCELLED, _DELETED: Relation.DELETED}


class TripUpdates:
    """Reads the updates of one message, in order."""

    def __init__(self, model: TimetableModel, timing: FeedTiming, matcher: Matcher, tally: Tally) -> None:
        self._model = model
        self._zones = timing.zones
        self._matcher = matcher
        self._tally = tally
        self._stop_updates = StopUpdates(model, matcher)
        self._claimed: dict[Run, int] = {}  # the start time that first picked each run of a trip with frequencies

    def read(self, entity: Any) -> LiveRun:
        """Raises IgnoredError if the entity's update cannot be applied."""
        update = entity.trip_update
        relationship = update.trip.schedule_relationship
        if relationship in (_ADDED, _NEW):
            return self._added(update, str(update.trip.trip_id or entity.id))
        if relationship == _DUPLICATED:
            return self._duplicated(update)
        for run in self._matcher.runs_meant(update.trip):
            try:
                return self._planned(run, update)
            except IgnoredError as error:
                if error.cause != "moved-too-far":  # else the publisher may have given the calendar date
                    raise
        raise IgnoredError("moved-too-far")

    def _planned(self, run: Run, update: Any) -> LiveRun:
        relationship = update.trip.schedule_relationship
        has_frequencies = self._matcher.has_frequencies(run.trip)
        if relationship == _UNSCHEDULED and not has_frequencies:
            raise IgnoredError("unscheduled-without-frequencies")
        start = read_clock(update.trip.start_time) if has_frequencies else None
        if start is None or self._claimed.get(run, start) == start:
            live = as_planned(self._model, run, Relation.UPDATED)
        else:
            live = self._copy(run.trip, run.day, start, Relation.REPEATED, trip_id=None)
        if relationship in _WITHOUT_TIMES:
            live.relation = _WITHOUT_TIMES[relationship]
        elif relationship == _REPLACEMENT:
            self._replace_calls(live, update)
        else:
            self._update_calls(live, update)
        if start is not None:
            self._claimed.setdefault(run, start)
        return live

    def _duplicated(self, update: Any) -> LiveRun:
        trip = self._matcher.trip(update.trip.trip_id)
        if trip is None:
            raise IgnoredError("unknown-trip")
        properties = update.trip_properties
        day, start = read_date(properties.start_date), read_clock(properties.start_time)
        if day is None or start is None:
            raise IgnoredError("duplicate-without-start")
        first, last = self._model.timing.running_period
        clock = self._zones.clock_of(trip)
        if not clock.day_of(first) - 1 <= day <= clock.day_of(last) + 1:
            raise IgnoredError("moved-too-far")
        trip_id = self._matcher.full_id(properties.trip_id) if properties.trip_id else None
        live = self._copy(trip, day, start, Relation.DUPLICATED, trip_id)
        self._update_calls(live, update)
        return live

    def _copy(self, trip: int, day: int, start: int, relation: Relation, trip_id: str | None) -> LiveRun:
        """A further run of a trip, which starts at that time of a service date."""
        first_departure = self._model.calls.departure.item(self._model.first_call.item(trip))
        shift = self._zones.clock_of(trip).service_start(day) + start - first_departure
        live = as_planned(self._model, Run(trip, day, shift), relation)
        live.trip_id = trip_id or live.trip_id
        live.name = EXTRA, live.trip_id, day, start
        return live

    def _added(self, update: Any, given_id: str) -> LiveRun:
        if update.trip.trip_id and self._matcher.trip(given_id) is not None:
            raise IgnoredError("added-trip-in-plan")
        stops, arrivals, departures = self._stop_updates.own_calls(update)
        day = read_date(update.trip.start_date)
        day = self._zones.clock_at(stops[0]).day_of(departures[0]) if day is None else day
        route = self._matcher.route(update.trip.route_id)
        trip_id = self._matcher.full_id(given_id)
        name: RunName = EXTRA, trip_id, day, str(update.trip.start_time)
        live = LiveRun(
            name, Relation.ADDED, NO_TRIP, trip_id, NO_ROUTE if route is None else route, day, shift=departures[0],
            stops=[], shown_stops=[], arrivals=[], departures=[], boards=[], alights=[], skipped=set(),
            unpredicted_arrivals=set(), unpredicted_departures=set(),
        )  # fmt: skip
        _give_calls(live, stops, arrivals, departures)
        return live

    def _replace_calls(self, live: LiveRun, update: Any) -> None:
        stops, arrivals, departures = self._stop_updates.own_calls(update)
        if abs(departures[0] - live.shift - live.departures[0]) > FARTHEST_MOVE:
            raise IgnoredError("moved-too-far")
        live.relation = Relation.REPLACED
        _give_calls(live, stops, arrivals, departures)

    def _update_calls(self, live: LiveRun, update: Any) -> None:
        for cause in self._stop_updates.apply(live, update):
            self._tally.note(cause, live.trip_id or "")


def _give_calls(live: LiveRun, stops: list[int], arrivals: list[int], departures: list[int]) -> None:
    live.stops = live.shown_stops = stops
    live.arrivals = [moment - live.shift for moment in arrivals]
    live.departures = [moment - live.shift for moment in departures]
    live.boards = live.alights = [True] * len(stops)
