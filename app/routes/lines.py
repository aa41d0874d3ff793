"""A timetable's routes, and its map."""

from typing import Annotated

from fastapi import Query, Request, Response

from app.answers.timetable_queries import answer_query
from app.http.routing import new_router
from app.models.derived import options_from
from app.models.runs import NetworkQuery, RouteQuery, RoutesQuery
from solver.timetables.answers.line_types import NetworkMap, RouteDetails, RouteList
from solver.timetables.answers.network_map import draw_network
from solver.timetables.answers.routes import describe_route, list_routes
from solver.timetables.options.runs import MapOptions, RouteListOptions, RouteOptions

router = new_router("/v1/timetables/{timetable_id}", "timetable queries")


@router.get("/routes", response_model=RouteList)
async def find_routes(request: Request, timetable_id: str, query: Annotated[RoutesQuery, Query()]) -> Response:
    """The routes, in the feed's order."""
    options = options_from(query, RouteListOptions)
    return await answer_query(request, timetable_id, live=False, work=lambda model, _: list_routes(model, options))


@router.get("/routes/{route_id:path}", response_model=RouteDetails)
async def get_route(
    request: Request, timetable_id: str, route_id: str, query: Annotated[RouteQuery, Query()]
) -> Response:
    """One route with its stop patterns."""
    options = options_from(query, RouteOptions)
    return await answer_query(
        request, timetable_id, live=False, work=lambda model, _: describe_route(model, route_id, options)
    )


@router.get("/network", response_model=NetworkMap)
async def get_network(request: Request, timetable_id: str, query: Annotated[NetworkQuery, Query()]) -> Response:
    """The routes' lines as GeoJSON, simplified for drawing a map."""
    options = options_from(query, MapOptions)
    return await answer_query(request, timetable_id, live=False, work=lambda model, _: draw_network(model, options))
