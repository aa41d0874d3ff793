"""Choosing the kind of task that a matrix's options ask for."""

from solver.matrix.demand import DemandModel, match_demand
from solver.timetables.analysis.criticality import Criticality
from solver.timetables.analysis.loads import Loads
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
    demand: DemandModel | None = None,
) -> TravelTimeTask:
    """The options only name the points and the demand, for the echo and the key. The caller gives them here."""
    if origins is None and destinations is None:
        task = TravelTimeTask(model, options, live)
    else:
        task = PointsTask(model, options, live, origins, destinations)
    if demand is not None:
        task.demand = match_demand(demand, task.sources, task.targets)
        task.warnings = [*task.warnings, *task.demand.warnings]
    if options.loads:
        task.study = Loads(task)
    elif options.criticality is not None:
        task.study = Criticality(task, options.criticality)
    return task
