"""Lists of routes, and one route with its stop patterns."""

from typing import Annotated, Any

from typing_extensions import TypedDict

from solver.runtime.options import EchoOf
from solver.runtime.schema import About, listed_warnings
from solver.runtime.schema import Notice as NoticeView
from solver.timetables.model.routes import route_with_id, routes_of
from solver.timetables.model.stations import stations_of
from solver.timetables.model.stop_patterns import Pattern, served_patterns_of, served_stops_of, stops_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.options import RouteListOptions, RouteOptions
from solver.timetables.queries.catalogue import catalogue_of
from solver.timetables.queries.geometry import geometry_warnings, polyline, shape_of_trip
from solver.timetables.queries.runs import Polyline
from solver.timetables.queries.views import Place, Route


class RouteList(TypedDict):
    items: list[Route]
    total: int
    options: Annotated[dict[str, Any], EchoOf(RouteListOptions, "ResolvedRouteListOptions")]
    warnings: list[NoticeView]


class StopPattern(TypedDict):
    """The trips of a route that call at the same stops, in the same order and direction."""

    direction: Annotated[int | None, About("The feed's direction_id.", 0)]
    headsign: Annotated[str, About("The one that most of the trips show.", "Foxhollow")]
    trip_count: Annotated[int, About("On whatever dates. Each start of a trip with frequencies counts.", 16)]
    stops: list[Place]
    geometry: Polyline


class RouteDetails(Route):
    patterns: Annotated[list[StopPattern], About("The one with the most trips first.")]
    options: Annotated[dict[str, Any], EchoOf(RouteOptions, "ResolvedRouteOptions")]
    warnings: list[NoticeView]


def list_routes(model: TimetableModel, options: RouteListOptions) -> RouteList:
    options = options.checked()
    found = routes_of(model).search(options.q)
    routes = catalogue_of(model, options.lang).routes
    return {
        "items": [routes[route].copy() for route in found[options.offset : options.offset + options.limit]],
        "total": len(found),
        "options": options.echo(),
        "warnings": [],
    }


def describe_route(model: TimetableModel, route_id: str, options: RouteOptions) -> RouteDetails:
    route = route_with_id(model, route_id)
    return {
        **catalogue_of(model, options.lang).routes[route],
        "patterns": [_describe_pattern(model, pattern, options) for pattern in served_patterns_of(model, route)],
        "options": options.echo(),
        "warnings": listed_warnings(geometry_warnings(model) if options.geometry else []),
    }


def _describe_pattern(model: TimetableModel, pattern: Pattern, options: RouteOptions) -> StopPattern:
    places = catalogue_of(model, options.lang).places
    stops = [places[stop].copy() for stop in served_stops_of(model, pattern.trip).tolist()]
    passed = stops_of(model, pattern.trip)
    line = shape_of_trip(model, pattern.trip).between(0, len(passed) - 1) if options.geometry else None
    headsign = pattern.headsign
    if options.lang:
        headsign = stations_of(model).translations.headsign(pattern.signed_trip, headsign, options.lang)
    return {
        "direction": pattern.direction,
        "headsign": headsign or (stops[-1] if stops else places[passed[-1]])["name"],
        "trip_count": pattern.start_count,
        "stops": stops,
        "geometry": None if line is None else polyline(line),
    }
