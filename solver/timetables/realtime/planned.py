"""Live runs that do not differ from the plan yet."""

from dataclasses import replace

import numpy as np

from solver.kernels.arrays import Int32s, Int64s
from solver.kernels.compiled import in_place
from solver.kernels.ranges import range_bounds
from solver.timetables.model.live_runs import (
    ALIGHTS,
    ARRIVAL,
    BOARDS,
    CALL_COLUMNS,
    DEPARTURE,
    FLAGS,
    PLANNED_ARRIVAL,
    PLANNED_DEPARTURE,
    PLANNED_STOP,
    STOP,
    LiveRun,
    Relation,
)
from solver.timetables.model.timetable import PlannedCalls, TimetableModel
from solver.timetables.model.timing import Run


def routes_of_trips(model: TimetableModel) -> Int32s:
    return model.derived("routes of trips", model.tables.trips["route"].to_numpy)


def planned_calls(model: TimetableModel, trips: Int64s) -> tuple[Int64s, Int32s]:
    """Where the calls of each trip begin, and those of all as `LiveRun` has them."""
    first = model.first_call[trips]
    bounds = range_bounds(model.first_call[trips + 1] - first)
    calls = np.empty((bounds[-1], CALL_COLUMNS), np.int32)
    _copy(model.calls, first, bounds, calls)
    return bounds, calls


def as_planned(model: TimetableModel, run: Run) -> LiveRun:
    _, calls = planned_calls(model, np.array([run.trip]))
    return LiveRun(
        run[:3], Relation.UPDATED, run.trip, routes_of_trips(model).item(run.trip), run.day, run.shift, calls
    )


def changeable(run: LiveRun) -> LiveRun:
    """A copy to work on, for an update that names this very run."""
    return replace(run, calls=run.calls.copy(), updated_as=None)


@in_place
def _copy(plan: PlannedCalls, first: Int64s, bounds: Int64s, calls: Int32s) -> None:
    for run in range(len(first)):
        for row in range(bounds[run], bounds[run + 1]):
            call = first[run] + row - bounds[run]
            calls[row, STOP] = calls[row, PLANNED_STOP] = plan.stop[call]
            calls[row, ARRIVAL] = calls[row, PLANNED_ARRIVAL] = plan.arrival[call]
            calls[row, DEPARTURE] = calls[row, PLANNED_DEPARTURE] = plan.departure[call]
            calls[row, FLAGS] = BOARDS * plan.boards[call] | ALIGHTS * plan.alights[call]
