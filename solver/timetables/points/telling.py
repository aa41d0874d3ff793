"""Telling points from other files."""

from solver.files.containers import open_zip
from solver.files.document import Document
from solver.files.records import object_keys
from solver.files.sheet import plain_name
from solver.graphs.readers.edge_columns import names_ends
from solver.timetables.points.roles import Chosen, header_test
from solver.timetables.points.tables import json_items, with_separator


def holds_points(document: Document) -> bool:
    if document.format == "geopackage":
        return True
    if document.format == "zip":
        return any(name.lower().endswith(".shp") for name in open_zip(document.data).namelist())
    is_header = header_test(Chosen())
    if document.format == "json":
        header = list(map(plain_name, object_keys(json_items(document)[0][:2])))
    else:
        header = document.sheet(is_header, with_separator).header or []
    return is_header(header) and not names_ends(header)
