"""routes.txt, trips.txt and frequencies.txt."""

import numpy as np
import polars as pl

from solver.compiled import Array
from solver.files.values import read_whole
from solver.names import positions_in
from solver.ranges import expand_ranges
from solver.timetables.readers.gtfs.feed import Feed
from solver.timetables.readers.gtfs.stop_times import read_times

_ROUTE_TYPES = {
    **dict(enumerate(["tram", "subway", "rail", "bus", "ferry", "cable_tram", "aerial_lift", "funicular"])),
    11: "trolleybus", 12: "monorail", 405: "monorail",
}  # fmt: skip
_EXTENDED_TYPES = {  # by hundreds
    1: "rail", 2: "coach", 3: "rail", 4: "subway", 5: "subway", 6: "subway", 7: "bus", 8: "trolleybus", 9: "tram",
    10: "ferry", 11: "air", 12: "ferry", 13: "aerial_lift", 14: "funicular", 15: "taxi",
}  # fmt: skip


def read_routes(feed: Feed) -> pl.DataFrame:
    table = feed.table("routes", ["route_id"], ["route_short_name", "route_long_name", "route_type", "route_color"])
    ids, code = table["route_id"].require().values, read_whole(table["route_type"], 0, 9999)
    extended = (code // 100).replace_strict(_EXTENDED_TYPES, default="other")
    # A spreadsheet drops the zeros at the start of a colour that has only digits.
    colour = table["route_color"].values.str.to_uppercase().str.extract(r"^#?([0-9A-F]{6}|[0-9]{1,5})$").str.zfill(6)
    routes = pl.DataFrame(
        {
            "id": ids,
            "name": table["route_short_name"].values.fill_null(table["route_long_name"].values).fill_null(ids),
            "type": code.replace_strict(_ROUTE_TYPES, default=None).fill_null(extended),
            "color": "#" + colour,
        }
    )
    feed.warn("repeated-route_id", "Of routes with one id, the first was kept.", ids.filter(~ids.is_first_distinct()))
    return routes.filter(ids.is_first_distinct())


def read_trips(feed: Feed, routes: pl.DataFrame) -> pl.DataFrame:
    """id, train, headsign, route, direction, block and service_id."""
    table = feed.table(
        "trips", ["trip_id", "route_id", "service_id"], ["trip_headsign", "trip_short_name", "block_id", "direction_id"]
    )
    table = feed.distinct(table, "trip_id")
    ids, route = table["trip_id"].values, positions_in(routes["id"], table["route_id"].values)
    feed.warn("unknown-route", "Trips whose route is not in routes.txt run without one.", ids.filter(route < 0))
    message = "block_id is not used: staying aboard from one trip to the next counts as a change."
    feed.warn("blocks-unused", message, table["block_id"].values.drop_nulls().unique(maintain_order=True))
    route_name = routes["name"].extend_constant(None, 1).gather(route % (len(routes) + 1))
    return pl.DataFrame(
        {
            "id": ids,
            "train": table["trip_short_name"].values.fill_null(route_name),
            "headsign": table["trip_headsign"].values,
            "route": route,
            "direction": table["direction_id"].values.replace_strict(
                {"0": 0, "1": 1}, default=None, return_dtype=pl.Int8
            ),
            "block": table["block_id"].values,
            "service_id": table["service_id"].require().values,
        }
    )


def read_starts(feed: Feed, trips: pl.DataFrame, first_departures: Array) -> tuple[pl.DataFrame, Array]:
    """A trip starts once, as its calls say, unless frequencies.txt repeats it. Also says which it does."""
    table = feed.table("frequencies", ["trip_id", "start_time", "end_time", "headway_secs"], ["exact_times"])
    ids = table["trip_id"].require().values
    trip, start, end = (
        positions_in(trips["id"], ids),
        *(read_times(table[c].require()) for c in ("start_time", "end_time")),
    )
    headway = read_whole(table["headway_secs"].require(), 1, 10**9).to_numpy()
    message = "Frequencies of trips that are unknown or were left out are not used."
    feed.warn("frequency-without-trip", message, ids.filter(trip < 0))
    feed.warn("empty-frequency", "Frequencies that do not end after they start give no trip.", ids.filter(end <= start))
    estimated = (read_whole(table["exact_times"], 0, 1).fill_null(0) == 0).to_numpy() & (trip >= 0)
    message = "Some trips run by headway with exact_times 0, so their times are estimates."
    feed.warn("estimated-headways", message, ids.filter(estimated).unique(maintain_order=True))
    counts = np.maximum(0, -((start - end) // headway)) * (trip >= 0)
    hops = counts @ (trips["call_count"].to_numpy()[trip] - 1)
    feed.limits.check("max_hops", int(hops), "hops once frequencies.txt is expanded")
    row = np.repeat(np.arange(len(counts)), counts)
    shift = start[row] + expand_ranges(np.zeros_like(counts), counts) * headway[row] - first_departures[trip[row]]
    once = np.setdiff1d(np.arange(len(trips)), trip)
    starts = {"trip": np.concatenate([once, trip[row]]), "shift": np.concatenate([np.zeros_like(once), shift])}
    return pl.DataFrame(starts).unique().sort("trip", "shift"), np.isin(np.arange(len(trips)), trip)
