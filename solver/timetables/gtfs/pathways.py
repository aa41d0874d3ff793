"""pathways.txt, as one-way links between the places inside stations."""

import numpy as np
import polars as pl

from solver.timetables.gtfs.feed import Feed, Table, only
from solver.timetables.gtfs.stops import BOARDING_AREA, ENTRANCE
from solver.timetables.gtfs.values import SKIP_ROW, having_values, lengths, whole_numbers
from solver.timetables.model.pathways import EXIT_GATE, WALKWAY, stops_cut_off
from solver.timetables.model.tables import Tables, make_tables
from solver.timetables.options import LONGEST_WAIT
from solver.values.names import positions_in

_ENDS = ("from_stop_id", "to_stop_id")
_DETAILS = ("pathway_mode", "is_bidirectional", "traversal_time", "length", "stair_count")
_MOST_STAIRS = 10_000
_FOOT = 0.3048
_FASTEST_WALK = 3  # metres a second


def with_pathways(feed: Feed, tables: Tables, places: pl.DataFrame) -> Tables:
    """`places` are the rows of stops.txt."""
    if not feed.has("pathways"):
        return tables
    table = having_values(feed, feed.table("pathways", _ENDS, _DETAILS), *_ENDS)
    is_known = np.all([positions_in(places["id"], table[end].values) >= 0 for end in _ENDS], axis=0)
    message = "Pathways that name an id which is not in stops.txt were skipped."
    feed.warn_rows("pathway-with-unknown-id", message, table["from_stop_id"], ~is_known)
    rows = _in_metres(feed, _read_rows(feed, only(table, is_known)))
    if rows.is_empty():
        return tables
    nodes = _nodes(tables, places, pl.concat([rows[end] for end in _ENDS]))
    tail, head = (positions_in(nodes["id"], rows[end]) for end in _ENDS)
    forwards = rows.with_columns(tail=tail, head=head)
    backwards = forwards.filter("is_bidirectional").with_columns(tail="head", head="tail")
    read = make_tables({"pathway_nodes": nodes, "pathways": pl.concat([forwards, backwards], rechunk=True)})
    tables = tables._replace(pathway_nodes=read.pathway_nodes, pathways=read.pathways)
    message = "The pathways of their stations do not lead both to and from an entrance for these stops."
    feed.warn("pathways-incomplete", f"{message} The missing ways are estimated.", stops_cut_off(tables))
    return tables


def _read_rows(feed: Feed, table: Table) -> pl.DataFrame:
    """A row without a mode is left out, since it may be stairs as well as a lift."""
    table = having_values(feed, table, "pathway_mode")
    mode = whole_numbers(feed, table["pathway_mode"], WALKWAY, EXIT_GATE, SKIP_ROW)
    columns = {
        **{end: table[end].values for end in _ENDS},
        "mode": mode,
        "is_bidirectional": (whole_numbers(feed, table["is_bidirectional"], 0, 1) == 1).fill_null(mode != EXIT_GATE),
        "seconds": whole_numbers(feed, table["traversal_time"], 0, LONGEST_WAIT),
        "metres": lengths(feed, table["length"], 100_000),
        "stair_count": whole_numbers(feed, table["stair_count"], -_MOST_STAIRS, _MOST_STAIRS).abs(),
    }
    return pl.DataFrame(columns).drop_nulls("mode")


def _in_metres(feed: Feed, rows: pl.DataFrame) -> pl.DataFrame:
    """Washington's lengths are feet, which shows in the pace that its times would ask for."""
    walkways = rows.filter(pl.col("mode") == WALKWAY, pl.col("seconds") > 0)
    speed = walkways.select((pl.col("metres") / pl.col("seconds")).median()).item()
    if speed is None or speed <= _FASTEST_WALK:
        return rows
    message = "The lengths of pathways were read as feet, since nobody walks so many metres in their times."
    feed.note("pathway-lengths-in-feet", message, rows["metres"].count(), ["pathways.txt, column length"])
    return rows.with_columns(pl.col("metres") * _FOOT)


def _nodes(tables: Tables, places: pl.DataFrame, named: pl.Series) -> pl.DataFrame:
    """An entrance takes what it lacks from its station."""
    nodes = places.filter(pl.col("id").is_in(named.implode()))
    own, parent = (positions_in(tables.stops["id"], nodes[name]) for name in ("id", "parent"))
    is_area = (nodes["kind"] == BOARDING_AREA).to_numpy()
    stations = tables.stations.select("lat", "lon", "wheelchair", parent="id")
    nodes = nodes.join(stations, on="parent", how="left", suffix="_station", maintain_order="left")
    is_entrance = pl.col("kind") == ENTRANCE
    inherited = (
        pl.col(name).fill_null(pl.when(is_entrance).then(f"{name}_station")) for name in ("lat", "lon", "wheelchair")
    )
    return nodes.with_columns(*inherited, stop=np.where(is_area & (own < 0), parent, own)).with_columns(
        is_entrance=is_entrance & pl.col("lat").is_not_null(),
        # GTFS gives a node's value no meaning, and Washington has 2 at the foot of a lift.
        bars_wheelchair=is_entrance & ~pl.col("wheelchair").fill_null(True),
    )
