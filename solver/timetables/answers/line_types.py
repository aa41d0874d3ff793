"""The shapes of the lists of routes, of a route with its stop patterns, and of the map."""

from typing import Annotated, Any, Literal

from typing_extensions import TypedDict

from solver.options import EchoOf
from solver.schema import About, Notice
from solver.timetables.answers.route_types import Route
from solver.timetables.answers.run_types import Polyline
from solver.timetables.answers.types import Place
from solver.timetables.options.runs import MapOptions, RouteListOptions, RouteOptions


class RouteList(TypedDict):
    items: list[Route]
    total: int
    options: Annotated[dict[str, Any], EchoOf(RouteListOptions, "ResolvedRouteListOptions")]
    warnings: list[Notice]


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
    warnings: list[Notice]


class MultiLineString(TypedDict):
    type: Literal["MultiLineString"]
    coordinates: Annotated[list[list[list[float]]], About("Lines of points, each with its longitude first.")]


class RouteFeature(TypedDict):
    type: Literal["Feature"]
    properties: Annotated[Route | None, About("Null for the trips that have no route.")]
    geometry: MultiLineString


class NetworkMap(TypedDict):
    """GeoJSON."""

    type: Literal["FeatureCollection"]
    features: list[RouteFeature]
    options: Annotated[dict[str, Any], EchoOf(MapOptions, "ResolvedMapOptions")]
    warnings: list[Notice]
