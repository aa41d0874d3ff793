"""Distances on the globe, and the pairs of points within one."""

from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from solver.kernels.compiled import Array
from solver.kernels.ranges import expand_ranges
from solver.runtime.cancellation import checkpoint
from solver.runtime.limits import Limits

EARTH_RADIUS = 6_371_008.8
_AXIS_BITS = 21
_SMALLEST_CELL = 8.0  # so that the globe is under 2^21 cells across
_CANDIDATES_PER_PAIR = 6  # the cells around a point cover about three times its circle


def distance(lat: ArrayLike, lon: ArrayLike, other_lat: ArrayLike, other_lon: ArrayLike) -> Array:
    """Great-circle metres; NaN where a coordinate is."""
    north, other_north = np.radians(lat), np.radians(other_lat)
    across = np.sin((np.radians(other_lon) - np.radians(lon)) / 2) ** 2
    half_chord = np.sin((other_north - north) / 2) ** 2 + np.cos(north) * np.cos(other_north) * across
    metres: Array = 2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(half_chord, 1)))
    return metres


def pairs_within(lat: Array, lon: Array, radius: float, limits: Limits) -> tuple[Array, Array]:
    """Both orders of each pair, and each point with itself. A grid in space has no poles or date line.

    SciPy's k-d tree would serve, but importing it adds 0.3 s to the start of every process.
    """
    placed = np.flatnonzero(~np.isnan(lat) & (radius > 0))
    north, east = np.radians(lat[placed]), np.radians(lon[placed])
    keys = np.zeros(len(placed), np.int64)
    for axis in np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north):
        cell = np.floor(axis * EARTH_RADIUS / max(radius, _SMALLEST_CELL)).astype(np.int64)
        keys = keys << _AXIS_BITS | cell + (1 << _AXIS_BITS - 1)
    order = np.argsort(keys)
    placed, keys = placed[order], keys[order]
    columns = [keys + (x << 2 * _AXIS_BITS) + (y << _AXIS_BITS) for x, y in product((-1, 0, 1), repeat=2)]
    ranges = [(keys.searchsorted(column - 1), keys.searchsorted(column + 2)) for column in columns]
    what = "walks within `walk_radius`"
    candidates = sum(int((stop - start).sum()) for start, stop in ranges)
    limits.check("max_walks", candidates // _CANDIDATES_PER_PAIR, what)
    found = []
    for start, stop in ranges:
        checkpoint(candidates)
        one, other = np.repeat(placed, stop - start), placed[expand_ranges(start, stop)]
        near = distance(lat[one], lon[one], lat[other], lon[other]) <= radius
        found.append(np.stack([one[near], other[near]]))
    one, other = np.concatenate(found, axis=1)
    limits.check("max_walks", len(one), what)
    return one, other
