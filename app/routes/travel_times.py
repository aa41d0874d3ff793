"""Earliest arrivals in a timetable, from a cached matrix where there is one."""

from dataclasses import asdict
from itertools import product
from typing import Annotated, Any

import numpy as np
from fastapi import Query, Request, Response

from app.answers.rows import Rows
from app.http.routing import new_router, render
from app.models.timetables import (
    EarliestArrival,
    ReachableStations,
    ReachableStationsQuery,
    StationPairQuery,
    TravelRules,
)
from app.runtime.services import services_of
from solver.compiled import Array
from solver.matrix.cells import UNREACHED
from solver.timetables.answers.problem import TimetableProblem
from solver.timetables.model.stations import stations_of
from solver.timetables.options import for_query
from worker.kinds import TIMETABLE

router = new_router("/v1/timetables/{timetable_id}", "timetable queries")


@router.get("/earliest-arrival", response_model=EarliestArrival)
async def get_earliest_arrival(request: Request, timetable_id: str, query: Annotated[StationPairQuery, Query()]) -> Any:
    """When a traveller who stands at the origin from `depart_at` can first be at the target."""
    problem, rows = await _open(request, timetable_id, query)
    pairs = product(problem.find_origins(query.source), problem.find_destinations(query.to))
    seconds, origin, target = min([(await rows.cell(*pair), *pair) for pair in pairs])
    reachable = seconds != int(UNREACHED)
    return {
        "from": problem.origins.text(origin),
        "to": problem.destinations.text(target),
        "reachable": reachable,
        "arrival": problem.timetable._time_text(problem.terms.time + seconds) if reachable else None,
        "travel_time": seconds if reachable else None,
    } | _served(problem, rows)


@router.get("/reachable", response_model=ReachableStations)
async def list_reachable_stations(
    request: Request, timetable_id: str, query: Annotated[ReachableStationsQuery, Query()]
) -> Response:
    """Every other station that can be reached, soonest first."""
    problem, rows = await _open(request, timetable_id, query)
    origins = problem.find_origins(query.source)
    seconds = np.min([await rows.row(origin) for origin in origins], axis=0)
    seconds[origins] = UNREACHED
    return await services_of(request).compute(
        lambda: render(ReachableStations, _soonest_first(problem, seconds, query) | _served(problem, rows))
    )


async def _open(request: Request, timetable_id: str, query: TravelRules) -> tuple[TimetableProblem, Rows]:
    services = services_of(request)
    upload_id, timetable = await services.open(TIMETABLE, timetable_id)
    problem = TIMETABLE.pose(timetable, query.rules() | {"depart_at": for_query(timetable, query.depart_at)})
    return problem, await Rows.of(services, upload_id, problem)


def _soonest_first(problem: TimetableProblem, seconds: Array, query: ReachableStationsQuery) -> dict[str, Any]:
    reached = np.flatnonzero(seconds != UNREACHED)
    listed = reached[np.argsort(seconds[reached], kind="stable")][query.offset :][: query.limit]
    places, text, start = stations_of(problem.timetable).places, problem.timetable._time_text, problem.terms.time
    items = [
        places[station] | {"to": places[station]["id"], "arrival": text(start + taken), "travel_time": taken}
        for station, taken in zip(listed.tolist(), seconds[listed].tolist(), strict=True)
    ]
    return {"items": items, "total": len(reached)}


def _served(problem: TimetableProblem, rows: Rows) -> dict[str, Any]:
    return {"options": problem.row_options, "warnings": list(map(asdict, problem.warnings)), "job_id": rows.job_id}
