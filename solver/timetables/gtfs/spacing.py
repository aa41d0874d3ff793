"""Times for the calls that have none, between two calls that do."""

import numpy as np
import polars as pl

from solver.kernels.compiled import Array
from solver.timetables.gtfs.call_times import BLANK
from solver.timetables.model.geometry import distance

_FLOAT_ERROR = 4 * np.finfo(np.float64).eps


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


def _along_shape(calls: pl.DataFrame) -> tuple[Array, Array]:
    """How far along each call is, and how many hops up to it cannot be measured so."""
    along = calls["shape_distance"].to_numpy() if "shape_distance" in calls else np.full(len(calls), np.nan)
    rises = np.diff(along, prepend=0) >= 0  # false where a distance is missing
    return along, np.cumsum(~rises)


def _great_circles(calls: pl.DataFrame, stops: pl.DataFrame) -> tuple[Array, Array]:
    """The same, in straight lines of whole metres."""
    lat, lon = (stops[name].gather(calls["stop"]).to_numpy() for name in ("lat", "lon"))
    metres = np.floor(distance(np.roll(lat, 1), np.roll(lon, 1), lat, lon) + 0.5)
    return np.nancumsum(metres), np.cumsum(np.isnan(metres))


def _share(seconds: Array, first: Array, own: Array, last: Array) -> Array:
    """To the nearest second, with halves up."""
    length = last - first
    # Decimals such as 0.1 have no exact float, which must not tip a true half downwards.
    error = _FLOAT_ERROR * seconds * np.maximum(np.abs(first), np.abs(last)) / length
    share: Array = np.floor(seconds * ((own - first) / length) + 0.5 + np.minimum(error, 1e-6))
    return share
