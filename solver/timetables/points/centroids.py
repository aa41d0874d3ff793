"""The one place that stands for a GeoJSON geometry."""

from collections.abc import Mapping
from itertools import pairwise
from math import isfinite
from statistics import fmean
from typing import Any

from solver.runtime.errors import shown

Position = tuple[float, float]
"""Longitude, then latitude."""


class GeometryError(ValueError):
    """Its text says what is wrong with one geometry."""


def centroid(geometry: Any) -> Position:
    """Degrees count as plane coordinates, as they do in GIS programs."""
    if not isinstance(geometry, Mapping):
        raise GeometryError("the geometry is missing")
    kind, coordinates = geometry.get("type"), geometry.get("coordinates")
    if kind == "Point":
        return _position(coordinates)
    if kind == "MultiPoint":
        return _centre([[_positions(coordinates)]], by_area=False)
    if kind not in ("Polygon", "MultiPolygon"):
        raise GeometryError(f"the type {shown(kind)} is neither a point nor a polygon")
    polygons = [coordinates] if kind == "Polygon" else _filled(coordinates)
    return _centre([list(map(_positions, _filled(rings))) for rings in polygons], by_area=True)


def _centre(polygons: list[list[list[Position]]], by_area: bool) -> Position:
    """Each polygon is its outline, then its holes. With no area, the corners' mean has to do."""
    origin = polygons[0][0][0]  # small shapes far from 0,0 would otherwise lose their digits
    area = east = north = 0.0
    corners: set[Position] = set()
    for rings in polygons:
        for number, ring in enumerate(rings):
            offsets = [_offset(origin, position) for position in ring]
            corners.update(offsets)
            ring_area, ring_east, ring_north = _moments(offsets)
            sign = 1 if (ring_area > 0) == (number == 0) else -1  # rings are wound either way
            area += sign * ring_area
            east += sign * ring_east
            north += sign * ring_north
    if by_area and area > 1e-18:
        x, y = east / area, north / area
    else:
        x, y = fmean(x for x, _ in corners), fmean(y for _, y in corners)
    lon = origin[0] + x
    return (_wrapped(lon) if abs(origin[0]) <= 180 else lon), origin[1] + y


def _moments(ring: list[Position]) -> tuple[float, float, float]:
    """The signed area, and that times each coordinate of its centre."""
    area = east = north = 0.0
    for (x, y), (next_x, next_y) in pairwise([*ring, ring[0]]):
        triangle = (x * next_y - next_x * y) / 2
        area += triangle
        east += triangle * (x + next_x) / 3
        north += triangle * (y + next_y) / 3
    return area, east, north


def _offset(origin: Position, position: Position) -> Position:
    east = position[0] - origin[0]
    return (_wrapped(east) if abs(origin[0]) <= 180 else east), position[1] - origin[1]


def _wrapped(degrees: float) -> float:
    """For shapes that lie on both sides of the date line."""
    return degrees - 360 if degrees > 180 else degrees + 360 if degrees < -180 else degrees


def _positions(given: Any) -> list[Position]:
    return list(map(_position, _filled(given)))


def _position(given: Any) -> Position:
    try:
        lon, lat = map(float, _filled(given)[:2])
    except (TypeError, ValueError, OverflowError):
        lon = lat = float("nan")
    if not isfinite(lon * lat * lon * lat):
        raise GeometryError(f"{shown(given)} is not [longitude, latitude]")
    return lon, lat


def _filled(given: Any) -> list[Any]:
    if not isinstance(given, list | tuple) or not given:
        raise GeometryError("the geometry's coordinates are empty or not nested as its type needs")
    return list(given)
