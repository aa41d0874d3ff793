"""stop_times.txt: each trip's calls, repaired where the definition says how."""

import numpy as np
import polars as pl

from solver.compiled import Array, kernel
from solver.errors import Fault, InputError, shown
from solver.files.column import Column
from solver.files.times import read_clock
from solver.files.values import read_whole
from solver.names import positions_in, read_only
from solver.sorting import sort_by_key
from solver.timetables.model.clocks import DAY
from solver.timetables.readers.gtfs.feed import Feed, Table, only
from solver.timetables.readers.gtfs.spacing import space_untimed

_FLEXIBLE = ("location_id", "location_group_id", "start_pickup_drop_off_window", "end_pickup_drop_off_window")
_OPTIONAL = ("stop_id", "arrival_time", "departure_time", "pickup_type", "drop_off_type", "stop_headsign")
_LATEST_HOUR = 1000
_BLANK = -1
_SHORT, _UNKNOWN_STOP, _UNTIMED, _BACKWARDS, _HALF_TIMED, _PAST_MIDNIGHT, _SPACED = (1 << bit for bit in range(7))
_LEFT_OUT = _SHORT | _UNKNOWN_STOP | _UNTIMED | _BACKWARDS
_WARNINGS = {
    _SHORT: ("trip-too-short", "Trips with fewer than two calls were left out."),
    _UNKNOWN_STOP: ("trip-with-unknown-stop", "Trips that name an unknown stop were left out."),
    _UNTIMED: ("trip-without-end-times", "Trips with no time at their first or last call were left out."),
    _BACKWARDS: ("trip-runs-backwards", "Trips whose times run backwards were left out."),
    _HALF_TIMED: ("one-time-for-both", "In some trips, a call with only one of its two times uses it for both."),
    _PAST_MIDNIGHT: ("crosses-midnight", "In some trips, times that fall back by over 12 hours were put a day later."),
    _SPACED: ("times-interpolated", "In some trips, calls without a time were given one by their distance."),
}


def read_times(column: Column) -> Array:
    seconds = read_clock(column)
    column.refuse(seconds >= _LATEST_HOUR * 3600, f"is past {_LATEST_HOUR} hours")
    return seconds


def read_calls(feed: Feed, trips: pl.DataFrame, stops: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The trips that can be used, each with its `call_count`, and their calls."""
    table = _fixed_rows(
        feed, feed.table("stop_times", ["trip_id", "stop_sequence"], (*_OPTIONAL, *_FLEXIBLE, "shape_dist_traveled"))
    )
    calls = pl.DataFrame(
        {
            "trip": positions_in(trips["id"], table["trip_id"].require().values),
            "sequence": read_whole(table["stop_sequence"].require(), -(2**62), 2**62),
            "stop": positions_in(stops["id"], table["stop_id"].values),
            "arrival": read_times(table["arrival_time"]),
            "departure": read_times(table["departure_time"]),
            "boards": read_whole(table["pickup_type"], 0, 3).ne_missing(1),
            "alights": read_whole(table["drop_off_type"], 0, 3).ne_missing(1),
            "headsign": table["stop_headsign"].values,
            "shape_distance": table["shape_dist_traveled"].values.cast(pl.Float64, strict=False),
        }
    )
    message = "Calls of trips that are not in trips.txt were left out."
    feed.warn("call-without-trip", message, table["trip_id"].values.filter(calls["trip"] < 0))
    calls = _in_order(calls.filter(pl.col("trip") >= 0))
    repeated = calls.filter(pl.col("trip").diff() == 0, pl.col("sequence").diff() == 0)["trip"]
    feed.warn(
        "repeated-stop-sequence", "Calls with one stop_sequence keep the file's order.", trips["id"].gather(repeated)
    )
    trip, stop, arrival, departure = (calls[c].to_numpy().copy() for c in ("trip", "stop", "arrival", "departure"))
    first = trip.searchsorted(np.arange(len(trips) + 1))
    findings = _repair(first, stop, arrival, departure)
    for finding, (code, message) in _WARNINGS.items():
        feed.warn(code, message, trips["id"].filter(findings & finding != 0))
    kept = findings & _LEFT_OUT == 0
    if not kept.any():
        raise _no_usable_trip(table, trips["id"], findings)
    calls = calls.with_columns(arrival=arrival.astype(np.int32), departure=departure.astype(np.int32))
    calls = space_untimed(calls.filter(kept[trip]).drop("trip"), stops)
    return trips.with_columns(call_count=np.diff(first)).filter(kept), calls


def _no_usable_trip(table: Table, trip_ids: pl.Series, findings: Array) -> InputError:
    faults = [
        Fault(f"stop_times.txt, column {columns[0]}", "is missing or empty")
        for columns in (["stop_id"], ["departure_time", "arrival_time"])
        if all(table[column].values.is_null().all() for column in columns)
    ]
    causes = {finding: message for finding, (_, message) in _WARNINGS.items() if (findings & finding).any()}
    for finding, message in causes.items():
        faults.append(Fault(f"stop_times.txt, trip {shown(trip_ids.filter(findings & finding != 0)[0])}", message))
    return InputError(f"No trip in stop_times.txt can be used. {' '.join(causes.values())}", faults)


def _in_order(calls: pl.DataFrame) -> pl.DataFrame:
    """By trip and sequence. Two stable radix sorts are quicker than polars' sort on two keys."""
    order = np.arange(len(calls), dtype=np.uint32)
    for key in "sequence", "trip":
        sort_by_key(read_only(calls[key].cast(pl.Int64).to_numpy()), order)
    return calls[order]


def _fixed_rows(feed: Feed, table: Table) -> Table:
    flexible = pl.select(pl.any_horizontal(table[name].values.is_not_null() for name in _FLEXIBLE)).to_series()
    message = "Flexible-service rows of stop_times.txt are not used."
    feed.warn("flexible-service-unused", message, table["trip_id"].values.filter(flexible))
    return only(table, ~flexible.to_numpy())


@kernel
def _repair(first: Array, stop: Array, arrival: Array, departure: Array) -> Array:
    """Mend times in place. Returns what was found in each trip."""
    findings = np.zeros(len(first) - 1, np.int64)
    for trip in range(len(findings)):
        start, end, found, timed = first[trip], first[trip + 1], 0, _BLANK
        for call in range(start, end):
            found |= _UNKNOWN_STOP if stop[call] < 0 else 0
            if arrival[call] == departure[call] == _BLANK:
                found |= _UNTIMED if call == start or call == end - 1 else _SPACED
                continue
            if arrival[call] == _BLANK or departure[call] == _BLANK:
                arrival[call] = departure[call] = max(arrival[call], departure[call])
                found |= _HALF_TIMED
            before = arrival[call] if timed == _BLANK else departure[timed]
            while arrival[call] < before - DAY // 2:
                arrival[call] += DAY
                found |= _PAST_MIDNIGHT
            while departure[call] < arrival[call] - DAY // 2:
                departure[call] += DAY
                found |= _PAST_MIDNIGHT
            if not before <= arrival[call] <= departure[call] < 2 * _LATEST_HOUR * 3600:
                found |= _BACKWARDS
                break
            timed = call
        findings[trip] = _SHORT if end - start < 2 else found & _LEFT_OUT or found
    return findings
