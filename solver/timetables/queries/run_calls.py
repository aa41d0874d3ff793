"""Where and when a run calls, whether it is planned or live. Times are moments."""

from typing import NamedTuple

from solver.kernels.arrays import Ints
from solver.timetables.model.live_runs import PLANNED_ARRIVAL, PLANNED_DEPARTURE, PLANNED_STOP, STOP
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.timing import Run


class PlannedCall(NamedTuple):
    stop: int
    arrival: int
    departure: int


def planned_call(model: TimetableModel, run: Run, position: int) -> PlannedCall:
    if run.live is None:
        call, calls = model.first_call.item(run.trip) + position, model.calls
        stop, arrival, departure = calls.stop.item(call), calls.arrival.item(call), calls.departure.item(call)
    else:
        row = run.live.calls[position].tolist()
        stop, arrival, departure = row[PLANNED_STOP], row[PLANNED_ARRIVAL], row[PLANNED_DEPARTURE]
    return PlannedCall(stop, run.shift + arrival, run.shift + departure)


def stops_of(model: TimetableModel, run: Run, as_planned: bool = False) -> Ints:
    if run.live is not None:
        return run.live.calls[:, PLANNED_STOP if as_planned else STOP]
    return model.calls.stop[model.first_call.item(run.trip) : model.first_call.item(run.trip + 1)]
