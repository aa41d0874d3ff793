"""The tables in which every kind of timetable is held. Rows refer to each other by position."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import polars as pl

ANY = -1
"""In a transfer rule: no trip or route is named, or no time is given."""
RULE_COLUMNS = ("from_stop", "to_stop", "from_trip", "to_trip", "from_route", "to_route", "direct", "type", "seconds")
TIMED_TRANSFER = 1
NO_TRANSFER = 3
TRANSLATED = {"station": "stations", "stop": "stops", "route": "routes", "trip": "trips", "agency": "agencies"}
STOP_HEADSIGN = "stop_headsign "
"""With a headsign of some of a trip's calls after it, the `column` of that headsign's translations."""


class Tables(NamedTuple):
    """The columns of each are listed in `SCHEMAS`."""

    stations: pl.DataFrame
    stops: pl.DataFrame
    routes: pl.DataFrame
    trips: pl.DataFrame
    calls: pl.DataFrame  # trip after trip, in order
    starts: pl.DataFrame  # each start of a trip on a service date, ordered by trip
    rules: pl.DataFrame  # a transfer rule, for each pair of stops that it covers
    seat_rules: pl.DataFrame  # the transfers of types 4 and 5
    agencies: pl.DataFrame
    shape_files: pl.DataFrame  # each feed's shapes.txt, still packed: `gtfs.shapes.shapes_of` reads it
    translations: pl.DataFrame
    street_edges: pl.DataFrame  # empty without streets
    street_points: pl.DataFrame  # the course of each, from its tail to its head, edge after edge
    pathway_nodes: pl.DataFrame  # the rows of stops.txt that pathways join
    pathways: pl.DataFrame  # a row for each direction that can be taken


SCHEMAS: dict[str, dict[str, Any]] = {
    "stations": {
        "id": pl.String,
        "name": pl.String,
        "lat": pl.Float64,
        "lon": pl.Float64,
        "timezone": pl.String,
        "min_transfer": pl.Int64,
        "description": pl.String,
        "wheelchair": pl.Boolean,  # null where it is not known, as for trips and bikes
    },
    "stops": {
        "id": pl.String,
        "name": pl.String,
        "lat": pl.Float64,
        "lon": pl.Float64,
        "platform": pl.String,
        "station": pl.Int32,
        "description": pl.String,
        "timezone": pl.String,
        "wheelchair": pl.Boolean,
    },
    "routes": {
        "id": pl.String,
        "name": pl.String,
        "type": pl.String,
        "type_code": pl.Int16,  # the feed's route_type
        "color": pl.String,
        "short_name": pl.String,
        "long_name": pl.String,
        "text_color": pl.String,
        "agency": pl.Int32,
    },
    "trips": {
        "id": pl.String,
        "train": pl.String,
        "headsign": pl.String,
        "route": pl.Int32,  # or -1
        "service": pl.Int32,  # in the calendar
        "call_count": pl.Int64,
        "direction": pl.Int8,
        "block": pl.String,
        "has_frequencies": pl.Boolean,
        "exact_times": pl.Boolean,  # false if any of its frequencies is an estimate
        "wheelchair": pl.Boolean,
        "bikes": pl.Boolean,
        "shape_file": pl.Int32,
        "shape": pl.String,  # its shape_id in that file
    },
    "calls": {
        "stop": pl.Int32,
        "arrival": pl.Int32,
        "departure": pl.Int32,
        "boards": pl.Boolean,
        "alights": pl.Boolean,
        "headsign": pl.String,
        "sequence": pl.Int64,  # the feed's stop_sequence
        "shape_distance": pl.Float64,  # shape_dist_traveled, in the feed's own unit
    },
    "starts": {"trip": pl.Int64, "shift": pl.Int64},  # the shift is added to the times of the trip's calls
    "rules": dict.fromkeys(RULE_COLUMNS, pl.Int32),  # `direct` counts the stops that are not named by their station
    "seat_rules": {"from_trip": pl.Int32, "to_trip": pl.Int32, "continues": pl.Boolean},
    "agencies": {"id": pl.String, "name": pl.String, "url": pl.String, "timezone": pl.String, "language": pl.String},
    "shape_files": {"zip": pl.Binary, "encoding": pl.String},
    # A row translates one column of one row of another table, so it has just one of the five numbers.
    "translations": {
        **dict.fromkeys(TRANSLATED, pl.Int32),
        "column": pl.String,
        "language": pl.String,
        "text": pl.String,
    },
    "street_edges": {"tail": pl.Int32, "head": pl.Int32, "point_count": pl.Int32, "step_free": pl.Boolean},
    "street_points": {"lat": pl.Int32, "lon": pl.Int32},  # in `UNITS_PER_DEGREE`
    "pathway_nodes": {
        "lat": pl.Float64,
        "lon": pl.Float64,
        "stop": pl.Int32,  # that it is, or is a boarding area of; else -1
        "is_entrance": pl.Boolean,
        "bars_wheelchair": pl.Boolean,
    },
    "pathways": {
        "tail": pl.Int32,
        "head": pl.Int32,
        "mode": pl.Int8,
        "seconds": pl.Int32,  # null where the feed does not say, as are the next two
        "metres": pl.Float64,
        "stair_count": pl.Int32,
    },
}

REFERENCES = {
    "stops": {"station": "stations"},
    "routes": {"agency": "agencies"},
    "trips": {"route": "routes", "shape_file": "shape_files"},
    "calls": {"stop": "stops"},
    "starts": {"trip": "trips"},
    "rules": {f"{side}_{what}": f"{what}s" for side in ("from", "to") for what in ("stop", "trip", "route")},
    "seat_rules": {"from_trip": "trips", "to_trip": "trips"},
    "translations": TRANSLATED,
    "pathway_nodes": {"stop": "stops"},
    "pathways": {"tail": "pathway_nodes", "head": "pathway_nodes"},
}
"""By table and column, the table whose rows it numbers. In all of them, -1 or null means none."""


def make_tables(given: Mapping[str, Any]) -> Tables:
    """A table that is not given is empty, and a column that is not given is null."""
    return Tables(*(_completed(given.get(name), SCHEMAS[name]) for name in Tables._fields))


def _completed(table: pl.DataFrame | None, schema: dict[str, Any]) -> pl.DataFrame:
    if table is None:
        return pl.DataFrame(schema=schema)
    return table.select(
        pl.col(name).cast(dtype) if name in table.columns else pl.lit(None, dtype).alias(name)
        for name, dtype in schema.items()
    )
