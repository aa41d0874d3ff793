"""The library's entry points for timetables. docs/reference.md lists the options."""

from collections.abc import Sequence
from typing import Any, Unpack

from solver.kernels.cells import UNREACHED
from solver.library.demand import Demand, demand_model_of
from solver.library.graph import Graph
from solver.library.keywords import JourneyKeywords, MatrixKeywords, NetworkKeywords, RunKeywords, spells_out
from solver.library.points import Points, points_model_of
from solver.library.timetable import Timetable, live_of, model_of
from solver.matrix.comparison import Comparison, compare
from solver.matrix.demand import DemandModel
from solver.matrix.solved import SolvedMatrix
from solver.matrix.task import Progress
from solver.runtime.errors import InputError, Notice
from solver.timetables.analysis.matrices import travel_time_task
from solver.timetables.demand.changes import traveller_changes
from solver.timetables.model.points import PointsModel
from solver.timetables.options import (
    CheckOptions,
    JourneyOptions,
    MatrixOptions,
    Moment,
    NetworkOptions,
)
from solver.timetables.queries import saved_journeys
from solver.timetables.queries.ends import Where
from solver.timetables.queries.journey_json import Journeys, journeys_json
from solver.timetables.queries.journeys import plan_journeys
from solver.timetables.queries.resolving import for_query, resolve
from solver.timetables.queries.saved_journey_json import JourneyCheck, check_json
from solver.timetables.routing.reduction import reduce_to_graph
from solver.values.names import Name


class TravelTimes(SolvedMatrix):
    """Seconds from `depart_at` to the earliest arrival, for every pair of stations or points."""

    @property
    def warnings(self) -> Sequence[Notice]:
        """Doubts about the date, the filters, the points or the demand."""
        return self._task.warnings

    def travel_time(self, origin: Name, target: Name, percentile: int | None = None) -> int | None:
        """The seconds between two places, each given by id or name. None if the target cannot be reached.

        percentile: one of those that were solved, if they were a list.
        """
        solved = list(self._task.percentiles)
        if percentile not in solved and (solved or percentile is not None):
            raise InputError(f"Give `percentile` as one of {solved}." if solved else "`percentile` was not a list.")
        layer = 0 if percentile is None else solved.index(percentile)
        origins = self._task.sources.find_chosen(origin)
        targets = self._task.targets.find_chosen(target)
        seconds = min(self._cell(start, end, layer) for start in origins for end in targets)
        return None if seconds == UNREACHED else seconds

    def compare(self, base: SolvedMatrix, demand: object = None) -> Comparison:
        """What has changed from `base`, a result of the same kind, over the places that both have.

        Returns an object with `.totals`, `.warnings`, `.to_frame()` and `.write(path)`.

        demand: the travellers whose seconds gained and lost are added: from `read_demand`, or a frame or file that it
            takes. By default, those that this result was solved with, or else the base.
        """
        matching = self._matching(base)
        own = self._task.demand or base._task.demand
        model = demand_model_of(demand) if demand is not None else None if own is None else own.model
        travellers = None
        if model is not None:
            travellers = traveller_changes(matching, model, self._cells_of, base._cells_of)
            travellers = travellers._replace(warnings=[*_reading_warnings(demand, model), *travellers.warnings])
        return compare(matching, self._cells_of(matching.rows.now), base._cells_of(matching.rows.base), travellers)


@spells_out(MatrixOptions)
def solve_timetable(
    timetable: Timetable,
    depart_at: Moment | None = None,
    *,
    origins: object = None,
    destinations: object = None,
    demand: object = None,
    threads: int | None = None,
    progress: Progress | None = None,
    **options: Unpack[MatrixKeywords],
) -> TravelTimes:
    """Find the travel time in seconds between every two stations, or points.

    With `accessibility`, such as {"columns": ["jobs"], "cutoffs": [1800]}, a row is the sums of those columns over the
    destinations within each of those seconds, or weighted by its "decay". The data of `Timetable.with_live` counts
    unless `live` is False.

    depart_at: when the traveller stands at the origin; by default a busy hour of a feed's busiest date.
    origins, destinations: points in place of the stations: from `read_points`, or a frame or file that it takes.
    demand: the travellers between the places: from `read_demand`, or a frame or file that it takes.
    threads: how many to use; all cores by default.
    progress: called, from any of those threads, with the fraction done.
    """
    starts = _points(origins)
    ends = starts if destinations is origins else _points(destinations)
    travellers = None if demand is None else demand_model_of(demand)
    asked = MatrixOptions(
        depart_at=depart_at,
        origins=_name_of(starts),
        destinations=_name_of(ends),
        demand=_name_of(travellers),
        **options,
    )
    task = travel_time_task(model_of(timetable), for_query(asked), live_of(timetable), starts, ends, travellers)
    given = (origins, starts), (destinations, ends)
    read_here = dict.fromkeys(read for source, read in given if read is not None and not isinstance(source, Points))
    task.warnings = [*task.warnings, *(warning for points in read_here for warning in points.warnings)]
    task.warnings += _reading_warnings(demand, travellers)
    return TravelTimes(task, threads, progress)


@spells_out(JourneyOptions)
def find_journeys(
    timetable: Timetable,
    origin: Where | None,
    target: Where,
    depart_at: Moment | None = None,
    **options: Unpack[JourneyKeywords],
) -> Journeys:
    """Find the quickest journey between two places, and then those with fewer rides.

    Returns a dict with "journeys", "options" and "warnings", as the service's route of this name does.

    origin, target: each a station's id or name, or a point as "lat,lon" or (lat, lon).
        With `from_run`, the origin is None.
    depart_at: give it or `arrive_by`. By default, a journey on a feed leaves now.
    """
    asked = JourneyOptions(depart_at=depart_at, **options)
    return journeys_json(plan_journeys(model_of(timetable), origin, target, asked, live_of(timetable)))


@spells_out(CheckOptions)
def check_journey(
    timetable: Timetable, journey_id: str, at: Moment | None = None, **options: Unpack[RunKeywords]
) -> JourneyCheck:
    """Ask whether a journey still works, by its "id".

    Returns a dict with the "status", the "journey" as it now runs, and if it is broken a "problem" and "alternatives".

    at: when the traveller asks, which decides where the alternatives start. Default: now.
    """
    asked = CheckOptions(at=at, **options)
    return check_json(saved_journeys.check_journey(model_of(timetable), journey_id, asked, live_of(timetable)))


@spells_out(NetworkOptions)
def timetable_graph(timetable: Timetable, depart_at: Moment | None = None, **options: Unpack[NetworkKeywords]) -> Graph:
    """Reduce a timetable to a graph that any algorithm can solve, as the paper does.

    OPT("from:A", "to:B") is the travel time in seconds from station A to station B, as `solve_timetable` finds it.
    """
    model = model_of(timetable)
    asked = resolve(model, for_query(NetworkOptions(depart_at=depart_at, **options)), live_of(timetable), depart_at)
    network = asked.network(asked.time, asked.time + asked.reach)
    return Graph(reduce_to_graph(network, model.station_ids.texts, asked.time, asked.reach))


def _points(given: Any) -> PointsModel | None:
    return None if given is None else points_model_of(given)


def _name_of(model: PointsModel | DemandModel | None) -> str | None:
    return None if model is None else model.digest


def _reading_warnings(given: object, model: DemandModel | None) -> Sequence[Notice]:
    """Those of a demand that was read on the spot, which the caller could not have seen."""
    return () if model is None or given is None or isinstance(given, Demand) else model.warnings
