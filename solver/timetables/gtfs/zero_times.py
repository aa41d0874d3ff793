"""00:00:00 where a time is not known, as some publishers write it. docs/formats.md has the rules."""

import numpy as np
import polars as pl

from solver.kernels.arrays import Bools, Float64s, Int32s, Int64s
from solver.kernels.ranges import expand_ranges, range_bounds
from solver.timetables.gtfs.call_times import BLANK
from solver.timetables.gtfs.feed import Feed
from solver.timetables.model.clocks import DAY
from solver.timetables.model.geometry import distance

_LONG_HOP = 2 * 3600
_SLOWEST = 10 / 3.6  # metres a second, in straight lines
_SLOWEST_SHARE = 0.2  # of the speed of the rest of the trip


def blank_false_zeros(
    feed: Feed,
    trip_ids: pl.Series,
    places: pl.DataFrame,
    first: Int64s,
    stop: Int32s,
    arrival: Int32s,
    departure: Int32s,
) -> Int64s:
    """Blank each 00:00:00 that cannot be midnight, in place. Returns the trips that had one."""
    with_zero = np.flatnonzero((arrival == 0) | (departure == 0))
    trips = np.unique(first.searchsorted(with_zero, side="right") - 1)
    calls = expand_ranges(first[trips], first[trips + 1])
    times = np.stack([arrival[calls], departure[calls]], axis=1).ravel()
    if not (times > 0).any():
        return trips[:0]
    lengths = 2 * (first[trips + 1] - first[trips])
    trip, bounds = np.repeat(trips, lengths), range_bounds(lengths)
    zeros = np.flatnonzero(times == 0)
    own = bounds.searchsorted(zeros, side="right")
    is_false, is_leading = _judge(times, _Way(places, np.repeat(stop[calls], 2)), zeros, bounds[own - 1], bounds[own])
    if (is_false & is_leading).any():  # the times of a trip with frequencies count from any start
        repeated = feed.table("frequencies", ["trip_id"])["trip_id"].values
        is_false &= ~(is_leading & trip_ids.is_in(repeated.implode()).to_numpy()[trip[zeros]])
    times[zeros[is_false]] = BLANK
    arrival[calls], departure[calls] = times[::2], times[1::2]
    return np.unique(trip[zeros[is_false]])


class _Way:
    """The straight lines through some stops."""

    def __init__(self, places: pl.DataFrame, stops: Int32s) -> None:
        lat, lon = (np.append(places[name].to_numpy(), np.nan)[stops] for name in ("lat", "lon"))
        hops = np.where(stops == np.roll(stops, 1), 0, distance(np.roll(lat, 1), np.roll(lon, 1), lat, lon))
        self._along, self._unknown = np.nancumsum(hops), np.cumsum(np.isnan(hops))

    def metres(self, one: Int64s, other: Int64s) -> Float64s:
        """NaN if a stop between these positions has no coordinates."""
        return np.where(self._unknown[one] == self._unknown[other], abs(self._along[other] - self._along[one]), np.nan)


def _judge(times: Int32s, way: _Way, zeros: Int64s, start: Int64s, end: Int64s) -> tuple[Bools, Bools]:
    """By zero, whether it is false, and whether it precedes its trip's other times, which lie from `start` to `end`."""
    known = np.flatnonzero(times > 0)
    first, following, beyond = (known.searchsorted(positions) for positions in (start, zeros, end))
    before, after = known.take(following - 1, mode="clip"), known.take(following, mode="clip")
    has_before, has_after = following > first, following < beyond
    to_midnight = -times[before] % DAY
    leaps_over = (times[before] <= times[after]) & (times[after] - times[before] < to_midnight)

    earliest, latest = known.take(first, mode="clip"), known.take(beyond - 1, mode="clip")
    rest = times[latest] - times[earliest]
    speed = np.divide(way.metres(earliest, latest), rest, out=np.zeros(len(zeros)), where=rest > 0)
    seconds = np.where(has_after, times[after], to_midnight)
    metres = way.metres(zeros, np.where(has_after, after, before))
    crawls = (seconds > _LONG_HOP) & (metres < seconds * np.fmax(_SLOWEST, _SLOWEST_SHARE * speed))
    is_too_long = crawls | (np.isnan(metres) & (seconds > DAY // 2))
    return np.where(has_before & has_after, leaps_over, (has_before | has_after) & is_too_long), ~has_before
