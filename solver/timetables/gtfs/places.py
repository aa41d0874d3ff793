"""stops.txt: the places that calls and parent_station can name."""

from typing import NamedTuple

import polars as pl

from solver.files.column import Column
from solver.timetables.gtfs.agencies import read_zones
from solver.timetables.gtfs.feed import Feed
from solver.timetables.gtfs.gaps import empty_if_na, empty_unless_known
from solver.timetables.gtfs.values import coordinates, having_values, whole_numbers, yes_or_no
from solver.timetables.model.geometry import distance

STOP, STATION, BOARDING_AREA = 0, 1, 4  # values of location_type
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
