"""Giving a timetable the streets of an extract."""

import numpy as np

from solver.runtime.errors import InputError
from solver.timetables.model.streets import FARTHEST_WAY
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.osm.area import Area
from solver.timetables.osm.extract import Extract, as_pbf, read_extract
from solver.timetables.osm.graph import walking_graph
from solver.timetables.osm.pbf import Pbf


def with_streets(model: TimetableModel, pbf: Pbf) -> TimetableModel:
    edges, points = walking_graph(_extract_for(model, pbf))
    if edges.is_empty():
        raise InputError(f"The extract of OpenStreetMap covers no stop: none lies within {FARTHEST_WAY} m of a way.")
    tables = model.tables._replace(street_edges=edges, street_points=points)
    return TimetableModel(tables, model.timing, model.limits, model.warnings)


def trimmed(model: TimetableModel, pbf: Pbf) -> bytes:
    """The extract without what no rule for streets could need, such as buildings and all that was cut off."""
    return as_pbf(_extract_for(model, pbf))


def _extract_for(model: TimetableModel, pbf: Pbf) -> Extract:
    lat, lon = model.stop_coordinates
    placed = ~np.isnan(lat + lon)
    if not placed.any():
        raise InputError("The extract of OpenStreetMap covers no stop, since no stop has coordinates.")
    return read_extract(pbf, Area(lat[placed], lon[placed]), model.limits)
