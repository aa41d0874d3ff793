"""agency.txt and stops.txt."""

from datetime import UTC, datetime, timedelta
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

import polars as pl

from solver.files.values import read_coordinates, read_names, read_whole
from solver.names import positions_in
from solver.timetables.model.feed_timing import Period
from solver.timetables.readers.gtfs.feed import Feed

_COMPARED_DAYS = 800


@cache
def _zone_names() -> dict[str, str]:
    return {name.lower(): name for name in available_timezones() - {"localtime"}}


def read_zone(feed: Feed, period: Period) -> str:
    zones = feed.table("agency", ["agency_timezone"])["agency_timezone"].require()
    names = zones.values.str.to_lowercase().str.replace_all(" ", "_").replace_strict(_zone_names(), default=None)
    zones.refuse(names.is_null(), "is not a time zone such as Europe/Berlin")
    days = range(max(period.first, -25_000), min(period.last + 1, period.first + _COMPARED_DAYS, 2_900_000))
    moments = [datetime(1970, 1, 1, 12, tzinfo=UTC) + timedelta(day) for day in days]

    def offsets(name: str) -> list[timedelta | None]:
        return [moment.astimezone(ZoneInfo(name)).utcoffset() for moment in moments]

    differing = [name for name in set(names) - {names[0]} if offsets(name) != offsets(names[0])]
    zones.refuse(names.is_in(differing), f"has other offsets than {names[0]}, and all agencies must share a zone")
    return str(names[0])


def read_places(feed: Feed) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Stations and stops, in the order of the file. A station's time zone is null unless it has its own."""
    optional = [
        "stop_name",
        "stop_lat",
        "stop_lon",
        "location_type",
        "parent_station",
        "platform_code",
        "stop_timezone",
    ]
    table = feed.distinct(feed.table("stops", ["stop_id"], optional), "stop_id")
    ids = read_names(table["stop_id"], feed.limits)
    feed.limits.check("max_vertices", len(ids), "stops")
    names = read_names(table["stop_name"].having(table["stop_name"].values.fill_null(ids)), feed.limits)
    lat, lon = read_coordinates(table["stop_lat"], table["stop_lon"])
    rows = pl.DataFrame({"id": ids, "name": names, "lat": lat, "lon": lon}).with_columns(
        platform=table["platform_code"].values,
        timezone=table["stop_timezone"].values,
        parent=table["parent_station"].values.fill_null(ids),
    )
    stops = rows.filter(read_whole(table["location_type"], 0, 4).fill_null(0) == 0)
    feed.warn(
        "no-coordinates",
        "Stops without coordinates, or at 0,0, are within no walking radius.",
        stops.filter(pl.col("lat").is_null())["id"],
    )
    first_stops = stops.unique("parent", keep="first", maintain_order=True)
    own = first_stops.select(id="parent").join(rows, on="id", how="left", maintain_order="left")
    feed.warn(
        "unknown-parent-station",
        "Some parent stations are not in stops.txt. Each takes the name and place of its first stop.",
        own.filter(pl.col("name").is_null())["id"],
    )
    details = (pl.col(name).fill_null(first_stops[name]) for name in ("name", "lat", "lon", "timezone"))
    stations = own.select("id", *details, min_transfer=pl.lit(None, pl.Int64))
    station = positions_in(stations["id"], stops["parent"])
    return stations, stops.select("id", "name", "lat", "lon", "platform", station=station)
