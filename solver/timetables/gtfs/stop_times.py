"""stop_times.txt: each trip's calls, repaired where the definition says how."""

from contextlib import suppress

import numpy as np
import polars as pl

from solver.files.column import Column
from solver.files.fast_path.pieces import FastPathError
from solver.kernels.allocation import read_only
from solver.kernels.arrays import Int32s, Int64s
from solver.runtime.errors import Fault, InputError, shown
from solver.timetables.gtfs import values
from solver.timetables.gtfs.call_order import put_in_order
from solver.timetables.gtfs.call_times import LEFT_OUT, WARNINGS, ZEROS, mend_times, space_untimed
from solver.timetables.gtfs.fast_calls import read_fast_rows
from solver.timetables.gtfs.feed import Feed, Table, Wanted, is_empty, only
from solver.timetables.gtfs.values import empty_if_na
from solver.timetables.gtfs.zero_times import blank_false_zeros
from solver.values.names import positions_in

_FLEXIBLE = ("location_id", "location_group_id", "start_pickup_drop_off_window", "end_pickup_drop_off_window")
_OPTIONAL = ("stop_id", "arrival_time", "departure_time", "pickup_type", "drop_off_type", "stop_headsign")
_UNCHECKED = (
    "trip_id",
    "stop_id",
    "arrival_time",
    "departure_time",
    "pickup_type",
    "drop_off_type",
    "shape_dist_traveled",
)
_WANTED = Wanted(["trip_id", "stop_sequence"], _OPTIONAL + _FLEXIBLE, ["shape_dist_traveled"], _UNCHECKED)
_HEADSIGNS = "stop_times.txt, column stop_headsign"


