"""Stations and their boards."""

from typing import Annotated

from fastapi import Query, Request, Response

from app.answers.timetable_queries import answer_query
from app.http.routing import new_router
from app.models.derived import options_from
from app.models.stations import DeparturesQuery, StationsQuery
from solver.timetables.answers.board_types import Departures
from solver.timetables.answers.departures import list_departures
from solver.timetables.answers.station_types import StationList
from solver.timetables.answers.stations import list_stations
from solver.timetables.options.boards import BoardOptions

router = new_router("/v1/timetables/{timetable_id}", "timetable queries")


@router.get("/departures", response_model=Departures)
async def get_departures(request: Request, timetable_id: str, query: Annotated[DeparturesQuery, Query()]) -> Response:
    """The trains that can be boarded at a station."""
    options = options_from(query, BoardOptions)
    return await answer_query(
        request, timetable_id, options.live, lambda model, live: list_departures(model, query.station, options, live)
    )


@router.get("/stations", response_model=StationList)
async def search_stations(request: Request, timetable_id: str, query: Annotated[StationsQuery, Query()]) -> Response:
    """The best match first, and of equal matches the busier. Without `q`, all stations."""
    shown = slice(query.offset, query.offset + query.limit)
    return await answer_query(
        request, timetable_id, live=False, work=lambda model, _: list_stations(model, query.q, query.near, shown)
    )
