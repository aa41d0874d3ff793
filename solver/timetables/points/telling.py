"""Telling points from other files."""

from solver.files.containers import open_zip
from solver.files.document import Document
from solver.files.records import object_keys
from solver.files.sheet import plain_name
from solver.files.values import looks_like_value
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
        sheet = document.sheet(is_header, with_separator)
        header = sheet.header or []
        # An edge from x to y is no header.
        if {"x", "y"} == set(header[:2]) and (sheet.warnings or any(map(looks_like_value, header))):
            return False
    return is_header(header) and not names_ends(header)
