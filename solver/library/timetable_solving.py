"""The library's entry points for timetables. docs/timetables.md defines the options in full."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, cast

from solver.kernels.cells import UNREACHED
from solver.library.graph import Graph
from solver.library.points import points_model_of
from solver.library.timetable import Timetable, live_of, model_of
from solver.matrix.solved import SolvedMatrix
from solver.matrix.task import Progress
from solver.runtime.errors import Notice
from solver.timetables.analysis.matrices import pose_matrix
from solver.timetables.model.points import PointsModel
from solver.timetables.options import (
    ACCESS_RADIUS,
    WALK_SPEED,
    Accessibility,
    JourneyOptions,
    MatrixOptions,
    Moment,
    NetworkOptions,
)
from solver.timetables.queries.ends import Where
from solver.timetables.queries.journey_json import journeys_json
from solver.timetables.queries.journeys import plan_journeys
from solver.timetables.queries.resolving import for_query, resolve
from solver.timetables.routing.reduction import reduce_to_graph
from solver.values.names import Name


class TravelTimes(SolvedMatrix):
    """Seconds from `depart_at` to the earliest arrival, for every pair of stations or points."""

    @property
    def warnings(self) -> Sequence[Notice]:
        """Doubts about the date, the filters or the points."""
        return self._problem.warnings

    def travel_time(self, origin: Name, target: Name) -> int | None:
        """The seconds between two places, each given by id or name. None if the target cannot be reached."""
        origins = self._problem.find_origins(origin)
        targets = self._problem.find_destinations(target)
        seconds = min(self._cell(start, end) for start in origins for end in targets)
        return None if seconds == UNREACHED else seconds


def solve_timetable(
    timetable: Timetable,
    depart_at: Moment | None = None,
    *,
    max_duration: int | None = None,
    min_transfer: int | None = None,
    walk_radius: int | None = None,
    live: bool | None = None,
    modes: Sequence[str] | None = None,
    exclude_routes: Sequence[str] | None = None,
    wheelchair: bool = False,
    bikes: bool = False,
    walk_speed: float = WALK_SPEED,
    max_transfers: int | None = None,
    access_radius: int = ACCESS_RADIUS,
    window: int | None = None,
    percentile: int | None = None,
    sources: Sequence[Name] | None = None,
    targets: Sequence[Name] | None = None,
    origins: object = None,
    destinations: object = None,
    accessibility: Accessibility | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> TravelTimes:
    """Find the travel time between every two stations, or points.

    depart_at: when the traveller stands at the origin; by default 08:00 on a feed's busiest date.
    max_duration: the seconds after which an arrival counts as unreachable.
    min_transfer: the seconds that a change usually takes.
    walk_radius: the metres within which one may walk between stops that the feed does not join.
    live: False sets aside the data from `Timetable.with_live`.
    modes: keeps only the routes of these types, such as "rail" or "bus".
    exclude_routes: leaves out the routes with these ids.
    wheelchair, bikes: leave out the trips, and for a wheelchair the stops, that the feed says are unfit.
    walk_speed: in metres a second.
    max_transfers: the most changes that a journey may have, up to 8.
    access_radius: the metres that one walks at most between a point and a stop.
    window: makes each minute of so many seconds a departure. A cell is then the `percentile` of their travel times.
    sources, targets: narrow the matrix to these stations or points, in the order given.
    origins, destinations: points in place of the stations: from `read_points`, or a frame or file that it takes.
    accessibility: such as {"columns": ["jobs"], "cutoffs": [1800]}. A row is then the sums of those columns over
        the destinations within each of those seconds, and no matrix is kept.
    threads: how many to use; all cores by default.
    progress: called, from any of those threads, with the fraction done.
    """
    options = MatrixOptions.among(locals())
    starts = _points(origins)
    ends = starts if destinations is origins else _points(destinations)
    options = replace(options, origins=_name_of(starts), destinations=_name_of(ends))
    problem = pose_matrix(model_of(timetable), for_query(options), live_of(timetable), starts, ends)
    return TravelTimes(problem, threads, progress)


def _points(given: Any) -> PointsModel | None:
    return None if given is None else points_model_of(given)


def _name_of(points: PointsModel | None) -> str | None:
    return None if points is None else points.digest


def find_journeys(
    timetable: Timetable,
    origin: Where,
    target: Where,
    depart_at: Moment | None = None,
    *,
    arrive_by: Moment | None = None,
    max_duration: int | None = None,
    min_transfer: int | None = None,
    walk_radius: int | None = None,
    live: bool | None = None,
    modes: Sequence[str] | None = None,
    exclude_routes: Sequence[str] | None = None,
    wheelchair: bool = False,
    bikes: bool = False,
    walk_speed: float = WALK_SPEED,
    max_transfers: int | None = None,
    access_radius: int = ACCESS_RADIUS,
    local_times: bool = False,
    count: int | None = None,
    cursor: str | None = None,
    lang: str | None = None,
    via: Sequence[str] | None = None,
    via_stay: int = 0,
    hide_slower_than_walk: bool = False,
    geometry: bool = False,
) -> dict[str, Any]:
    """Find the quickest journey between two places, and then those with fewer rides.

    Returns a dict with "journeys", "options" and "warnings", as the service's route of this name does.

    origin, target: each a station's id or name, or a point as "lat,lon" or (lat, lon).
    depart_at, arrive_by: give one. By default, a journey on a feed leaves now.
    max_duration, min_transfer, walk_radius, live: as for `solve_timetable`.
    modes, exclude_routes, wheelchair, bikes, walk_speed, access_radius: likewise.
    max_transfers: the most changes that a journey may have.
    local_times: gives each time its stop's offset, and reads a time without one at the origin, or at the target.
    count: lists so many journeys instead, in order of departure.
    cursor: the "earlier" or "later" of such a list, which takes the place of the time.
    lang: the language of names and alerts, where the feed has it.
    via: up to two stations to pass, in order. via_stay: the seconds to spend at each.
    hide_slower_than_walk: leaves out of such a list the journeys that are no quicker than its "walk".
    geometry: gives each ride its way, as an encoded polyline.
    """
    options = JourneyOptions.among(locals())
    return cast(
        dict[str, Any], journeys_json(plan_journeys(model_of(timetable), origin, target, options, live_of(timetable)))
    )


def timetable_graph(
    timetable: Timetable,
    depart_at: Moment | None = None,
    *,
    max_duration: int | None = None,
    min_transfer: int | None = None,
    walk_radius: int | None = None,
    live: bool | None = None,
    modes: Sequence[str] | None = None,
    exclude_routes: Sequence[str] | None = None,
    wheelchair: bool = False,
    bikes: bool = False,
    walk_speed: float = WALK_SPEED,
) -> Graph:
    """Reduce a timetable to a graph that any algorithm can solve, as the paper does.

    OPT("from:A", "to:B") is the travel time in seconds from station A to station B. The options are those
    of `solve_timetable`.
    """
    options = NetworkOptions.among(locals())
    model = model_of(timetable)
    asked = resolve(model, for_query(options), live_of(timetable), depart_at)
    network = asked.network(asked.time, asked.time + asked.reach)
    return Graph(reduce_to_graph(network, model.station_ids.texts, asked.time, asked.reach))
