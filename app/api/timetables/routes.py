"""A timetable's routes, and its map."""

from fastapi import Request, Response

from app.api.common.option_models import options_from, with_options
from app.api.timetables.answering import answer_query
from app.http.models import Question
from app.http.routing import new_router
from solver.timetables.options import MapOptions, RouteListOptions, RouteOptions
from solver.timetables.queries.network_map import NetworkMap, draw_network
from solver.timetables.queries.routes import RouteDetails, RouteList, describe_route, list_routes


@with_options(RouteListOptions)
class RoutesQuery(Question):
    pass


@with_options(RouteOptions)
class RouteQuery(Question):
    pass


@with_options(MapOptions)
class NetworkQuery(Question):
    pass


router = new_router("/v1/timetables/{timetable_id}", "timetable queries")


@router.get("/routes", response_model=RouteList)
async def find_routes(request: Request, timetable_id: str, query: RoutesQuery) -> Response:
    """The routes, in the feed's order."""
    options = options_from(query, RouteListOptions)
    return await answer_query(request, timetable_id, live=False, work=lambda model, _: list_routes(model, options))


@router.get("/routes/{route_id:path}", response_model=RouteDetails)
async def get_route(request: Request, timetable_id: str, route_id: str, query: RouteQuery) -> Response:
    """One route with its stop patterns."""
    options = options_from(query, RouteOptions)
    return await answer_query(
        request, timetable_id, live=False, work=lambda model, _: describe_route(model, route_id, options)
    )


@router.get("/network", response_model=NetworkMap)
async def get_network(request: Request, timetable_id: str, query: NetworkQuery) -> Response:
    """The routes' lines as GeoJSON, simplified for drawing a map."""
    options = options_from(query, MapOptions)
    return await answer_query(request, timetable_id, live=False, work=lambda model, _: draw_network(model, options))