def read_calls(feed: Feed, trips: pl.DataFrame, places: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The trips that can be used, each with its `call_count`, and their calls, whose `stop` numbers `places`."""
    calls, absent = _read_rows(feed, trips["id"], places["id"])
    first = put_in_order(calls, len(trips))
    sequence = calls["sequence"].to_numpy()
    repeats = np.flatnonzero(sequence[1:] == sequence[:-1]) + 1
    trip = first.searchsorted(repeats, side="right") - 1
    repeated = trip[first[trip] != repeats]
    message = "Calls with one stop_sequence keep the file's order."
    feed.warn("repeated-stop-sequence", message, trips["id"].gather(repeated))

    arrival, departure = (calls.drop_in_place(name).to_numpy().copy() for name in ("arrival", "departure"))
    stop = read_only(calls["stop"].to_numpy())
    with_zeros = blank_false_zeros(feed, trips["id"], places, first, stop, arrival, departure)
    findings, kept = mend_times(first, stop, arrival, departure)
    findings[with_zeros] |= ZEROS
    found_anywhere = np.bitwise_or.reduce(findings)
    for finding, (code, message) in WARNINGS.items():
        if found_anywhere & finding:
            feed.warn(code, message, trips["id"].filter(findings & finding != 0))
    if not kept.any():
        raise _no_usable_trip(feed, absent, trips["id"], findings)
    calls = calls.with_columns(arrival=arrival, departure=departure)
    if not kept.all():
        calls = calls.filter(kept)
        first = first - np.flatnonzero(~kept).searchsorted(first)
    trips = trips.with_columns(call_count=np.diff(first)).filter(findings & LEFT_OUT == 0)
    return trips, space_untimed(calls, places)


def _read_rows(feed: Feed, trip_ids: pl.Series, stop_ids: pl.Series) -> tuple[pl.DataFrame, list[Fault]]:
    """The calls of known trips, and a fault for each column that every trip needs and none has."""
    with suppress(FastPathError):
        calls = read_fast_rows(feed, _WANTED, trip_ids, stop_ids)
        calls = calls.drop(column.name for column in calls if column.null_count() == len(calls))
        if "headsign" in calls:
            calls = calls.with_columns(headsign=empty_if_na(feed, calls["headsign"], _HEADSIGNS))
        return calls, []
    return _read_any_rows(feed, trip_ids, stop_ids)


def _read_any_rows(feed: Feed, trip_ids: pl.Series, stop_ids: pl.Series) -> tuple[pl.DataFrame, list[Fault]]:
    """Each column's text is let go once it is read, and an empty column is not made, to save memory."""
    table = feed.table("stop_times", *_WANTED)
    table = values.having_values(feed, _fixed_rows(feed, table), "trip_id", "stop_sequence")
    absent = [
        Fault(f"stop_times.txt, column {names[0]}", "is missing or empty")
        for names in (["stop_id"], ["departure_time", "arrival_time"])
        if all(is_empty(table[name]) for name in names)
    ]
    trip = _trip_numbers(feed, table.pop("trip_id").values, trip_ids)
    sequence = values.whole_numbers(feed, table.pop("stop_sequence"), -(2**62), 2**62, values.SKIP_VITAL_ROW)
    arrival, departure = _read_times(feed, table.pop("arrival_time"), table.pop("departure_time"))
    calls = pl.DataFrame({"trip": trip, "sequence": sequence, "arrival": arrival, "departure": departure})
    calls = calls.with_columns(
        stop=positions_in(stop_ids, table.pop("stop_id").values),
        boards=_allowed(feed, table.pop("pickup_type")),
        alights=_allowed(feed, table.pop("drop_off_type")),
    )
    if not is_empty(table["stop_headsign"]):
        calls = calls.with_columns(headsign=empty_if_na(feed, table["stop_headsign"].values, _HEADSIGNS))
    if not is_empty(table["shape_dist_traveled"]):
        calls = calls.with_columns(shape_distance=values.distances(feed, table["shape_dist_traveled"]))
    if sequence.has_nulls() or (trip < 0).any():
        calls = calls.filter(pl.col("trip") >= 0, pl.col("sequence").is_not_null())
    return calls, absent


def _trip_numbers(feed: Feed, given: pl.Series, trip_ids: pl.Series) -> Int32s:
    """A trip's rows mostly stand together, so each stretch of them is looked up once."""
    stretches = given.rle().struct.unnest()
    numbers = np.repeat(positions_in(trip_ids, stretches["value"]), stretches["len"].to_numpy())
    if (numbers < 0).any():
        message = "Calls of trips that are not in trips.txt were left out."
        feed.warn("call-without-trip", message, given.filter(numbers < 0))
    return numbers


def _read_times(feed: Feed, arrivals: Column, departures: Column) -> tuple[Int32s, Int32s]:
    """Most calls depart as they arrive, and are read once."""
    arrival = values.times(feed, arrivals, values.NO_TIME)
    differs = departures.values.ne_missing(arrivals.values).to_numpy() | (arrival < 0)
    departure = arrival.copy()
    departure[differs] = values.times(feed, departures.rows(differs), values.NO_TIME, passed=int((~differs).sum()))
    return arrival, departure


def _allowed(feed: Feed, column: Column) -> pl.Series:
    """pickup_type or drop_off_type. Only the few values other than 0 need reading."""
    unusual = (column.values != "0").fill_null(False).to_numpy()
    allowed = np.ones(len(unusual), np.bool_)
    allowed[unusual] = values.whole_numbers(feed, column.rows(unusual), 0, 3).ne_missing(1).to_numpy()
    return pl.Series(allowed)


def _no_usable_trip(feed: Feed, absent: list[Fault], trip_ids: pl.Series, findings: Int64s) -> InputError:
    faults, causes = list(absent), []
    for finding, (_, message) in WARNINGS.items():
        trips = trip_ids.filter(findings & finding != 0)
        if len(trips):
            causes.append(f"{message.removesuffix('.')} ({len(trips):,}).")
            faults.append(Fault(f"stop_times.txt, trip {shown(trips[0])}", message))
    causes += [warning.message for warning in feed.warnings if warning.code == "call-without-trip"]
    return feed.refusal(f"No trip in stop_times.txt can be used. {' '.join(causes)}", ["stop_times.txt"], faults)


def _fixed_rows(feed: Feed, table: Table) -> Table:
    given = [table[name].values for name in _FLEXIBLE if not is_empty(table[name])]
    if not given:
        return table
    flexible = np.logical_or.reduce([(column != "NA").fill_null(False).to_numpy() for column in given])
    trips = table["trip_id"].values
    if flexible.any() and not trips.filter(~flexible).is_duplicated().any():
        cause = (
            "The feed has only flexible service, which is booked and has no timetable. Send a feed with fixed trips."
        )
        raise InputError(cause, [Fault("stop_times.txt", "no trip has two calls at stops and fixed times")])
    feed.warn(
        "flexible-service-unused", "Flexible-service rows of stop_times.txt are not used.", trips.filter(flexible)
    )
    return only(table, ~flexible)
