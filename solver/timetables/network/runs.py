"""The trains that run on some days. A run is one trip, on one service date, at one start."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from solver.kernels.arrays import Int64s
from solver.kernels.ranges import range_bounds
from solver.timetables.model.live_runs import LiveRun
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.timing import Days, Run
from solver.timetables.network.filters import Filters, allowed_trips


class Selection(NamedTuple):
    """Everything that decides which trains a network has, and when they call."""

    days: Days
    filters: Filters = Filters()
    further_runs: tuple[Run, ...] = ()  # of the plan, which only live data brings into those days


class Runs(NamedTuple):
    # By run.
    trip: Int64s
    day: Int64s  # the service date
    shift: Int64s  # added to the time of a call, it gives the moment
    first_call: Int64s  # in the network's calls, which the runs of one trip share
    length: Int64s  # its number of calls
    # The trips that have a run, in order, and where the calls of each begin and end.
    trips: Int64s
    call_bounds: Int64s
    # Two moments with all of the days between them.
    start: int
    stop: int
    live: Mapping[int, LiveRun]  # by run, where an update applies

    def run(self, index: int) -> Run:
        return Run(self.trip.item(index), self.day.item(index), self.shift.item(index), self.live.get(index))

    def index_of(self, run: Run) -> int | None:
        if run.live is not None and run.live.is_extra:
            return next((index for index, live in self.live.items() if live.key == run.live.key), None)
        alike = np.flatnonzero(self.trip == run.trip)
        for index in alike[(self.shift[alike] == run.shift) & (self.day[alike] == run.day)].tolist():
            return int(index)  # a run of the plan comes before any that repeats it
        return None

    def reversed(self) -> "Runs":
        """The same runs, for calls that are reversed."""
        first_call = self.call_bounds[-1] - self.first_call - self.length
        return self._replace(shift=-self.shift, first_call=first_call, start=-self.stop, stop=-self.start)


def select_runs(model: TimetableModel, selection: Selection) -> Runs:
    trip, day, shift = _expand_dates(model, selection)
    call_counts = np.diff(model.first_call)
    has_run = np.bincount(trip, minlength=model.trip_count) > 0
    first_call = range_bounds(call_counts * has_run)
    trips = np.flatnonzero(has_run)
    call_bounds = np.append(first_call[trips], first_call[-1])
    start, stop = model.timing.moments_of(selection.days)
    return Runs(trip, day, shift, first_call[trip], call_counts[trip], trips, call_bounds, start, stop, {})


def _expand_dates(model: TimetableModel, selection: Selection) -> tuple[Int64s, Int64s, Int64s]:
    """The trip, service date and shift of each run."""
    starts = model.timing.starts
    connection_counts = np.diff(model.first_call) - 1
    allowed = allowed_trips(model, selection.filters)
    connections = 0
    trips, dates, shifts = [], [], []
    for date in model.timing.service_dates(selection.days):
        running = date.starts[allowed[starts.trip[date.starts]]]
        trip = starts.trip[running]
        connections += int(connection_counts[trip].sum())
        model.limits.check("max_hops", connections, "hops in the days that `max_duration` spans")
        trips.append(trip)
        dates.append(np.full(len(trip), date.day))
        shifts.append(starts.shift[running] + date.zero)
    for run in selection.further_runs:
        if not allowed[run.trip]:
            continue
        trips.append(np.array([run.trip]))
        dates.append(np.array([run.day]))
        shifts.append(np.array([run.shift]))
    return np.concatenate(trips), np.concatenate(dates), np.concatenate(shifts)
