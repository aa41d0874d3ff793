"""The problem that a matrix's options ask for."""

from solver.timetables.analysis.points_task import PointsProblem
from solver.timetables.analysis.task import TimetableProblem
from solver.timetables.model.live import NO_LIVE, Live
from solver.timetables.model.points import PointsModel
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.options import MatrixOptions


def pose_matrix(
    model: TimetableModel,
    options: MatrixOptions,
    live: Live = NO_LIVE,
    origins: PointsModel | None = None,
    destinations: PointsModel | None = None,
) -> TimetableProblem:
    """The options only name the points, for the echo and the key. The caller finds them, and gives them here."""
    if origins is None and destinations is None:
        return TimetableProblem(model, options, live)
    return PointsProblem(model, options, live, origins, destinations)
