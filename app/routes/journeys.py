"""Journeys, departures, runs, alerts and stations."""

from collections.abc import Callable, Mapping
from typing import Annotated

from fastapi import Query, Request, Response

from app.answers.live_data import open_timetable
from app.answers.sending import send_whole_or_in_pieces
from app.http.routing import new_router
from app.models.derived import options_from
from app.models.timetables import AlertsQuery, DeparturesQuery, JourneysQuery, RunQuery, StationsQuery
from app.runtime.services import services_of
from solver.timetables.answers.alert_types import AlertList
from solver.timetables.answers.alerts import list_alerts
from solver.timetables.answers.departures import list_departures
from solver.timetables.answers.journeys import plan_journeys
from solver.timetables.answers.runs import describe_run
from solver.timetables.answers.stations import list_stations
from solver.timetables.answers.types import Departures, Journeys, Run, StationList
from solver.timetables.model.live import Live
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.options import AlertOptions, BoardOptions, JourneyOptions, RunOptions

router = new_router("/v1/timetables/{timetable_id}", "timetable queries")


@router.get("/journeys", response_model=Journeys)
async def find_journeys(request: Request, timetable_id: str, query: Annotated[JourneysQuery, Query()]) -> Response:
    """The quickest journey, then those with fewer rides. With `count`, a page in order of departure."""
    options = options_from(query, JourneyOptions)
    return await _answer(
        request,
        timetable_id,
        options.live,
        lambda model, live: plan_journeys(model, query.source, query.to, options, live),
    )


@router.get("/departures", response_model=Departures)
async def get_departures(request: Request, timetable_id: str, query: Annotated[DeparturesQuery, Query()]) -> Response:
    """The trains that can be boarded at a station."""
    options = options_from(query, BoardOptions)
    return await _answer(
        request, timetable_id, options.live, lambda model, live: list_departures(model, query.station, options, live)
    )


@router.get("/runs/{run}", response_model=Run)
async def get_run(request: Request, timetable_id: str, run: str, query: Annotated[RunQuery, Query()]) -> Response:
    """One train, from end to end."""
    options = options_from(query, RunOptions)
    return await _answer(
        request, timetable_id, options.live, lambda model, live: describe_run(model, run, options, live)
    )


@router.get("/alerts", response_model=AlertList)
async def get_alerts(request: Request, timetable_id: str, query: Annotated[AlertsQuery, Query()]) -> Response:
    """The alerts of all live sources that are active at one moment."""
    options = options_from(query, AlertOptions)
    return await _answer(request, timetable_id, live=True, work=lambda model, live: list_alerts(model, live, options))


@router.get("/stations", response_model=StationList)
async def search_stations(request: Request, timetable_id: str, query: Annotated[StationsQuery, Query()]) -> Response:
    """The best match first, and of equal matches the busier. Without `q`, all stations."""
    shown = slice(query.offset, query.offset + query.limit)
    return await _answer(
        request, timetable_id, live=False, work=lambda model, _: list_stations(model, query.q, query.near, shown)
    )


async def _answer(
    request: Request, timetable_id: str, live: bool | None, work: Callable[[TimetableModel, Live], Mapping[str, object]]
) -> Response:
    services = services_of(request)
    opened = await open_timetable(services, timetable_id, live)
    return await services.compute(lambda: send_whole_or_in_pieces(services, work(opened.model, opened.live)))
