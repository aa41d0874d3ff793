"""The geometries of a GeoParquet file. pyarrow reads them, since pyogrio's GDAL has no driver for Parquet."""

import io
import json

import polars as pl

from solver.runtime.errors import InputError, Remedy, shown
from solver.timetables.points.shapes import Shapes, from_column


def geoparquet_shapes(data: bytes) -> Shapes | None:
    """None for a plain Parquet file. The caller has checked its size."""
    import pyarrow.parquet  # slow to import

    file = pyarrow.parquet.ParquetFile(io.BytesIO(data))
    stated = (file.metadata.metadata or {}).get(b"geo")
    if stated is None:
        return None
    try:
        about = json.loads(stated)
        name = about["primary_column"]
        encoding, crs = about["columns"][name]["encoding"], about["columns"][name].get("crs")
        if isinstance(crs, dict):
            crs = "{authority}:{code}".format(**crs["id"]) if "id" in crs else json.dumps(crs, ensure_ascii=False)
        values = pl.Series(file.read([name]).column(0).to_pylist(), dtype=pl.Binary) if encoding == "WKB" else None
    except (ValueError, TypeError, LookupError, OSError, RecursionError, pl.exceptions.PolarsError) as error:
        raise InputError(f"The GeoParquet file is damaged ({error!r}).", remedy=Remedy("damaged-file")) from error
    if values is None:
        raise InputError(f"The geometries are encoded as {shown(encoding)}. Save them as WKB, which is the default.")
    return from_column(values, crs and str(crs))
