"""Journeys, departures, runs and stations."""

import math
from collections.abc import Callable
from typing import Annotated, Any

from fastapi import Query, Request, Response
from pydantic import BaseModel

from app.http.routing import new_router, render
from app.models.journeys import Departures, DeparturesQuery, Journeys, JourneysQuery, Run, StationList, StationsQuery
from app.runtime.services import services_of
from solver.errors import fault_at
from solver.timetables.answers.departures import describe_run, list_departures
from solver.timetables.answers.journeys import JourneyOptions, plan_journeys
from solver.timetables.model.stations import stations_of
from solver.timetables.options import TimetableOptions
from solver.timetables.timetable import Timetable
from worker.kinds import TIMETABLE

router = new_router("/v1/timetables/{timetable_id}", "timetable queries")


@router.get("/journeys", response_model=Journeys)
async def find_journeys(request: Request, timetable_id: str, query: Annotated[JourneysQuery, Query()]) -> Response:
    """The quickest journey, then those with fewer rides. With `count`, a page in order of departure."""
    options = JourneyOptions(**query.model_dump(exclude={"source", "to"}))
    return await _answer(request, timetable_id, Journeys, lambda of: plan_journeys(of, query.source, query.to, options))


@router.get("/departures", response_model=Departures)
async def get_departures(request: Request, timetable_id: str, query: Annotated[DeparturesQuery, Query()]) -> Response:
    """The trains that can be boarded at a station."""
    asked = query.station, TimetableOptions(**query.rules()), query.count, query.cursor
    return await _answer(request, timetable_id, Departures, lambda of: list_departures(of, *asked))


@router.get("/runs/{run}", response_model=Run)
async def get_run(request: Request, timetable_id: str, run: str) -> Response:
    """One train, from end to end."""
    return await _answer(request, timetable_id, Run, lambda of: describe_run(of, run))


@router.get("/stations", response_model=StationList)
async def search_stations(request: Request, timetable_id: str, query: Annotated[StationsQuery, Query()]) -> Response:
    """The best match first, and of equal matches the busier. Without `q`, all stations."""
    return await _answer(request, timetable_id, StationList, lambda of: _stations(of, query))


async def _answer(
    request: Request, timetable_id: str, model: type[BaseModel], work: Callable[[Timetable], dict[str, Any]]
) -> Response:
    services = services_of(request)
    _, timetable = await services.open(TIMETABLE, timetable_id)
    return await services.compute(lambda: render(model, work(timetable)))


def _stations(timetable: Timetable, query: StationsQuery) -> dict[str, Any]:
    stations, shown = stations_of(timetable), slice(query.offset, query.offset + query.limit)
    found = stations.search(query.q)
    if query.near is None:
        items = stations.describe(found[shown])
    else:
        found, metres = stations.by_distance(found, *_point(query.near))
        distances = (None if math.isnan(length) else round(length) for length in metres[shown].tolist())
        items = [item | {"distance": next(distances)} for item in stations.describe(found[shown])]
    return {"items": items, "total": len(found), "options": {"q": query.q, "near": query.near}}


def _point(near: str) -> tuple[float, float]:
    try:
        lat, lon = map(float, near.split(","))
    except ValueError:
        lat = lon = math.nan
    if not (abs(lat) <= 90 and abs(lon) <= 180):
        raise fault_at("query parameter near", "must be a latitude and a longitude in degrees, as in 47.01,7.49")
    return lat, lon
