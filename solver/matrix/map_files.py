"""A table of places as the files that GIS programs open. A place is its polygon if it has one, and else a point."""

import io
import json
import tempfile
from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from solver.kernels.arrays import AnyArray
from solver.matrix.tables import PlaceTable
from solver.runtime.errors import InputError, shown
from solver.runtime.json_stream import LongList, as_geojson

_PIECE_BYTES = 1 << 20


def geojson(table: PlaceTable) -> Mapping[str, Any]:
    content = as_geojson(table.json(is_flat=True))
    if table.polygons is not None:
        content["features"] = LongList(_with_polygons(content["features"].pieces, table.polygons))
    return content


def geopackage(table: PlaceTable) -> Iterator[bytes]:
    """Checks the columns at once. The file is written when its bytes are asked for."""
    name, count = Counter(map(str.lower, table.frame.columns)).most_common(1)[0]
    if count > 1:
        raise InputError(f"A GeoPackage cannot tell columns apart by case, as in {shown(name)}. Rename one.")
    return _geopackage_pieces(table)


def geoparquet(table: PlaceTable) -> Iterator[bytes]:
    import pyarrow.parquet  # slow to import
    import shapely

    column = {"encoding": "WKB", "geometry_types": []}  # in WGS 84, which needs no `crs`
    about = {"version": "1.1.0", "primary_column": "geometry", "columns": {"geometry": column}}
    rows = _arrow(table.frame, shapely.to_wkb(_geometries(table)))
    buffer = io.BytesIO()
    pyarrow.parquet.write_table(rows.replace_schema_metadata({"geo": json.dumps(about)}), buffer)
    yield buffer.getvalue()


def _with_polygons(pieces: Iterator[list[dict[str, Any]]], polygons: pl.Series) -> Iterator[list[dict[str, Any]]]:
    import shapely  # slow to import

    start = 0
    for features in pieces:
        texts = shapely.to_geojson(shapely.from_wkb(polygons.slice(start, len(features)).to_numpy()))
        start += len(features)
        yield [
            each if text is None else each | {"geometry": json.loads(text)}
            for each, text in zip(features, texts, strict=True)
        ]


def _geopackage_pieces(table: PlaceTable) -> Iterator[bytes]:
    import pyogrio  # type: ignore[import-untyped]  # slow to import
    import shapely

    shapes = _geometries(table)
    kinds = {shape.geom_type for shape in shapes if shape is not None} or {"Point"}
    if kinds == {"Polygon", "MultiPolygon"}:  # QGIS would split a layer of both in two
        is_single = shapely.get_type_id(shapes) == shapely.GeometryType.POLYGON
        shapes[is_single] = shapely.multipolygons(shapes[is_single, None])
        kinds = {"MultiPolygon"}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "places.gpkg")
        pyogrio.write_arrow(
            _arrow(table.frame, shapely.to_wkb(shapes)),
            path,
            driver="GPKG",
            geometry_name="geometry",
            geometry_type=kinds.pop() if len(kinds) == 1 else "Unknown",
            crs="EPSG:4326",
            dataset_options={"VERSION": "1.2"},  # older programs warn of a later one
        )
        with path.open("rb") as file:
            while piece := file.read(_PIECE_BYTES):
                yield piece


def _geometries(table: PlaceTable) -> AnyArray:
    import shapely

    lon, lat = table.frame["lon"].to_numpy(), table.frame["lat"].to_numpy()
    shapes: AnyArray = np.where(np.isnan(lon + lat), np.array(None), np.asarray(shapely.points(lon, lat)))
    if table.polygons is not None:
        shapes[table.polygons.is_not_null().to_numpy()] = shapely.from_wkb(table.polygons.drop_nulls().to_numpy())
    return shapes


def _arrow(frame: pl.DataFrame, wkb: AnyArray) -> Any:
    import pyarrow

    rows = frame.to_arrow(compat_level=pl.CompatLevel.oldest())
    return rows.append_column("geometry", pyarrow.array(wkb, pyarrow.binary()))
