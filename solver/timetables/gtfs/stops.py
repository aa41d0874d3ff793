"""stops.txt: the places that calls and parent_station can name, gathered into stops and stations."""

from typing import NamedTuple

import numpy as np
import polars as pl

from solver.files.column import Column
from solver.kernels.arrays import Int32s
from solver.timetables.gtfs.agencies import read_zones
from solver.timetables.gtfs.feed import Feed
from solver.timetables.gtfs.values import (
    coordinates,
    empty_if_na,
    empty_unless_known,
    having_values,
    whole_numbers,
    yes_or_no,
)
from solver.timetables.model.geometry import distance
from solver.values.names import positions_in

STOP, STATION, ENTRANCE, BOARDING_AREA = 0, 1, 2, 4  # values of location_type
WIDEST_STATION = 1000  # metres
_OPTIONAL = ("stop_name", "stop_lat", "stop_lon", "location_type", "parent_station", "platform_code")
_EXTRA = ("stop_timezone", "stop_desc", "wheelchair_boarding")


class Places(NamedTuple):
    """Both have one row for each id, in the order of the file. They differ where a stop and a station share one."""

    for_calls: pl.DataFrame
    for_parents: pl.DataFrame


def read_places(feed: Feed) -> Places:
    table = having_values(feed, feed.table("stops", ["stop_id"], _OPTIONAL, _EXTRA), "stop_id")
    ids = table["stop_id"].values
    if ids.is_empty():
        raise feed.refusal("No row of stops.txt can be used.", ["stops.txt"])
    lat, lon = coordinates(feed, table["stop_lat"], table["stop_lon"])
    rows = pl.DataFrame(
        {
            "id": ids,
            "name": table["stop_name"].values.fill_null(ids),
            "lat": lat,
            "lon": lon,
            "kind": whole_numbers(feed, table["location_type"], 0, 4).fill_null(STOP),
            "parent": empty_unless_known(feed, table["parent_station"].values, ids, "stops.txt, column parent_station"),
            "platform": empty_if_na(feed, table["platform_code"].values, "stops.txt, column platform_code"),
            "description": empty_if_na(feed, table["stop_desc"].values, "stops.txt, column stop_desc"),
            "timezone": read_zones(feed, table["stop_timezone"]),
            "wheelchair": yes_or_no(feed, table["wheelchair_boarding"]),
        }
    )
    places = Places(rows, rows) if ids.n_unique() == len(ids) else _one_row_for_each_id(feed, rows, table["stop_id"])
    feed.limits.check("max_vertices", len(places.for_calls), "stops")
    return places


def _one_row_for_each_id(feed: Feed, rows: pl.DataFrame, ids: Column) -> Places:
    _refuse_different_stops(rows, ids)
    message = "Of rows of stops.txt with one id, the first stop and the first station were kept."
    feed.warn("repeated-stop_id", message, rows["id"].filter(~rows["id"].is_first_distinct()))

    def preferring(*kinds: int) -> pl.DataFrame:
        ranked = rows.with_row_index().sort([pl.col("kind") != kind for kind in kinds], maintain_order=True)
        return ranked.unique("id", keep="first").sort("index").drop("index")

    return Places(preferring(STOP, STATION), preferring(STATION, STOP))


def _refuse_different_stops(rows: pl.DataFrame, ids: Column) -> None:
    """Nothing tells which of them a call means. A station may share the id of a stop that lies at it."""
    is_stop, is_station = pl.col("kind") == STOP, pl.col("kind") == STATION
    is_new = pl.struct("id", "kind", "name", "lat", "lon", "parent", "platform").is_first_distinct()
    is_first = pl.struct("id", "kind").is_first_distinct()
    clashes = rows.select(is_stop & is_new & ~is_first).to_series().to_numpy()
    stations = rows.filter(is_station, is_first).select("id", "lat", "lon")
    pairs = rows.join(stations, on="id", how="left", suffix="_station", maintain_order="left")
    far = distance(*pairs.select("lat", "lon", "lat_station", "lon_station").to_numpy().T) > WIDEST_STATION
    ids.refuse(clashes, "is the id of an earlier, different row")
    ids.refuse(far & (rows["kind"] == STOP).to_numpy(), "is also the id of a station that lies elsewhere")


