"""Sheets, data frames, GeoJSON features and JSON objects as the columns that points are built from."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import polars as pl

from solver.files.bad_rows import BadRows
from solver.files.column import Column
from solver.files.document import Document
from solver.files.records import Place, field_place, item_place, object_column, object_keys
from solver.files.sheet import are_default_labels, plain_name
from solver.runtime.errors import MAX_FAULTS, Fault, InputError, Notice, Remedy, shown
from solver.runtime.limits import Limits
from solver.timetables.points.geoparquet import geoparquet_shapes
from solver.timetables.points.roles import GEOMETRIES, Chosen, coordinate_positions, header_test
from solver.timetables.points.shapes import Shapes, from_geojson

_SPARE_LINES = 1000  # for titles and comments

_LISTS = ("features", "points")


@dataclass(frozen=True)
class Table:
    titles: list[str]  # as they were written, and empty where a column has none
    columns: list[Column]
    preview: str  # a sentence that shows the input, for messages
    warnings: Sequence[Notice] = ()
    shapes: Shapes | None = None  # by row, where the format has geometries beside its columns
    shape_place: Callable[[int], str] = lambda row: f"row {row + 1}, column geometry"

    @property
    def header(self) -> list[str]:
        return list(map(plain_name, self.titles))


def check_size(rows: int, width: int, limits: Limits) -> None:
    limits.check("max_points", rows, "points")
    limits.check("max_edges", rows * width, "values in the table")


def fields_preview(titles: Sequence[str]) -> str:
    return f"The columns are {[title[:30] for title in titles[:20]]}."


def sheet_table(document: Document, chosen: Chosen, bad_rows: BadRows) -> Table:
    sheet = document.sheet(header_test(chosen), with_separator)
    is_text = document.format == "text"
    if is_text and b"\n" not in document.data and sheet.header is not None:
        raise InputError("The file is a single line.", remedy=Remedy("line-ends-lost"))
    # Before any memory goes to the rows. Every other line may be blank.
    least_rows = document.data.count(b"\n") // 2 - _SPARE_LINES if is_text else sheet.stated_rows
    check_size(least_rows, sheet.width, document.limits)
    preview = f"The first rows are {sheet.preview()}."
    first = sheet.sample[0] if sheet.header is None and sheet.sample else []
    has_labels = are_default_labels(list(filter(None, first)))
    if first and not has_labels:  # it may be a header that lacks something
        coordinate_positions(list(map(plain_name, first)), chosen, preview)
    positions = [position for position in range(sheet.width) if position not in sheet.unreadable]
    read = dict(zip(positions, sheet.read(positions, bad_rows), strict=True))
    if has_labels:
        read = {at: column.rows(np.arange(len(column.values)) > 0) for at, column in read.items()}
    rows = max((len(column.values) for column in read.values()), default=0)
    blank = Column(pl.repeat(None, rows, dtype=pl.String, eager=True), lambda row: f"row {row + 1}")
    titles = list(sheet.titles) if sheet.header else [""] * sheet.width
    columns = [read.get(position, blank) for position in range(sheet.width)]
    shapes = geoparquet_shapes(document.data) if document.format == "parquet" else None
    return Table(titles, columns, preview, sheet.warnings, shapes)


def with_separator(text: bytes) -> bytes:
    """A table of WKT alone has none, and would be split at its spaces."""
    title = text[:100].partition(b"\n")[0].decode(errors="replace")
    return text.rstrip().replace(b"\n", b"\t\n") + b"\t\n" if plain_name(title) in GEOMETRIES else text


def frame_table(frame: pl.DataFrame, shapes: Shapes | None) -> Table:
    columns = [Column(values, partial(_frame_place, values.name)) for values in frame.iter_columns()]
    return Table(frame.columns, columns, fields_preview(frame.columns), shapes=shapes)


def _frame_place(name: str, row: int) -> str:
    return f"row {row + 1}, column {name}"


def json_table(document: Document, bad_rows: BadRows) -> Table:
    items, place = json_items(document)
    check_size(len(items), 1, document.limits)
    if not items:
        raise InputError("There are no points. The JSON's list is empty.")
    if not any(isinstance(item, dict) and item.get("type") == "Feature" for item in items):
        return _object_table(items, place, document, bad_rows)
    features = [item if isinstance(item, dict) else {} for item in items]
    properties = list(map(_properties, features))
    keys = object_keys(properties)
    if "id" not in map(plain_name, keys) and any(feature.get("id") is not None for feature in features):
        properties = [own | {"id": feature.get("id")} for own, feature in zip(properties, features, strict=True)]
    table = _object_table(properties, place, document, bad_rows)
    shapes = from_geojson([feature.get("geometry") for feature in features], _stated_system(document.json))
    return replace(table, shapes=shapes, shape_place=partial(field_place, place, "geometry"))


def _stated_system(content: Any) -> str | None:
    """GeoJSON's first edition had a member for it, which GDAL and QGIS still write."""
    whole = content[0] if isinstance(content, list) else content
    crs = whole.get("crs") if isinstance(whole, dict) else None
    return str(_properties(crs).get("name", crs)) if isinstance(crs, dict) else crs and str(crs)


def json_items(document: Document) -> tuple[list[Any], Place]:
    content = document.json
    # A document on one line may look like one record of JSON Lines.
    whole = content[0] if isinstance(content, list) and len(content) == 1 else content
    for label in _LISTS:
        if isinstance(whole, dict) and isinstance(whole.get(label), list):
            return whole[label], item_place(label)
    if isinstance(content, list):
        return content, document.record_place("points")
    if isinstance(content, dict) and content.get("type") == "Feature":
        return [content], lambda _, key: key or "the feature"
    raise InputError("The JSON must be a GeoJSON FeatureCollection, or a list of objects with lat and lon.")


def _properties(feature: dict[str, Any]) -> dict[str, Any]:
    properties = feature.get("properties")
    return properties if isinstance(properties, dict) else {}


def _object_table(items: list[Any], place: Place, document: Document, bad_rows: BadRows) -> Table:
    keys = object_keys(items)
    check_size(len(items), len(keys), document.limits)
    kept = np.array([isinstance(item, dict) for item in items])
    if not kept.any():
        raise InputError(f"Each point must be an object with lat and lon, and the first is {shown(items[0])}.")
    misfits = np.flatnonzero(~kept).tolist()
    bad_rows.note(len(misfits), [Fault(place(row, ""), "is not a JSON object") for row in misfits[:MAX_FAULTS]])
    objects = [item if isinstance(item, dict) else {} for item in items]
    columns = [_column(objects, key, place).rows(kept) for key in keys]
    return Table(keys, columns, fields_preview(keys))


def _column(objects: list[dict[str, Any]], key: str, place: Place) -> Column:
    """Any property may be there, so what is no number or text just counts as text."""
    values = [item.get(key) for item in objects]
    if not {bool, list, dict}.isdisjoint(map(type, values)):
        values = [None if value is None else str(value) for value in values]
    return replace(object_column(values, key), place=partial(field_place, place, key))
