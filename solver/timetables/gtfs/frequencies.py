"""frequencies.txt: when each trip starts."""

import numpy as np
import polars as pl

from solver.kernels.arrays import Int32s
from solver.kernels.ranges import expand_ranges
from solver.timetables.gtfs.feed import Feed, Table
from solver.timetables.gtfs.values import SKIP_VITAL_ROW, having_values, times, whole_numbers
from solver.timetables.model.clocks import DAY
from solver.values.names import positions_in

_COLUMNS = ("trip_id", "start_time", "end_time", "headway_secs")


def read_starts(feed: Feed, trips: pl.DataFrame, first_departures: Int32s) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The starts, and the trips with `has_frequencies` and `exact_times`.

    A trip starts once, as its calls say, unless frequencies.txt repeats it.
    """
    table = having_values(feed, feed.table("frequencies", _COLUMNS, ["exact_times"]), *_COLUMNS)
    every_trip = np.arange(len(trips))
    if table["trip_id"].values.is_empty():
        starts = pl.DataFrame({"trip": every_trip, "shift": np.zeros_like(every_trip)})
        return starts, trips.with_columns(has_frequencies=False, exact_times=True)
    rows = _usable_rows(feed, table, trips["id"])
    trip, start, end, headway = (rows[name].to_numpy().astype(np.int64) for name in ("trip", "start", "end", "headway"))
    estimated = rows.filter(~pl.col("exact"))
    message = "Some trips run by headway with exact_times 0, so their times are estimates."
    feed.warn("estimated-headways", message, estimated["id"].unique(maintain_order=True))

    counts = np.maximum(0, (end - start + headway - 1) // headway)
    connections = counts @ (trips["call_count"].to_numpy()[trip] - 1)
    feed.limits.check("max_hops", int(connections), "hops once frequencies.txt is expanded")
    row = np.repeat(np.arange(len(counts)), counts)
    shift = start[row] + expand_ranges(np.zeros_like(counts), counts) * headway[row] - first_departures[trip[row]]
    repeated = np.isin(every_trip, trip)
    once = every_trip[~repeated]
    starts = pl.DataFrame(
        {"trip": np.concatenate([once, trip[row]]), "shift": np.concatenate([np.zeros_like(once), shift])}
    )
    if starts.is_empty():
        cause = "No trip ever starts: every row of frequencies.txt ends as it begins. Correct them."
        raise feed.refusal(cause, ["frequencies.txt"])
    exact = ~np.isin(every_trip, estimated["trip"].to_numpy())
    return starts.unique().sort("trip", "shift"), trips.with_columns(has_frequencies=repeated, exact_times=exact)


def _usable_rows(feed: Feed, table: Table, trip_ids: pl.Series) -> pl.DataFrame:
    rows = pl.DataFrame(
        {
            "id": table["trip_id"].values,
            "trip": positions_in(trip_ids, table["trip_id"].values),
            "start": times(feed, table["start_time"], SKIP_VITAL_ROW),
            "end": times(feed, table["end_time"], SKIP_VITAL_ROW),
            "headway": whole_numbers(feed, table["headway_secs"], 0, 10**9, SKIP_VITAL_ROW),
            "exact": whole_numbers(feed, table["exact_times"], 0, 1).eq_missing(1),
        }
    )
    trip, start, end, headway = map(pl.col, ("trip", "start", "end", "headway"))
    message = "Frequencies of trips that are unknown or were left out are not used."
    feed.warn("frequency-without-trip", message, rows.filter(trip < 0)["id"])
    feed.warn("zero-headway", "Frequencies with a headway of 0 were skipped.", rows.filter(headway == 0)["id"])
    rows = rows.filter(trip >= 0, start >= 0, end >= 0, headway > 0)
    message = "Frequencies that end before they start were taken to end on the next day."
    feed.warn("frequency-past-midnight", message, rows.filter(end < start)["id"])
    rows = rows.with_columns(end=pl.when(end < start).then(end + DAY).otherwise(end))
    message = "Frequencies that do not end after they start give no trip."
    feed.warn("empty-frequency", message, rows.filter(end <= start)["id"])
    return rows
