"""Data frames of pandas, geopandas, Arrow and polars, as polars frames. pandas is never imported here."""

from typing import Any

import polars as pl

from solver.runtime.errors import InputError, shown

_DEGREES = 4326  # EPSG's number for longitude and latitude


def is_frame(source: object) -> bool:
    return isinstance(source, pl.DataFrame | pl.LazyFrame) or _is_pandas(source) or _is_arrow(source)


def to_polars(frame: Any) -> pl.DataFrame:
    """A pandas index that has a name becomes a column. A geopandas frame's geometries are left out."""
    if isinstance(frame, pl.DataFrame | pl.LazyFrame):
        return frame.collect() if isinstance(frame, pl.LazyFrame) else frame
    if _is_pandas(frame):
        return _from_pandas(frame)
    try:
        return _from_arrow(frame)
    except (TypeError, ValueError, pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        raise InputError(f"The data frame cannot be read ({error}). Keep only the columns that are needed.") from error


def geometries_of(frame: Any) -> tuple[pl.Series, str | None] | None:
    """A geopandas frame's geometries as WKB, and any coordinate system that it states. None for other frames."""
    shapes = getattr(frame, "geometry", None) if _is_pandas(frame) else None
    if shapes is None or not hasattr(shapes, "to_crs"):
        return None
    code = shapes.crs and shapes.crs.to_authority(min_confidence=100)
    if shapes.crs is not None and not code:  # the caller's own definition, which may name the caller's files
        shapes = shapes.to_crs(_DEGREES)
    wkb = [None if shape is None else shape.wkb for shape in shapes]
    return pl.Series(wkb, dtype=pl.Binary), ":".join(code) if code else None


def _is_pandas(source: object) -> bool:
    return any(kind.__name__ == "DataFrame" and kind.__module__.startswith("pandas") for kind in type(source).__mro__)


def _is_arrow(source: object) -> bool:
    return hasattr(source, "__arrow_c_stream__") and hasattr(source, "schema")


def _from_arrow(frame: Any) -> pl.DataFrame:
    import pyarrow  # slow to import

    table = pyarrow.table(frame)
    return pl.DataFrame(pyarrow.table(list(map(in_utc, table.columns)), names=table.column_names))


def in_utc(values: Any) -> Any:
    """An Arrow array with any time zone replaced by UTC, since polars knows no fixed offsets."""
    import pyarrow

    has_zone = pyarrow.types.is_timestamp(values.type) and values.type.tz
    return values.cast(pyarrow.timestamp(values.type.unit, "UTC")) if has_zone else values


def _from_pandas(frame: Any) -> pl.DataFrame:
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    named = [*((name, frame.index.get_level_values(name).to_series()) for name in levels), *frame.items()]
    columns: dict[str, pl.Series] = {}
    for name, values in named:
        if str(name) in columns:
            raise InputError(f"Two columns of the data frame are called {shown(name)}. Rename one.")
        if str(values.dtype) != "geometry":
            columns[str(name)] = _series(values)
    return pl.DataFrame(columns)


def _series(values: Any) -> pl.Series:
    import pyarrow  # slow to import

    try:
        return pl.Series(in_utc(pyarrow.array(values, from_pandas=True)))
    except (pyarrow.ArrowException, TypeError, ValueError, OverflowError, pl.exceptions.PolarsError):
        # Text is what a column of mixed objects has in common.
        texts = [None if missing else str(value) for value, missing in zip(values, values.isna(), strict=True)]
        return pl.Series(texts, dtype=pl.String)
