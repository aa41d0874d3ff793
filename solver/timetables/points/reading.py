"""Points from a file or a data frame."""

from collections.abc import Sequence
from math import isclose
from typing import Any

import polars as pl

from solver.files.bad_rows import BadRows
from solver.files.column import Column
from solver.files.document import Document
from solver.files.frames import geometries_of, to_polars
from solver.files.values import read_names
from solver.runtime.errors import InputError, Notice
from solver.runtime.limits import Limits
from solver.timetables.model.points import PointsModel
from solver.timetables.points.layers import read_geopackage, read_zipped
from solver.timetables.points.placing import in_degrees
from solver.timetables.points.roles import (
    Chosen,
    coordinate_positions,
    further_id_positions,
    parse_columns,
    position_of,
)
from solver.timetables.points.shapes import from_column
from solver.timetables.points.tables import Table, check_size, frame_table, json_table, sheet_table
from solver.timetables.points.values import (
    Amounts,
    has_decimal_comma,
    proves_decimal_comma,
    read_degrees,
    refuse_other_systems,
    zero_warnings,
)
from solver.values.names import Names

Columns = str | Sequence[str | int] | None

_TOTALS = {"total", "totals", "grand total", "sum"}


def points_from(document: Document, columns: Columns, crs: str | None = None, layer: str | None = None) -> PointsModel:
    chosen = parse_columns(columns)
    inner = document.unzipped
    bad_rows = BadRows(inner.options.skip_bad_rows)
    if inner.format in ("geopackage", "zip"):
        table = frame_table(*(read_zipped if inner.format == "zip" else read_geopackage)(inner, layer))
    elif layer is not None:
        raise InputError("Only a GeoPackage or a zip of shapefiles has layers. Leave out `layer`.")
    else:
        table = json_table(inner, bad_rows) if inner.format == "json" else sheet_table(inner, chosen, bad_rows)
    return _build(table, chosen, crs, inner.limits, bad_rows)


def points_from_frame(
    frame: Any, columns: Columns, crs: str | None, limits: Limits, skip_bad_rows: bool
) -> PointsModel:
    geometries = geometries_of(frame)
    table = frame_table(to_polars(frame), None if geometries is None else from_column(*geometries))
    return _build(table, parse_columns(columns), crs, limits, BadRows(skip_bad_rows), keeps_id_type=True)


def _build(
    table: Table, chosen: Chosen, crs: str | None, limits: Limits, bad_rows: BadRows, keeps_id_type: bool = False
) -> PointsModel:
    """A frame's ids keep their type, so that results can be joined to it."""
    check_size(max((len(column.values) for column in table.columns), default=0), len(table.columns), limits)
    table, polygons = in_degrees(table, chosen, crs, bad_rows)
    lat_at, lon_at = coordinate_positions(table.header, chosen, table.preview)
    count = len(table.columns[lat_at].values)
    check_size(count, len(table.columns), limits)
    if count + bad_rows.count == 0:
        raise InputError("There are no points. Each needs a row with its lat and lon.")
    id_at = _id_position(table, chosen, (lat_at, lon_at))
    if id_at in (lat_at, lon_at):
        raise InputError("`columns` names one column as both the id and a coordinate.")
    refuse_other_systems(table.columns[lat_at], table.columns[lon_at])
    row_numbers = table.columns[lat_at].having(pl.int_range(1, count + 1, eager=True))
    ids = row_numbers if id_at is None else table.columns[id_at]
    others = [at for at in range(len(table.columns)) if at not in (id_at, lat_at, lon_at)]
    if any(table.titles):  # an untitled column beside titled ones is a data frame's index
        others = [at for at in others if table.titles[at].strip()]

    def build(usable: Sequence[Column]) -> PointsModel:
        id_column, latitudes, longitudes, *rest = usable
        outlines = None if polygons is None else rest.pop().values
        lat, lon = read_degrees(latitudes, 90), read_degrees(longitudes, 180)
        names = _read_ids(id_column, limits, keeps_id_type and id_at is not None)
        decimal_comma = has_decimal_comma(latitudes) or has_decimal_comma(longitudes)
        if polygons is not None:  # WKT has decimal points in every language
            decimal_comma = decimal_comma or any(map(proves_decimal_comma, rest))
        amounts = Amounts(decimal_comma, limits)
        for at, column in zip(others, rest, strict=True):
            amounts.add(table.titles[at].strip() or f"column_{at + 1}", column)
        warnings = [*table.warnings, *bad_rows.warnings(), *zero_warnings(latitudes, lat, lon), *amounts.warnings()]
        return _without_total(PointsModel(names, lat, lon, amounts.frame(), warnings, outlines), id_column)

    columns = [ids, *(table.columns[at] for at in (lat_at, lon_at, *others))]
    return bad_rows.build(columns if polygons is None else [*columns, polygons], build)


def _id_position(table: Table, chosen: Chosen, coordinates: tuple[int, int]) -> int | None:
    if chosen.id is not None or "id" in table.header:
        return position_of(table.header, chosen.id or "id", table.preview)
    further = further_id_positions(table.titles, table.columns)
    return next((at for at in further if at not in coordinates and _could_be_ids(table.columns[at].values)), None)


def _could_be_ids(values: pl.Series) -> bool:
    if values.dtype.is_float():
        return bool((values == values.floor()).all()) and values.drop_nulls().n_unique() == len(values)
    is_name = values.dtype.is_numeric() or values.dtype in (pl.String, pl.Categorical, pl.Enum)
    return is_name and values.drop_nulls().n_unique() == len(values)


def _read_ids(column: Column, limits: Limits, keeps_type: bool) -> Names:
    ids = read_names(column, limits)
    column.refuse(~ids.is_first_distinct(), "is the id of an earlier point too")
    return Names(ids if keeps_type else ids.cast(pl.String))


def _without_total(points: PointsModel, ids: Column) -> PointsModel:
    """A place may be called Total too, so its numbers must also add up."""
    last = len(points) - 1
    if points.ids.texts[last].lower().rstrip(":") not in _TOTALS:
        return points
    if not any(column[last] and isclose(column[last], column[:last].sum(), rel_tol=1e-3) for column in points.values):
        return points
    notice = Notice("total-row", "The last row holds the totals of the others, and was left out.", 1, [ids.place(last)])
    kept = points.lat[:last], points.lon[:last], points.values.head(last)
    polygons = None if points.polygons is None else points.polygons.head(last)
    return PointsModel(Names(points.ids.given.head(last)), *kept, [*points.warnings, notice], polygons)