def gather_stations(feed: Feed, places: Places, called: Int32s, zone: str) -> tuple[pl.DataFrame, pl.DataFrame, Int32s]:
    """The stations, the stops, and the place of each call as the number of a stop.

    `called` numbers rows of `places.for_calls`. Such a row counts as a stop, whatever its location_type.
    """
    rows = places.for_calls
    is_stop = (rows["kind"] == STOP).to_numpy().copy()
    if not is_stop.all():
        stand_ins = np.zeros(len(rows), np.bool_)
        stand_ins[called] = True
        stand_ins &= ~is_stop
        message = "Calls at a station's own row, or at an entrance, were taken as calls at a stop of that station."
        feed.warn("call-at-station", message, rows["id"].filter(stand_ins))
        is_stop |= stand_ins
        called = (np.cumsum(is_stop, dtype=np.int32) - 1)[called]
        rows = _with_stations_as_parents(rows).filter(is_stop)
    message = "Stops without coordinates, or at 0,0, are within no walking radius."
    feed.warn("no-coordinates", message, rows["id"].filter(rows["lat"].is_null()))
    stops = _with_unknown_parents_settled(feed, rows, places.for_parents["id"])
    stations = _stations_of(stops, places.for_parents, zone)
    station = positions_in(stations["id"], stops["parent"])
    stops = stops.with_columns(
        station=station,
        timezone=stations["timezone"].gather(station),
        wheelchair=stops["wheelchair"].fill_null(stations["wheelchair"].gather(station)),
    )
    return stations, stops, called


def _with_stations_as_parents(rows: pl.DataFrame) -> pl.DataFrame:
    """A boarding area names a platform as its parent, and a station belongs to no other."""
    kind, parent = pl.col("kind"), pl.col("parent")
    grandparent = parent.replace_strict(rows["id"], rows["parent"], default=None).fill_null(parent)
    settled = pl.when(kind == BOARDING_AREA).then(grandparent).when(kind != STATION).then(parent)
    return rows.with_columns(parent=settled)


def _with_unknown_parents_settled(feed: Feed, stops: pl.DataFrame, known: pl.Series) -> pl.DataFrame:
    """Each stop with the id of its station as `parent`."""
    parents = stops["parent"].fill_null(stops["id"])
    unknown = ~parents.is_in(known.implode())
    if unknown.any():
        orphans = stops.filter(unknown).with_columns(
            pl.col("lat", "lon").first().over("parent").name.prefix("first_"),
            is_first=pl.col("parent").is_first_distinct(),
        )
        near = distance(*orphans.select("lat", "lon", "first_lat", "first_lon").to_numpy().T) <= WIDEST_STATION
        apart = orphans["parent"].filter(~(near | orphans["is_first"].to_numpy())).unique(maintain_order=True)
        message = "Some parent stations are not in stops.txt, and their stops are not close. Each stop is a station."
        feed.warn("scattered-parent-station", message, apart)
        together = orphans.filter("is_first", ~pl.col("parent").is_in(apart.implode()))["parent"]
        message = "Some parent stations are not in stops.txt. Each takes the name and place of its first stop."
        feed.warn("unknown-parent-station", message, together)
        parents = stops["id"].zip_with(parents.is_in(apart.implode()), parents)
    return stops.with_columns(parent=parents)


def _stations_of(stops: pl.DataFrame, parents: pl.DataFrame, zone: str) -> pl.DataFrame:
    """In the order of their first stops, which fill in what a station's own row lacks."""
    first_stops = stops.unique("parent", keep="first", maintain_order=True)
    own = first_stops.select(id="parent").join(parents, on="id", how="left", maintain_order="left")
    return own.with_columns(
        *(pl.col(name).fill_null(first_stops[name]) for name in ("name", "lat", "lon")),
        pl.col("timezone").fill_null(first_stops["timezone"]).fill_null(zone),
    )
