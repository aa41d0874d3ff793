"""Hops too quick to be true, which mostly come of a misplaced stop or a mistyped time."""

import math

import numpy as np

from solver.kernels.allocation import read_only
from solver.kernels.compiled import Array, kernel
from solver.kernels.ranges import range_bounds
from solver.runtime.errors import MAX_EXAMPLES
from solver.timetables.gtfs.report import Report
from solver.timetables.model.geometry import EARTH_RADIUS
from solver.timetables.model.tables import Tables

_SHORTEST = 5000  # metres
_FASTEST = 400 / 3.6  # metres a second


def warn_of_fast_hops(report: Report, tables: Tables) -> None:
    north, east = (np.radians(tables.stops[name].to_numpy()) for name in ("lat", "lon"))
    points = np.stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], axis=1)
    first = range_bounds(tables.trips["call_count"].to_numpy())
    stop, arrival, departure = (read_only(tables.calls[name].to_numpy()) for name in ("stop", "arrival", "departure"))
    calls = np.flatnonzero(_too_fast(first, stop, arrival, departure, EARTH_RADIUS * points))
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
def _too_fast(first: Array, stop: Array, arrival: Array, departure: Array, points: Array) -> Array:
    """By the call that the hop leaves. The chord rules out short hops without any trigonometry."""
    found = np.zeros(len(stop), np.bool_)
    for trip in range(len(first) - 1):
        for call in range(first[trip], first[trip + 1] - 1):
            square = 0.0
            for axis in range(3):
                square += (points[stop[call], axis] - points[stop[call + 1], axis]) ** 2
            if square > (_SHORTEST - 1) ** 2:
                metres = 2 * EARTH_RADIUS * math.asin(min(1.0, math.sqrt(square) / (2 * EARTH_RADIUS)))
                found[call] = metres > max(_SHORTEST, _FASTEST * (arrival[call + 1] - departure[call]))
    return found
