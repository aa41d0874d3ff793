"""Stations and their boards."""

from fastapi import Request, Response
from pydantic import Field

from app.api.common.option_models import options_from, with_options
from app.api.timetables.answering import answer_query
from app.api.timetables.models import STATION_HELP
from app.http.models import PageQuery, Question
from app.http.routing import new_router
from solver.timetables.options import BoardOptions, StationOptions, StationSearchOptions
from solver.timetables.queries.boards import Arrivals, Departures, list_arrivals, list_departures
from solver.timetables.queries.stations import StationDetails, StationList, describe_station, list_stations


@with_options(BoardOptions)
class BoardQuery(Question):
    station: str = Field(description=STATION_HELP, examples=["Dunmere Junction"])


@with_options(StationSearchOptions)
class StationsQuery(PageQuery):
    q: str = Field(
        "",
        description="The start of any words of a name or description. "
        "Case, accents, abbreviations and a typo do not matter.",
    )


@with_options(StationOptions)
class StationQuery(Question):
    pass


router = new_router("/v1/timetables/{timetable_id}", "timetable queries")


@router.get("/departures", response_model=Departures)
async def get_departures(request: Request, timetable_id: str, query: BoardQuery) -> Response:
    """The trains that can be boarded at a station."""
    options = options_from(query, BoardOptions)
    return await answer_query(
        request, timetable_id, options.live, lambda model, live: list_departures(model, query.station, options, live)
    )


@router.get("/arrivals", response_model=Arrivals)
async def get_arrivals(request: Request, timetable_id: str, query: BoardQuery) -> Response:
    """The trains that arrive at a station from `depart_at` on, each with where it comes from."""
    options = options_from(query, BoardOptions)
    return await answer_query(
        request, timetable_id, options.live, lambda model, live: list_arrivals(model, query.station, options, live)
    )


@router.get("/stations", response_model=StationList)
async def search_stations(request: Request, timetable_id: str, query: StationsQuery) -> Response:
    """The best match first, and of equal matches the busier. Without `q`, all stations."""
    options = options_from(query, StationSearchOptions)
    shown = slice(query.offset, query.offset + query.limit)
    return await answer_query(
        request, timetable_id, live=False, work=lambda model, _: list_stations(model, query.q, options, shown)
    )


@router.get("/stations/{station_id:path}", response_model=StationDetails)
async def get_station(request: Request, timetable_id: str, station_id: str, query: StationQuery) -> Response:
    """One station, with its stops, platforms and routes. A stop's id or a name will do as well as its id."""
    options = options_from(query, StationOptions)
    return await answer_query(
        request, timetable_id, live=False, work=lambda model, _: describe_station(model, station_id, options)
    )
