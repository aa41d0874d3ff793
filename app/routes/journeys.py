"""Journeys, departures, runs and stations."""

from collections.abc import Callable, Mapping
from typing import Annotated

from fastapi import Query, Request, Response

from app.answers.sending import send_whole_or_in_pieces
from app.http.routing import new_router
from app.models.derived import options_from
from app.models.timetables import DeparturesQuery, JourneysQuery, StationsQuery
from app.runtime.services import services_of
from solver.timetables.answers.departures import list_departures
from solver.timetables.answers.journeys import plan_journeys
from solver.timetables.answers.runs import describe_run
from solver.timetables.answers.stations import list_stations
from solver.timetables.answers.types import Departures, Journeys, Run, StationList
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.options import BoardOptions, JourneyOptions, RunOptions
from worker.kinds import TIMETABLE

router = new_router("/v1/timetables/{timetable_id}", "timetable queries")


@router.get("/journeys", response_model=Journeys)
async def find_journeys(request: Request, timetable_id: str, query: Annotated[JourneysQuery, Query()]) -> Response:
    """The quickest journey, then those with fewer rides. With `count`, a page in order of departure."""
    options = options_from(query, JourneyOptions)
    return await _answer(request, timetable_id, lambda model: plan_journeys(model, query.source, query.to, options))


@router.get("/departures", response_model=Departures)
async def get_departures(request: Request, timetable_id: str, query: Annotated[DeparturesQuery, Query()]) -> Response:
    """The trains that can be boarded at a station."""
    options = options_from(query, BoardOptions)
    return await _answer(request, timetable_id, lambda model: list_departures(model, query.station, options))


@router.get("/runs/{run}", response_model=Run)
async def get_run(request: Request, timetable_id: str, run: str) -> Response:
    """One train, from end to end."""
    return await _answer(request, timetable_id, lambda model: describe_run(model, run, RunOptions()))


@router.get("/stations", response_model=StationList)
async def search_stations(request: Request, timetable_id: str, query: Annotated[StationsQuery, Query()]) -> Response:
    """The best match first, and of equal matches the busier. Without `q`, all stations."""
    shown = slice(query.offset, query.offset + query.limit)
    return await _answer(request, timetable_id, lambda model: list_stations(model, query.q, query.near, shown))


async def _answer(
    request: Request, timetable_id: str, work: Callable[[TimetableModel], Mapping[str, object]]
) -> Response:
    services = services_of(request)
    _, model = await services.open(TIMETABLE, timetable_id)
    return await services.compute(lambda: send_whole_or_in_pieces(services, work(model)))
