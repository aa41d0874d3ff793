"""A table's places in degrees, from its geometries or from its coordinates in another system."""

from dataclasses import replace

import numpy as np
import polars as pl

from solver.files.bad_rows import BadRows
from solver.files.column import Column
from solver.runtime.errors import MAX_FAULTS, Fault
from solver.timetables.points.roles import Chosen, coordinate_positions, geometry_position, has_coordinates
from solver.timetables.points.shapes import Shapes, from_column
from solver.timetables.points.systems import System
from solver.timetables.points.tables import Table, fields_preview
from solver.timetables.points.values import has_decimal_comma, read_coordinates


def in_degrees(table: Table, chosen: Chosen, crs: str | None, bad_rows: BadRows) -> tuple[Table, Column | None]:
    """The table with latitudes and longitudes, and a column of its polygons as WKB if it has geometries."""
    if table.shapes is not None:
        return _at_centroids(table, table.shapes, crs, bad_rows)
    at = geometry_position(table.header, table.columns)
    if at is None:
        return _converted(table, chosen, crs), None
    column = table.columns[at]
    shapes = from_column(column.values)
    if not has_coordinates(table.header, chosen):
        return _at_centroids(replace(table, shape_place=column.place), shapes, crs, bad_rows)
    # Its own coordinates may be better than centroids, such as where people live. The polygons only come along.
    positions, polygons = shapes.located(None if shapes.crs else crs)
    is_usable = pl.Series((np.abs(positions[:, 0]) <= 180) & (np.abs(positions[:, 1]) <= 90))
    return _converted(table, chosen, crs), column.having(polygons.set(~is_usable, None))


def _at_centroids(table: Table, shapes: Shapes, crs: str | None, bad_rows: BadRows) -> tuple[Table, Column]:
    """Each row's geometry as lat and lon, in place of any columns of those names."""
    positions, polygons = shapes.located(crs)
    kept, place = ~np.isnan(positions[:, 0]), table.shape_place
    unusable = np.flatnonzero(~kept).tolist()
    bad_rows.note(len(unusable), [Fault(place(row), shapes.fault(row)) for row in unusable[:MAX_FAULTS]])
    lon, lat = (Column(pl.Series(degrees), place) for degrees in positions.T)
    others = [at for at, name in enumerate(table.header) if name not in ("lat", "lon")]
    titles = [*(table.titles[at] for at in others), "lat", "lon"]
    columns = [column.rows(kept) for column in (*(table.columns[at] for at in others), lat, lon)]
    return Table(titles, columns, fields_preview(titles), table.warnings), Column(polygons, place).rows(kept)


def _converted(table: Table, chosen: Chosen, crs: str | None) -> Table:
    if crs is None:
        return table
    north_at, east_at = coordinate_positions(table.header, chosen, table.preview)
    given = np.column_stack([read_coordinates(table.columns[at]) for at in (east_at, north_at)])
    system, columns = System(crs), list(table.columns)
    if system.is_projected and not (np.abs(given) > [180, 90]).any():  # degrees, beside the metres that `crs` is about
        return table
    for at, degrees in zip((east_at, north_at), system.to_degrees(given).T, strict=True):
        # As text, since the coordinates' decimal mark tells how to read the other numbers.
        mark = "," if has_decimal_comma(columns[at]) else "."
        texts = pl.Series(degrees).cast(pl.String).str.replace(".", mark, literal=True)
        columns[at] = columns[at].having(texts.set(columns[at].values.is_null(), None))
    return replace(table, columns=columns)
