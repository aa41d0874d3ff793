"""routes.txt and trips.txt."""

import numpy as np
import polars as pl

from solver.files.column import Column
from solver.timetables.gtfs.feed import Feed, Table, is_empty, only
from solver.timetables.gtfs.values import AS_EMPTY, empty_if_na, having_values, readable, whole_numbers, yes_or_no
from solver.values.names import positions_in

_ROUTE_TYPES = {
    **dict(enumerate(["tram", "subway", "rail", "bus", "ferry", "cable_tram", "aerial_lift", "funicular"])),
    11: "trolleybus", 12: "monorail", 405: "monorail",
}  # fmt: skip
_EXTENDED_TYPES = {  # by hundreds
    1: "rail", 2: "coach", 3: "rail", 4: "subway", 5: "subway", 6: "subway", 7: "bus", 8: "trolleybus", 9: "tram",
    10: "ferry", 11: "air", 12: "ferry", 13: "aerial_lift", 14: "funicular", 15: "taxi",
}  # fmt: skip
_SUBURBAN_RAILWAY = 300
MODES = [*sorted({*_ROUTE_TYPES.values(), *_EXTENDED_TYPES.values()}), "other"]


def read_routes(feed: Feed, agencies: pl.DataFrame) -> pl.DataFrame:
    optional = ["route_short_name", "route_long_name", "route_type", "route_color"]
    table = feed.table("routes", ["route_id"], optional, ["route_text_color", "agency_id"])
    table = _first_of_each_id(feed, table, "route_id")
    ids = table["route_id"].values
    short_name = empty_if_na(feed, table["route_short_name"].values, "routes.txt, column route_short_name")
    long_name = empty_if_na(feed, table["route_long_name"].values, "routes.txt, column route_long_name")
    codes = whole_numbers(feed, table["route_type"], 0, 9999)
    return pl.DataFrame(
        {
            "id": ids,
            "name": short_name.fill_null(long_name).fill_null(ids),
            "type": pl.Series(list(map(type_name, codes)), dtype=pl.String),
            "type_code": codes,
            "color": readable(feed, table["route_color"], _colours, AS_EMPTY),
            "short_name": short_name,
            "long_name": long_name,
            "text_color": readable(feed, table["route_text_color"], _colours, AS_EMPTY),
            "agency": _agency_numbers(feed, table, agencies),
        }
    )


def type_name(code: int | None) -> str:
    if code is None:
        return "other"
    return _ROUTE_TYPES.get(code) or _EXTENDED_TYPES.get(code // 100, "other")


def is_whole_mode(code: int) -> bool:
    """Whether a route type stands for all of its mode, as 2 and 100 do for rail, and 109 and 300 do not."""
    return type_name(code) != "other" and (code < 100 or (code % 100 == 0 and code != _SUBURBAN_RAILWAY))


def _colours(column: Column) -> pl.Series:
    if is_empty(column):
        return column.values
    # A spreadsheet drops the zeros at the start of a colour that has only digits.
    digits = column.values.str.to_uppercase().str.extract(r"^#?([0-9A-F]{6}|[0-9]{1,5})$").str.zfill(6)
    column.refuse(digits.is_null() & column.values.is_not_null(), "is not a colour such as 1A2B3C")
    return "#" + digits


def _agency_numbers(feed: Feed, routes: Table, agencies: pl.DataFrame) -> pl.Series:
    if len(agencies) == 1:
        return pl.Series(np.zeros(len(routes["route_id"].values), np.int32))
    number_of = {name: number for number, name in enumerate(agencies["id"]) if name is not None}
    numbers = pl.Series([number_of.get(name) for name in routes["agency_id"].values], dtype=pl.Int32)
    message = "Routes that name none of the feed's several agencies have no agency."
    feed.warn("unknown-agency", message, routes["route_id"].values.filter(numbers.is_null()))
    return numbers


def read_trips(feed: Feed, routes: pl.DataFrame) -> pl.DataFrame:
    """The columns of `Tables.trips` that trips.txt gives, and service_id."""
    texts = ["trip_headsign", "trip_short_name", "block_id"]
    extra = ["shape_id", "wheelchair_accessible", "bikes_allowed"]
    table = feed.table("trips", ["trip_id", "route_id", "service_id"], [*texts, "direction_id"], extra)
    table = _first_of_each_id(feed, having_values(feed, table, "service_id"), "trip_id")
    ids = table["trip_id"].values
    if ids.is_empty():
        raise feed.refusal("No row of trips.txt can be used.", ["trips.txt"])
    route = positions_in(routes["id"], table["route_id"].values)
    feed.warn("unknown-route", "Trips whose route is not in routes.txt run without one.", ids.filter(route < 0))
    route_name = routes["name"].extend_constant(None, 1).gather(route % (len(routes) + 1))
    headsign, number, block = (empty_if_na(feed, table[name].values, f"trips.txt, column {name}") for name in texts)
    return pl.DataFrame(
        {
            "id": ids,
            "train": number.fill_null(route_name),
            "headsign": headsign,
            "route": route,
            "direction": whole_numbers(feed, table["direction_id"], 0, 1),
            "block": block,
            "wheelchair": yes_or_no(feed, table["wheelchair_accessible"]),
            "bikes": yes_or_no(feed, table["bikes_allowed"]),
            "shape": table["shape_id"].values,
            "service_id": table["service_id"].values,
        }
    )


def _first_of_each_id(feed: Feed, table: Table, key: str) -> Table:
    table = having_values(feed, table, key)
    ids = table[key].values
    if ids.n_unique() == len(ids):
        return table
    first = ids.is_first_distinct()
    feed.warn(f"repeated-{key}", f"Of rows with one {key}, the first was kept.", ids.filter(~first))
    return only(table, first.to_numpy())
