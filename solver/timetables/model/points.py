"""Places that are no stations: homes, workplaces or the cells of a grid."""

import hashlib
from collections.abc import Sequence

import polars as pl

from solver.kernels.arrays import Float64s
from solver.runtime.errors import Notice
from solver.runtime.lazy import cached_property
from solver.timetables.model.geometry import Places
from solver.values.names import Names


class PointsModel:
    """It never changes. Its arrays are by point, and hold no NaN."""

    def __init__(
        self,
        ids: Names,
        lat: Float64s,
        lon: Float64s,
        values: pl.DataFrame,
        warnings: Sequence[Notice] = (),
        polygons: pl.Series | None = None,
    ) -> None:
        """`values` has the numeric columns: Int64 where all are whole, and otherwise Float64. It may have none.

        `polygons` has WKB in degrees, and null for a point that stands for none.
        """
        self.ids = ids
        self.lat = lat
        self.lon = lon
        self.values = values
        self.warnings = warnings
        self.polygons = polygons.alias("geometry") if polygons is not None and polygons.count() else None

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def places(self) -> Places:
        return Places.at(self.lat, self.lon)

    @cached_property
    def digest(self) -> str:
        """The same for two sets of points just if their ids and places are."""
        ids = "\0".join(self.ids.texts.to_list()).encode()
        return hashlib.sha256(ids + self.lat.tobytes() + self.lon.tobytes()).hexdigest()[:24]
