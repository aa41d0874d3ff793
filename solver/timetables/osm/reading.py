"""Giving a timetable the streets of an extract."""

from typing import Annotated

import numpy as np
from typing_extensions import TypedDict

from solver.runtime.errors import Fault, InputError, Notice
from solver.runtime.schema import About
from solver.timetables.model.geometry import Places
from solver.timetables.model.street_map import NO_WAY
from solver.timetables.model.streets import CREDIT, FARTHEST_WAY, MOST_NAMED
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.osm.area import Area
from solver.timetables.osm.extract import Extract, as_pbf, read_extract
from solver.timetables.osm.graph import walking_graph
from solver.timetables.osm.pbf import Pbf


class StreetFacts(TypedDict):
    """The streets that a timetable's walks follow."""

    edge_count: Annotated[int, About("The stretches of way between junctions.", 23999)]
    credit: Annotated[str, About("To be shown with all that is made from them.", CREDIT)]


def street_facts(model: TimetableModel) -> StreetFacts | None:
    count = len(model.tables.street_edges)
    return {"edge_count": count, "credit": CREDIT} if count else None


def with_streets(model: TimetableModel, pbf: Pbf) -> TimetableModel:
    edges, points = walking_graph(_extract_for(model, pbf))
    tables = model.tables._replace(street_edges=edges, street_points=points)
    walkable = TimetableModel(tables, model.timing, model.limits)
    walkable.warnings = [*model.warnings, *_check_cover(walkable)]
    return walkable


def trimmed(model: TimetableModel, pbf: Pbf) -> bytes:
    """The extract without what no rule for streets could need, such as buildings and all that was cut off."""
    return as_pbf(_extract_for(model, pbf))


def _extract_for(model: TimetableModel, pbf: Pbf) -> Extract:
    lat, lon = model.stop_coordinates
    placed = ~np.isnan(lat + lon)
    if not placed.any():
        raise InputError("The extract of OpenStreetMap covers no stop, since no stop has coordinates.")
    area = Area(lat[placed], lon[placed])
    if pbf.bounds is not None and not area.overlaps(*pbf.bounds):
        raise _no_cover(model)
    return read_extract(pbf, area, model.limits)


def _check_cover(model: TimetableModel) -> list[Notice]:
    """A stop without coordinates has no walks, with streets or without."""
    if model.streets is None:
        raise _no_cover(model)
    places = Places.at(*model.stop_coordinates)
    off = places.placed[model.streets.joins(places, step_free=False).edge[places.placed] == NO_WAY]
    if len(off) == len(places.placed):
        raise _no_cover(model)
    message = (
        f"{len(off):,} of {len(places):,} stops lie over {FARTHEST_WAY} m from any way, "
        "so their walks are straight lines times `detour`."
    )
    examples = model.tables.stops["id"][off[:MOST_NAMED]].to_list()
    return [Notice("stops-off-streets", message, len(off), examples)] if len(off) else []


def _no_cover(model: TimetableModel) -> InputError:
    lat, lon = model.stop_coordinates
    span = f"lie between {np.nanmin(lat):.3f},{np.nanmin(lon):.3f} and {np.nanmax(lat):.3f},{np.nanmax(lon):.3f}"
    return InputError(
        f"The extract of OpenStreetMap covers no stop: none lies within {FARTHEST_WAY} m of a way to walk on. "
        "Use an extract of the feed's area.",
        [Fault("the stops", span)],
    )
