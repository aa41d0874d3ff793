"""The coordinates of points."""

import numpy as np
import polars as pl

from solver.files.column import Column
from solver.kernels.compiled import Array
from solver.runtime.errors import MAX_EXAMPLES, Fault, InputError, Notice

_FULL_TURN = 360


def refuse_other_systems(latitudes: Column, longitudes: Column) -> None:
    """Where most rows are wrong in the same way, say how, instead of blaming each."""
    lat, lon = np.abs(_numbers(latitudes)), np.abs(_numbers(longitudes))
    half = np.count_nonzero(~np.isnan(lat + lon)) / 2
    in_metres = (lat > _FULL_TURN) | (lon > _FULL_TURN)
    if np.count_nonzero(in_metres) > half:
        row = int(in_metres.argmax())
        column = latitudes if lat[row] > _FULL_TURN else longitudes
        raise InputError(
            "The coordinates look like metres. Send degrees of latitude and longitude: in QGIS, export as EPSG:4326.",
            [Fault(column.place(row), f"{column.values[row]} is not in degrees")],
        )
    swapped = (lat > 90) & (lat <= 180) & (lon <= 90)
    if np.count_nonzero(swapped) > half:
        raise InputError(
            "Latitude and longitude look swapped. Exchange them, or name a table's with `columns`, as in id,lon,lat. "
            "GeoJSON has the longitude first.",
            latitudes.faults(np.flatnonzero(swapped)[:1], "is past the 90 degrees that a latitude can have"),
        )


def read_degrees(column: Column, most: int) -> Array:
    degrees = _numbers(column.require())
    column.refuse(~(np.abs(degrees) <= most), f"is not a number of degrees from -{most} to {most}")
    return degrees


def has_decimal_comma(column: Column) -> bool:
    return column.values.dtype == pl.String and bool(column.values.str.contains(",", literal=True).any())


def zero_warnings(latitudes: Column, lat: Array, lon: Array) -> list[Notice]:
    rows = np.flatnonzero((lat == 0) & (lon == 0)).tolist()
    message = "Some points lie at 0,0, which often stands for a place that is not known."
    return (
        [Notice("points-at-zero", message, len(rows), list(map(latitudes.place, rows[:MAX_EXAMPLES])))] if rows else []
    )


def _numbers(column: Column) -> Array:
    """NaN where a value is missing or no number."""
    values = column.values
    if values.dtype in (pl.String, pl.Categorical, pl.Enum):
        values = values.cast(pl.String).str.strip_chars().str.strip_suffix("°")
        values = values.str.replace_many([",", "\N{MINUS SIGN}"], [".", "-"])
    elif not values.dtype.is_numeric():
        return np.full(len(values), np.nan)
    numbers: Array = values.cast(pl.Float64, strict=False).to_numpy() + 0.0  # so that -0.0 is 0.0
    return numbers
