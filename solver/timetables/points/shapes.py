"""Geometries as shapely reads them, the one place that stands for each, and the polygons to give back."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from solver.kernels.arrays import AnyArray, Float64s
from solver.runtime.errors import InputError, shown
from solver.timetables.points.systems import System

_POINTS, _POLYGONS = (0, 4), (3, 6)  # shapely's numbers for each, and for several of them
_KINDS = ("Point", "MultiPoint", "Polygon", "MultiPolygon")
_SRID = r"(?i)^SRID=(\d+);"
_WKT = r"(?i)^(MULTI)?(POINT|POLYGON)"  # collections may nest without end, so they are not parsed
_HEX = r"^0[01][0-9A-Fa-f]+$"


@dataclass(frozen=True)
class Shapes:
    geometries: AnyArray  # shapely's, with None where there is none that can be read
    given: Sequence[Any] | pl.Series  # for messages
    crs: str | None = None  # as the input states it

    @np.errstate(all="ignore")
    def located(self, crs: str | None = None) -> tuple[Float64s, pl.Series]:
        """Longitudes and latitudes, with NaN for what is not usable, and the polygons as WKB. `crs` overrules."""
        import shapely  # slow to import

        system = System(stated) if (stated := crs or self.crs) else None
        kinds = shapely.get_type_id(self.geometries)
        usable = np.isin(kinds, _POINTS + _POLYGONS) & np.isfinite(shapely.bounds(self.geometries)).all(axis=1)
        shapes = np.where(usable, self.geometries, np.array(None))
        positions = _centroids(shapes, in_degrees=system is None or not system.is_projected)
        polygons = shapely.force_2d(np.where(np.isin(kinds, _POLYGONS), shapes, np.array(None)))
        if system is not None:
            positions, polygons = system.to_degrees(positions), shapely.transform(polygons, system.to_degrees)
        positions[~usable | np.isinf(shapely.bounds(polygons)).any(axis=1)] = np.nan
        wound = shapely.orient_polygons(polygons)  # as GeoJSON asks
        return positions, pl.Series("geometry", shapely.to_wkb(wound).tolist(), pl.Binary)

    def fault(self, row: int) -> str:
        shape, given = self.geometries[row], self.given[row]
        if given is None:
            return "the geometry is missing"
        kind = given.get("type") if isinstance(given, Mapping) else shape and shape.geom_type
        if kind and kind not in _KINDS:
            return f"the type {shown(kind)} is neither a point nor a polygon"
        if isinstance(given, str):
            return f"{shown(given)} is not a point or a polygon with usable coordinates"
        return "the geometry is empty, or its coordinates cannot be read"


def from_geojson(geometries: Sequence[Any], crs: str | None) -> Shapes:
    import shapely.geometry

    shapes = np.full(len(geometries), None, object)
    points = np.full((len(geometries), 2), np.nan)  # made together, which is several times as fast
    for row, geometry in enumerate(geometries):
        kind = geometry.get("type") if isinstance(geometry, dict) else None
        try:
            if kind == "Point":
                lon, lat = geometry["coordinates"][:2] if isinstance(geometry["coordinates"], list) else []
                points[row] = float(lon), float(lat)
            elif kind in _KINDS:
                shapes[row] = shapely.geometry.shape(geometry)
        except (shapely.errors.ShapelyError, TypeError, ValueError, LookupError, OverflowError):
            continue
    is_point = ~np.isnan(points[:, 0])
    shapes[is_point] = shapely.points(points[is_point])
    return Shapes(shapes, geometries, crs)


@np.errstate(all="ignore")
def from_column(values: pl.Series, crs: str | None = None) -> Shapes:
    """From WKB, or from text as QGIS and PostGIS write it: WKT or WKB in hexadecimal, either of them with an SRID."""
    import shapely

    codes: set[int] = set()
    if values.dtype == pl.Binary:
        shapes = _parsed(shapely.from_wkb, values)
    else:
        values = values.cast(pl.String, strict=False).str.strip_chars()
        codes = set(values.str.extract(_SRID).cast(pl.Int64, strict=False).drop_nulls().unique())
        texts = values.str.replace(_SRID, "")
        shapes = np.full(len(values), None, object)
        for form, parse in (_WKT, shapely.from_wkt), (_HEX, shapely.from_wkb):
            fits = texts.str.contains(form).fill_null(False)
            shapes[fits.to_numpy()] = _parsed(parse, texts.filter(fits))
    codes = (codes | set(shapely.get_srid(shapes).tolist())) - {0, -1}
    if len(codes) > 1:
        raise InputError(f"The geometries state several coordinate systems: {sorted(codes)[:5]}. Convert them to one.")
    return Shapes(shapes, values, crs or (f"EPSG:{codes.pop()}" if codes else None))


def _parsed(parse: Callable[..., Any], values: pl.Series) -> AnyArray:
    try:
        return np.asarray(parse(values.to_numpy(), on_invalid="fix"))  # which closes rings
    except NotImplementedError as error:
        raise InputError("Some geometries have curves. Convert those to straight segments.") from error


def _centroids(shapes: AnyArray, in_degrees: bool) -> Float64s:
    """In the plane of the input's own system, as in GIS programs."""
    import shapely

    west, _, east, _ = shapely.bounds(shapes).T
    is_split = in_degrees & (east - west > 180) & (west >= -180) & (east <= 180)  # by the date line
    shapes = shapes.copy()
    shapes[is_split] = shapely.transform(shapes[is_split], lambda xy: xy + (xy[:, :1] < 0) * [360, 0])
    is_wide = shapely.get_type_id(shapes) > 0
    shapes[is_wide] = shapely.centroid(shapes[is_wide])
    positions: Float64s = shapely.bounds(shapes)[:, :2]
    positions[is_split & (positions[:, 0] > 180), 0] -= 360
    return positions
