"""Lists of routes, and one route with its stop patterns."""

from solver.errors import Notice, UnknownNameError
from solver.schema import listed_warnings
from solver.timetables.answers.catalogue import catalogue_of
from solver.timetables.answers.geometry import course_of_trip, geometry_warnings, older_reading_warnings, polyline
from solver.timetables.answers.line_types import RouteDetails, RouteList, StopPattern
from solver.timetables.model.ids import ids_of
from solver.timetables.model.patterns import Pattern, patterns_of, stops_of
from solver.timetables.model.routes import routes_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.options.runs import RouteListOptions, RouteOptions


def list_routes(model: TimetableModel, options: RouteListOptions) -> RouteList:
    options = options.checked()
    found = routes_of(model).search(options.q)
    routes = catalogue_of(model, options.lang).routes
    return {
        "items": [routes[route].copy() for route in found[options.offset : options.offset + options.limit]],
        "total": len(found),
        "options": options.echo(),
        "warnings": listed_warnings(_warnings(model)),
    }


def describe_route(model: TimetableModel, route_id: str, options: RouteOptions) -> RouteDetails:
    route = ids_of(model, "routes").find(route_id)
    if route is None:
        raise UnknownNameError("route", route_id)
    return {
        **catalogue_of(model, options.lang).routes[route],
        "patterns": [_describe_pattern(model, pattern, options) for pattern in patterns_of(model, route)],
        "options": options.echo(),
        "warnings": listed_warnings([*_warnings(model), *(geometry_warnings(model) if options.geometry else [])]),
    }


def _describe_pattern(model: TimetableModel, pattern: Pattern, options: RouteOptions) -> StopPattern:
    places = catalogue_of(model, options.lang).places
    stops = [places[stop].copy() for stop in stops_of(model, pattern.trip).tolist()]
    line = course_of_trip(model, pattern.trip).between(0, len(stops) - 1) if options.geometry else None
    return {
        "direction": pattern.direction,
        "headsign": pattern.headsign or stops[-1]["name"],
        "trip_count": pattern.start_count,
        "stops": stops,
        "geometry": None if line is None else polyline(line),
    }


def _warnings(model: TimetableModel) -> list[Notice]:
    return older_reading_warnings(model, "the routes' short and long names, text colours and agencies")
