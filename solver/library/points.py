"""The library's points."""

from collections.abc import Sequence
from os import PathLike
from typing import Any

import polars as pl

from solver.files.document import Document
from solver.files.frames import is_frame
from solver.files.options import FileOptions
from solver.runtime.errors import InputError, Notice
from solver.runtime.limits import DEFAULT_LIMITS
from solver.timetables.model.points import PointsModel
from solver.timetables.points.reading import points_from, points_from_frame


class Points:
    """Places to travel from or to. `solver.read_points` makes them."""

    def __init__(self, model: PointsModel) -> None:
        self._model = model
        self.warnings: Sequence[Notice] = model.warnings

    @property
    def point_count(self) -> int:
        return len(self._model)

    @property
    def columns(self) -> list[str]:
        """The numeric columns, which accessibility can sum."""
        return self._model.values.columns

    def to_polars(self) -> pl.DataFrame:
        """A row for each point, with id, lat, lon and the numeric columns. Any polygons follow as WKB in `geometry`."""
        model = self._model
        places = pl.DataFrame({"id": model.ids.given, "lat": model.lat, "lon": model.lon})
        frame = places.hstack([column for column in model.values if column.name not in places.columns])
        return frame if model.polygons is None else frame.with_columns(model.polygons)

    def __len__(self) -> int:
        return self.point_count

    def __repr__(self) -> str:
        return f"<Points: {self.point_count:,}, with the columns {self.columns}>"


def read_points(
    source: Any,
    *,
    columns: str | Sequence[str | int] | None = None,
    crs: str | None = None,
    layer: str | None = None,
    encoding: str | None = None,
    skip_bad_rows: bool = False,
) -> Points:
    """Read points from a table, GeoJSON, a GeoPackage, GeoParquet or a zipped shapefile.

    A polygon counts as its centroid, and is kept for the results.

    source: a path, bytes, or a data frame of pandas, geopandas, polars or Arrow.
    columns: id, lat and lon, by header name or by position from 1. Two are lat and lon, and one is the id.
    crs: the coordinate system, such as "EPSG:3067". By default what the source states, or else WGS 84.
    layer: which one of a GeoPackage, or of several zipped shapefiles.
    encoding: that of a text file, such as "windows-1250". By default UTF-8, or what a byte order mark says.
    skip_bad_rows: leave out the rows that cannot be used, with a warning, instead of refusing them all.
    """
    if is_frame(source):
        return Points(points_from_frame(source, columns, crs, DEFAULT_LIMITS, skip_bad_rows))
    if not isinstance(source, str | bytes | PathLike):
        raise InputError(f"Points must be a path, bytes or a data frame, not {type(source).__name__}.")
    options = FileOptions(encoding=encoding, skip_bad_rows=skip_bad_rows)
    return Points(points_from(Document(source, DEFAULT_LIMITS, options), columns, crs, layer))


def points_model_of(points: Any) -> PointsModel:
    """The model of `Points`, or of anything that `read_points` takes."""
    if isinstance(points, PointsModel):
        return points
    return (points if isinstance(points, Points) else read_points(points))._model
