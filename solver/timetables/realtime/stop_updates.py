"""What the stop updates of a GTFS-Realtime trip update say about a run's calls."""

from typing import Any

from solver.timetables.model.live_runs import LiveRun
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.realtime.faults import Cause, IgnoredError
from solver.timetables.realtime.matching import Matcher
from solver.timetables.realtime.times import NO_DATA, NOTHING_NEW, Report, apply_delays, raise_to_order

_SKIPPED = 1
_NO_DATA = 2
_LONGEST_RUN = 1000 * 3600


class StopUpdates:
    def __init__(self, model: TimetableModel, matcher: Matcher) -> None:
        self._model = model
        self._matcher = matcher
        self._station_of: list[int] = model.station_of_stop.tolist()
        self._sequences = model.tables.calls["sequence"]
        self._stop_ids = model.derived("stop ids", lambda: model.tables.stops["id"].to_list())

    def apply(self, run: LiveRun, trip_update: Any) -> list[Cause]:
        """Bring a run that is still as planned up to date. Returns why each dropped stop update was dropped.

        A message can hold a hundred thousand of them, so the usual kind is read without a further call.
        """
        sequences = self._sequences.slice(self._model.first_call.item(run.trip), len(run.stops)).to_list()
        by_sequence = dict(zip(reversed(sequences), reversed(range(len(sequences))), strict=True))
        stop_ids, stops, prefix = self._stop_ids, run.stops, self._matcher.prefix
        reports: dict[int, Report] = {}
        dropped: list[Cause] = []
        last_matched = -1
        for update in trip_update.stop_time_update:
            sequence, stop_id = update.stop_sequence, update.stop_id
            position = by_sequence.get(sequence) if sequence or update.HasField("stop_sequence") else None
            if position is None or (stop_id and f"{prefix}{stop_id}" != stop_ids[stops[position]]):
                position = self._find_call(run, position, stop_id, last_matched)
                if position is None:
                    dropped.append("unknown-call")
                    continue
                self._change_platform(run, position, stop_id)
            last_matched = position
            if update.HasField("stop_time_properties"):
                self._change_platform(run, position, update.stop_time_properties.assigned_stop_id)
            reports[position] = _report(run, position, update)
        apply_delays(run, reports, trip_update.delay if trip_update.HasField("delay") else None)
        return dropped

    def own_calls(self, trip_update: Any) -> tuple[list[int], list[int], list[int]]:
        """The stops, arrivals and departures of a run that has no planned calls, as moments."""
        stops, arrivals, departures = [], [], []
        for update in trip_update.stop_time_update:
            stop = self._matcher.stop(update.stop_id) if update.stop_id else None
            arrival, departure = update.arrival.time, update.departure.time
            if stop is not None and (arrival or departure) and update.schedule_relationship not in (_SKIPPED, _NO_DATA):
                stops.append(stop)
                arrivals.append(arrival or departure)
                departures.append(departure or arrival)
        if len(stops) < 2:
            raise IgnoredError("too-few-calls")
        raise_to_order(arrivals, departures)
        first, last = self._model.timing.running_period
        within_service = first - _LONGEST_RUN <= arrivals[0] <= last + _LONGEST_RUN
        if not within_service or departures[-1] - arrivals[0] > _LONGEST_RUN:
            raise IgnoredError("moved-too-far")
        return stops, arrivals, departures

    def _find_call(self, run: LiveRun, by_sequence: int | None, stop_id: str, last_matched: int) -> int | None:
        """The call with that sequence if it is at the stop's station, and otherwise the next one that is."""
        stop = self._matcher.stop(stop_id) if stop_id else None
        if stop is None:
            return None
        station_of, station = self._station_of, self._station_of[stop]
        if by_sequence is not None and station_of[run.stops[by_sequence]] == station:
            return by_sequence
        later = range(last_matched + 1, len(run.stops))
        return next((position for position in later if station_of[run.stops[position]] == station), None)

    def _change_platform(self, run: LiveRun, position: int, stop_id: str) -> None:
        stop = self._matcher.stop(stop_id) if self._matcher.is_stop_id(stop_id) else None
        if stop is not None and self._station_of[stop] == self._station_of[run.stops[position]]:
            run.shown_stops[position] = stop


def _report(run: LiveRun, position: int, update: Any) -> Report:
    """An event's time wins over its delay. Some publishers write a time of 0 for none."""
    relationship = update.schedule_relationship
    if relationship == _SKIPPED:
        run.skipped.add(position)
        return NOTHING_NEW
    run.skipped.discard(position)
    if relationship == _NO_DATA:
        return NO_DATA
    arrival, departure = update.arrival, update.departure
    arrives, leaves = arrival.time, departure.time
    return (
        arrives - run.shift - run.arrivals[position] if arrives else _given_delay(arrival),
        leaves - run.shift - run.departures[position] if leaves else _given_delay(departure),
        False,
    )


def _given_delay(event: Any) -> int | None:
    return event.delay if event.HasField("delay") else None
