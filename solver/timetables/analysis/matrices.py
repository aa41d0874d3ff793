"""Choosing the kind of task that a matrix's options ask for."""

from solver.timetables.analysis.points_task import PointsTask
from solver.timetables.analysis.task import TravelTimeTask
from solver.timetables.model.live import NO_LIVE, Live
from solver.timetables.model.points import PointsModel
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.options import MatrixOptions


def travel_time_task(
    model: TimetableModel,
    options: MatrixOptions,
    live: Live = NO_LIVE,
    origins: PointsModel | None = None,
    destinations: PointsModel | None = None,
) -> TravelTimeTask:
    """The options only name the points, for the echo and the key. The caller finds them, and gives them here."""
    if origins is None and destinations is None:
        return TravelTimeTask(model, options, live)
    return PointsTask(model, options, live, origins, destinations)
