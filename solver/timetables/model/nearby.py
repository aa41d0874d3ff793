"""The places of one set that lie near each place of another.

Places are vectors from the centre of the globe, so a grid over them has no poles or date line, and a distance needs
no more than one arcsine.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.compiled import Array, in_place, inlined
from solver.ranges import range_bounds
from solver.timetables.model.geometry import EARTH_RADIUS

_AXIS_BITS = 21
_SMALLEST_CELL = 8.0  # so that the globe is under 2^21 cells across


class Grid(NamedTuple):
    """Places in the order of their cells, which are as wide as `radius`. Those without coordinates are left out."""

    radius: float
    keys: Array
    place: Array
    vectors: Array


class Pairs(NamedTuple):
    """Those of the k-th place asked for are from `first[k]` to `first[k + 1]`."""

    first: Array
    place: Array  # in the grid
    metres: Array

    @property
    def asker(self) -> Array:
        return np.repeat(np.arange(len(self.first) - 1), np.diff(self.first))


def vectors_of(lat: Array, lon: Array) -> Array:
    north, east = np.radians(lat), np.radians(lon)
    axes = np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)
    vectors: Array = EARTH_RADIUS * np.stack(axes, axis=1)
    return vectors


def grid_of(vectors: Array, radius: float) -> Grid:
    placed = np.flatnonzero(~np.isnan(vectors).any(axis=1))
    keys = _keys(vectors[placed], radius)
    order = np.argsort(keys, kind="stable")
    return Grid(float(radius), keys[order], placed[order].astype(np.int32), vectors[placed[order]])


def count_near(grid: Grid, vectors: Array) -> Array:
    """By vector, how many of the grid's places lie within its radius."""
    counts = np.zeros(len(vectors), np.int64)
    _visit(grid, vectors, _keys(vectors, grid.radius), counts, np.empty(0, np.int32), np.empty(0))
    return counts


def pairs_near(grid: Grid, vectors: Array, counts: Array | None = None) -> Pairs:
    """Those places themselves. `counts` is what `count_near` gives, if the caller has it."""
    first = range_bounds(count_near(grid, vectors) if counts is None else counts)
    pairs = Pairs(first, np.empty(first[-1], np.int32), np.empty(first[-1]))
    _visit(grid, vectors, _keys(vectors, grid.radius), first[:-1].copy(), pairs.place, pairs.metres)
    return pairs


def metres_to_each(vectors: Array, one: Array) -> Array:
    """From one vector to each of many, exactly as `pairs_near` measures. NaN stays NaN."""
    metres = np.empty(len(vectors))
    _measure(vectors, one[None, :], metres)
    return metres


def _keys(vectors: Array, radius: float) -> Array:
    width = max(radius, _SMALLEST_CELL)
    x, y, z = np.floor(np.nan_to_num(vectors) / width).astype(np.int64).T + (1 << _AXIS_BITS - 1)
    keys: Array = (x << 2 * _AXIS_BITS) + (y << _AXIS_BITS) + z
    return keys


@in_place
def _visit(grid: Grid, vectors: Array, keys: Array, free: Array, place: Array, metres: Array) -> None:
    """Advance `free` past each pair. Write it there, unless `place` is empty."""
    surely_near = (0.999 * grid.radius) ** 2  # an arc is a little longer than its chord
    for asker in range(len(vectors)):
        for column in range(9):
            key = keys[asker] + (column // 3 - 1 << 2 * _AXIS_BITS) + (column % 3 - 1 << _AXIS_BITS)
            at = np.searchsorted(grid.keys, key - 1)
            while at < len(grid.keys) and grid.keys[at] <= key + 1:
                square = _squared_chord(vectors, asker, grid.vectors, at)
                if square <= surely_near or (square <= grid.radius**2 and _arc(square) <= grid.radius):
                    if len(place):
                        place[free[asker]], metres[free[asker]] = grid.place[at], _arc(square)
                    free[asker] += 1
                at += 1


@in_place
def _measure(vectors: Array, one: Array, metres: Array) -> None:
    for at in range(len(vectors)):
        metres[at] = _arc(_squared_chord(one, 0, vectors, at))


@inlined
def _squared_chord(these: Array, one: int, those: Array, other: int) -> float:
    x, y, z = these[one, 0] - those[other, 0], these[one, 1] - those[other, 1], these[one, 2] - those[other, 2]
    return float(x * x + y * y + z * z)


@inlined
def _arc(squared_chord: float) -> float:
    sine = math.sqrt(squared_chord) / (2 * EARTH_RADIUS)
    return 2 * EARTH_RADIUS * math.asin(1.0 if sine > 1 else sine)
