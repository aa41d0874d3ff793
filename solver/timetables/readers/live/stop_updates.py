"""What the stop updates of a GTFS-Realtime trip update say about a run's calls."""

from typing import Any

from solver.timetables.model.live_runs import LiveRun
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.readers.live.faults import Cause, IgnoredError
from solver.timetables.readers.live.matching import Matcher
from solver.timetables.readers.live.times import Report, apply_delays, raise_to_order

_SKIPPED = 1
_NO_DATA = 2
_LONGEST_RUN = 1000 * 3600


class StopUpdates:
    def __init__(self, model: TimetableModel, matcher: Matcher) -> None:
        self._model = model
        self._matcher = matcher
        self._station_of: list[int] = model.station_of_stop.tolist()
        self._sequences = model.tables.calls["sequence"]

    def apply(self, run: LiveRun, trip_update: Any) -> list[Cause]:
        """Bring a run that is still as planned up to date. Returns why each dropped stop update was dropped."""
        stations = [self._station_of[stop] for stop in run.stops]
        sequences = self._sequences.slice(self._model.first_call.item(run.trip), len(stations)).to_list()
        by_sequence = dict(zip(reversed(sequences), reversed(range(len(sequences))), strict=True))
        reports: dict[int, Report] = {}
        dropped: list[Cause] = []
        last_matched = -1
        for update in trip_update.stop_time_update:
            stop_id = update.stop_id
            stop = self._matcher.stop(stop_id) if stop_id else None
            station = None if stop is None else self._station_of[stop]
            position = by_sequence.get(update.stop_sequence) if update.HasField("stop_sequence") else None
            if position is None or (stop_id and stations[position] != station):
                if station not in stations[last_matched + 1 :]:
                    dropped.append("unknown-call" if stop_id or sequences[0] is not None else "no-stop-sequences")
                    continue
                position = stations.index(station, last_matched + 1)
            last_matched = position
            self._change_platform(run, position, stop, update)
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

    def _change_platform(self, run: LiveRun, position: int, named: int | None, update: Any) -> None:
        if named is not None and named != run.stops[position] and self._matcher.is_stop_id(update.stop_id):
            run.shown_stops[position] = named
        if update.HasField("stop_time_properties"):
            assigned_id = update.stop_time_properties.assigned_stop_id
            assigned = self._matcher.stop(assigned_id) if self._matcher.is_stop_id(assigned_id) else None
            if assigned is not None and self._station_of[assigned] == self._station_of[run.stops[position]]:
                run.shown_stops[position] = assigned


def _report(run: LiveRun, position: int, update: Any) -> Report:
    relationship = update.schedule_relationship
    if relationship == _SKIPPED:
        run.skipped.add(position)
        return Report()
    run.skipped.discard(position)
    if relationship == _NO_DATA:
        return Report(has_no_data=True)
    arrival = _delay(update.arrival, run.shift + run.arrivals[position])
    return Report(arrival, _delay(update.departure, run.shift + run.departures[position]))


def _delay(event: Any, planned: int) -> int | None:
    """An event's time wins over its delay. Some publishers write a time of 0 for none."""
    time: int = event.time
    if time:
        return time - planned
    return event.delay if event.HasField("delay") else None
