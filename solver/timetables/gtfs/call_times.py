"""The times of each trip's calls: mending them, filling in those that are missing, and doubting the implausible."""

import math

import numpy as np
import polars as pl

from solver.kernels.allocation import read_only
from solver.kernels.arrays import Bools, Float64s, Int32s, Int64s
from solver.kernels.compiled import inlined, kernel
from solver.kernels.ranges import range_bounds
from solver.runtime.errors import MAX_EXAMPLES
from solver.timetables.gtfs.feed import Report
from solver.timetables.gtfs.values import LATEST_HOUR
from solver.timetables.model.clocks import DAY
from solver.timetables.model.geometry import EARTH_RADIUS, Places, distance
from solver.timetables.model.tables import Tables

BLANK = -1
SHORT, UNKNOWN_STOP, UNTIMED, BACKWARDS, HALF_TIMED, PAST_MIDNIGHT, SPACED, TRIMMED, ZEROS = (1 << n for n in range(9))
LEFT_OUT = SHORT | UNKNOWN_STOP | UNTIMED | BACKWARDS
WARNINGS = {
    SHORT: ("trip-too-short", "Trips with fewer than two calls were left out."),
    UNKNOWN_STOP: ("trip-with-unknown-stop", "Trips that name an unknown stop were left out."),
    UNTIMED: ("trip-without-end-times", "Trips with a time at fewer than two calls were left out."),
    BACKWARDS: ("trip-runs-backwards", "Trips whose times run backwards were left out."),
    HALF_TIMED: ("one-time-for-both", "In some trips, a call with only one of its two times uses it for both."),
    PAST_MIDNIGHT: ("crosses-midnight", "In some trips, times that fall back by over 12 hours were put a day later."),
    SPACED: ("times-interpolated", "In some trips, calls without a time were given one between their neighbours'."),
    TRIMMED: ("untimed-ends-dropped", "In some trips, calls before the first time or after the last were dropped."),
    ZEROS: ("zero-read-as-no-time", "In some trips, 00:00:00 was read as no time, as it cannot be midnight."),
}

_FLOAT_ERROR = 4 * np.finfo(np.float64).eps

_SHORTEST_CONNECTION = 5000  # metres
_FASTEST_CONNECTION = 400 / 3.6  # metres a second


@kernel
def mend_times(first: Int64s, stop: Int32s, arrival: Int32s, departure: Int32s) -> tuple[Int64s, Bools]:
    """Mend times in place. Returns what was found in each trip, and which calls are kept."""
    findings = np.zeros(len(first) - 1, np.int64)
    kept = np.zeros(len(stop), np.bool_)
    for trip in range(len(findings)):
        start, end = first[trip], first[trip + 1]
        while start < end and arrival[start] == departure[start] == BLANK:
            start += 1
        while start < end and arrival[end - 1] == departure[end - 1] == BLANK:
            end -= 1
        listed = first[trip + 1] - first[trip]
        if end - start < 2:
            findings[trip] = SHORT if listed < 2 else UNTIMED
            continue
        found = TRIMMED if end - start < listed else 0
        found |= _mend_trip(arrival[start:end], departure[start:end])
        if stop[start:end].min() < 0:
            found |= UNKNOWN_STOP
        findings[trip] = found & LEFT_OUT or found
        kept[start:end] = found & LEFT_OUT == 0
    return findings, kept


@inlined
def _mend_trip(arrival: Int32s, departure: Int32s) -> int:
    found = _follow(arrival, departure, False)
    if found & BACKWARDS:
        for call in range(1, len(arrival)):
            if arrival[call] == 0 and (call < len(arrival) - 1 or departure[call] > 0):
                arrival[call] = BLANK
            if departure[call] == 0 and (call < len(arrival) - 1 or arrival[call] > 0):
                departure[call] = BLANK
        return ZEROS | _follow(arrival, departure, True)
    return _follow(arrival, departure, True) if found else 0


@kernel
def _follow(arrival: Int32s, departure: Int32s, mend: bool) -> int:
    """Go along one trip, whose first call has a time, and say what it needs."""
    found, before = 0, 0
    for call in range(len(arrival)):
        arrives, departs = arrival[call], departure[call]
        if arrives == departs == BLANK:
            found |= SPACED
            continue
        if arrives == BLANK or departs == BLANK:
            arrives = departs = max(arrives, departs)
            found |= HALF_TIMED
        while arrives < before - DAY // 2:
            arrives += DAY
            found |= PAST_MIDNIGHT
        while departs < arrives - DAY // 2:
            departs += DAY
            found |= PAST_MIDNIGHT
        if not before <= arrives <= departs < 2 * LATEST_HOUR * 3600:
            return BACKWARDS
        if mend:
            arrival[call], departure[call] = arrives, departs
        before = departs
    return found


