"""Earliest arrivals in a timetable, from a cached matrix where there is one."""

from functools import partial
from itertools import product
from typing import Annotated

import numpy as np
from fastapi import Query, Request, Response

from app.answers.live_data import open_timetable
from app.answers.rows import Rows
from app.answers.sending import send_whole_or_in_pieces
from app.http.routing import new_router, send
from app.models.derived import options_from
from app.models.timetables import OriginQuery, ReachableStationsQuery, StationPairQuery
from app.runtime.services import services_of
from solver.matrix.cells import UNREACHED
from solver.timetables.answers.arrivals import earliest_arrival, reachable_stations
from solver.timetables.answers.problem import TimetableProblem, pose_query
from solver.timetables.answers.types import EarliestArrival, ReachableStations
from solver.timetables.options.travel import MatrixOptions

router = new_router("/v1/timetables/{timetable_id}", "timetable queries")


@router.get("/earliest-arrival", response_model=EarliestArrival)
async def get_earliest_arrival(
    request: Request, timetable_id: str, query: Annotated[StationPairQuery, Query()]
) -> Response:
    """When a traveller who stands at the origin from `depart_at` can first be at the target."""
    problem, rows = await _open(request, timetable_id, query)
    pairs = product(problem.find_origins(query.source), problem.find_destinations(query.to))
    cell, origin, target = min([(await rows.cell(*pair), *pair) for pair in pairs])
    return send(earliest_arrival(problem, origin, target, cell, rows.job_id))


@router.get("/reachable", response_model=ReachableStations)
async def list_reachable_stations(
    request: Request, timetable_id: str, query: Annotated[ReachableStationsQuery, Query()]
) -> Response:
    """Every other station that can be reached, soonest first."""
    problem, rows = await _open(request, timetable_id, query)
    origins = problem.find_origins(query.source)
    row = np.min([await rows.row(origin) for origin in origins], axis=0)
    row[origins] = UNREACHED
    services = services_of(request)
    describe = partial(reachable_stations, problem, row, query.offset, query.limit, rows.job_id)
    return await services.compute(lambda: send_whole_or_in_pieces(services, describe()))


async def _open(request: Request, timetable_id: str, query: OriginQuery) -> tuple[TimetableProblem, Rows]:
    services = services_of(request)
    options = options_from(query, MatrixOptions)
    opened = await open_timetable(services, timetable_id, options.live)
    problem = pose_query(opened.model, options, opened.live)
    return problem, await Rows.of(services, opened.upload_id, problem)
