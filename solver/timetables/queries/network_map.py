"""The routes as GeoJSON."""

from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
from typing_extensions import TypedDict

from solver.kernels.arrays import Float64s, Int64s
from solver.kernels.ranges import range_bounds
from solver.runtime.cancellation import checkpoint
from solver.runtime.errors import Notice
from solver.runtime.options import EchoOf
from solver.runtime.schema import About, listed_warnings
from solver.runtime.schema import Notice as NoticeView
from solver.timetables.model.polylines import DECIMALS, cut_at_antimeridian, kept_by_simplifying, without_repeats
from solver.timetables.model.routes import routes_meant
from solver.timetables.model.stop_patterns import patterns_of, stops_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.options import MapOptions
from solver.timetables.queries.catalogue import catalogue_of
from solver.timetables.queries.geometry import geometry_warnings, shape_of_trip
from solver.timetables.queries.views import Route


class _Drawing(NamedTuple):
    """Lines, one after another and route after route."""

    points: Float64s
    bounds: Int64s
    route: Int64s  # by line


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
    warnings: list[NoticeView]


def draw_network(model: TimetableModel, options: MapOptions) -> NetworkMap:
    options = options.checked()
    routes = tuple(routes_meant(model, options.route)) if options.route else None
    drawing = model.derived(("drawing", routes), lambda: _draw(model, routes))
    warnings = geometry_warnings(model)
    if np.isnan(model.stop_coordinates[0]).all():
        warnings.append(Notice("no-coordinates", "The stations have no coordinates, so there is nothing to draw."))
    return {
        "type": "FeatureCollection",
        "features": list(_features(model, drawing, options)),
        "options": options.echo(),
        "warnings": listed_warnings(warnings),
    }


def _features(model: TimetableModel, drawing: _Drawing, options: MapOptions) -> Iterator[RouteFeature]:
    kept = kept_by_simplifying(drawing.points, drawing.bounds, options.tolerance)
    checkpoint(len(kept))
    points = drawing.points[kept]
    lines = zip(drawing.route.tolist(), pairwise(kept.searchsorted(drawing.bounds).tolist()), strict=True)
    routes = catalogue_of(model, options.lang).routes
    for route, own in groupby(lines, key=lambda line: line[0]):
        parts = (part for _, (start, end) in own for part in cut_at_antimeridian(points[start:end]))
        yield {
            "type": "Feature",
            "properties": routes[route].copy() if route >= 0 else None,
            "geometry": {"type": "MultiLineString", "coordinates": [part[:, ::-1].tolist() for part in parts]},
        }


def _draw(model: TimetableModel, routes: tuple[int, ...] | None) -> _Drawing:
    route_of_line, lines = [], []
    for route in routes or np.unique(model.tables.trips["route"].to_numpy()).tolist():
        for line in _lines_of(model, route):
            route_of_line.append(route)
            lines.append(line)
    points = np.concatenate([np.empty((0, 2)), *lines])
    bounds = range_bounds(np.array([len(line) for line in lines], np.int64))
    return _Drawing(points, bounds, np.array(route_of_line, np.int64))


def _lines_of(model: TimetableModel, route: int) -> Iterator[Float64s]:
    """The way between two stations is drawn once, as the busiest stop pattern takes it in either direction."""
    drawn: set[frozenset[int]] = set()
    for pattern in patterns_of(model, route):
        checkpoint()
        stops = stops_of(model, pattern.trip)
        placed = np.flatnonzero(~np.isnan(model.stop_coordinates[0][stops]))
        is_new = []
        for connection in map(frozenset, pairwise(model.station_of_stop[stops[placed]].tolist())):
            is_new.append(connection not in drawn)
            drawn.add(connection)
        if any(is_new):
            shape = shape_of_trip(model, pattern.trip)
            changes = np.flatnonzero(np.diff([False, *is_new, False]))
            for start, end in placed[changes].reshape(-1, 2).tolist():
                yield without_repeats(shape.between(start, end).round(DECIMALS))