def space_untimed(calls: pl.DataFrame, stops: pl.DataFrame) -> pl.DataFrame:
    """The calls with all their times. Each trip's first and last call must have theirs already."""
    untimed = (calls["arrival"] == BLANK).to_numpy()
    if not untimed.any():
        return calls
    involved = np.flatnonzero(untimed | np.roll(untimed, 1) | np.roll(untimed, -1))
    gaps = calls.select(pl.col("^(stop|arrival|departure|shape_distance)$"))[involved]
    timed = np.flatnonzero(~untimed[involved])
    own = np.flatnonzero(untimed[involved])
    following = timed.searchsorted(own)
    before, after = timed[following - 1], timed[following]

    start = gaps["departure"].to_numpy()[before]
    seconds = gaps["arrival"].to_numpy()[after] - start
    times = np.empty(len(own), np.int32)
    by_count = np.arange(len(gaps), dtype=np.float64), np.zeros(len(gaps), np.int64)
    for along, flaws in by_count, _great_circles(gaps, stops), _along_shape(gaps):  # the last that fits wins
        fits = (flaws[before] == flaws[after]) & (along[after] > along[before])
        passed = _share(seconds[fits], along[before[fits]], along[own[fits]], along[after[fits]])
        times[fits] = start[fits] + passed
    return calls.with_columns(calls[name].clone().scatter(involved[own], times) for name in ("arrival", "departure"))


def _along_shape(calls: pl.DataFrame) -> tuple[Float64s, Int64s]:
    """How far along each call is, and how many connections up to it cannot be measured so."""
    along = calls["shape_distance"].to_numpy() if "shape_distance" in calls else np.full(len(calls), np.nan)
    rises = np.diff(along, prepend=0) >= 0  # false where a distance is missing
    return along, np.cumsum(~rises)


def _great_circles(calls: pl.DataFrame, stops: pl.DataFrame) -> tuple[Float64s, Int64s]:
    """The same, in straight lines of whole metres."""
    lat, lon = (stops[name].gather(calls["stop"]).to_numpy() for name in ("lat", "lon"))
    metres = np.floor(distance(np.roll(lat, 1), np.roll(lon, 1), lat, lon) + 0.5)
    return np.nancumsum(metres), np.cumsum(np.isnan(metres))


def _share(seconds: Int32s, first: Float64s, own: Float64s, last: Float64s) -> Float64s:
    """To the nearest second, with halves up."""
    length = last - first
    # Decimals such as 0.1 have no exact float, which must not tip a true half downwards.
    error = _FLOAT_ERROR * seconds * np.maximum(np.abs(first), np.abs(last)) / length
    share: Float64s = np.floor(seconds * ((own - first) / length) + 0.5 + np.minimum(error, 1e-6))
    return share


def warn_of_fast_connections(report: Report, tables: Tables) -> None:
    """Connections too quick to be true mostly come of a misplaced stop or a mistyped time."""
    places = Places.at(*(tables.stops[name].to_numpy() for name in ("lat", "lon")))
    first = range_bounds(tables.trips["call_count"].to_numpy())
    stop, arrival, departure = (read_only(tables.calls[name].to_numpy()) for name in ("stop", "arrival", "departure"))
    calls = np.flatnonzero(_too_fast(first, stop, arrival, departure, places.vectors))
    trips = first.searchsorted(calls, side="right") - 1
    flights = np.flatnonzero((tables.routes["type"] == "air").to_numpy())
    grounded = ~np.isin(tables.trips["route"].to_numpy()[trips], flights)
    calls, trips = calls[grounded], trips[grounded]
    if len(calls):
        trip_ids, stop_ids = tables.trips["id"], tables.stops["id"]
        examples = [
            f"trip {trip_ids[trip]}, from {stop_ids[stop.item(call)]} to {stop_ids[stop.item(call + 1)]}"
            for call, trip in zip(calls[:MAX_EXAMPLES].tolist(), trips[:MAX_EXAMPLES].tolist(), strict=True)
        ]
        message = "Some hops of over 5 km run at over 400 km/h. They were kept: check their times and stops."
        report.note("implausible-speed", message, len(calls), examples)


@kernel
def _too_fast(first: Int64s, stop: Int32s, arrival: Int32s, departure: Int32s, points: Float64s) -> Bools:
    """By the call that the connection leaves. The chord rules out short connections without any trigonometry."""
    found = np.zeros(len(stop), np.bool_)
    for trip in range(len(first) - 1):
        for call in range(first[trip], first[trip + 1] - 1):
            square = 0.0
            for axis in range(3):
                square += (points[stop[call], axis] - points[stop[call + 1], axis]) ** 2
            if square > (_SHORTEST_CONNECTION - 1) ** 2:
                metres = 2 * EARTH_RADIUS * math.asin(min(1.0, math.sqrt(square) / (2 * EARTH_RADIUS)))
                found[call] = metres > max(
                    _SHORTEST_CONNECTION, _FASTEST_CONNECTION * (arrival[call + 1] - departure[call])
                )
    return found
