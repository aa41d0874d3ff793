"""The places of one set that lie near each place of another.

Places are vectors from the centre of the globe, so a grid over them has no poles or date line, and a short distance
needs no trigonometry.
"""

import math
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from solver.kernels.compiled import Array, in_place, inlined
from solver.kernels.ranges import range_bounds
from solver.runtime.cancellation import checkpoint
from solver.timetables.model.geometry import EARTH_RADIUS

_AXIS_BITS = 21
_SMALLEST_CELL = 8.0  # so that the globe is under 2^21 cells across
_COLUMNS = np.array([(x << 2 * _AXIS_BITS) + (y << _AXIS_BITS) for x, y in product((-1, 0, 1), repeat=2)])
_PIECE_CANDIDATES = 1 << 21
_SHORT_CHORD = 20_000.0  # up to here, two terms of the arcsine's series err by under a hundredth of a micrometre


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


def has_near(grid: Grid, vectors: Array) -> Array:
    """By vector, whether any of the grid's places lies within its radius."""
    found = [np.diff(pairs.first) > 0 for _, pairs in pairs_in_pieces(grid, vectors)]
    return np.concatenate(found)


def pairs_near(grid: Grid, vectors: Array) -> Pairs:
    return _pairs(grid, vectors, _candidates(grid, vectors))


def pairs_in_pieces(grid: Grid, vectors: Array) -> Iterator[tuple[int, Pairs]]:
    """The same in bounded memory: each piece comes after the index of its first vector."""
    candidates = _candidates(grid, vectors)
    before = range_bounds((candidates[:, 1] - candidates[:, 0]).sum(axis=1))
    start = 0
    while start < len(vectors):
        checkpoint(int(before[-1]))
        end = max(start + 1, int(before.searchsorted(before[start] + _PIECE_CANDIDATES, side="right")) - 1)
        yield start, _pairs(grid, vectors[start:end], candidates[start:end])
        start = end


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


def _candidates(grid: Grid, vectors: Array) -> Array:
    """By vector, the starts and then the ends of the grid's places in the nine columns of three cells around it."""
    columns = _keys(vectors, grid.radius)[:, None] + _COLUMNS
    return np.stack([grid.keys.searchsorted(columns - 1), grid.keys.searchsorted(columns + 2)], axis=1)


def _pairs(grid: Grid, vectors: Array, candidates: Array) -> Pairs:
    room = int((candidates[:, 1] - candidates[:, 0]).sum())
    pairs = Pairs(np.zeros(len(vectors) + 1, np.int64), np.empty(room, np.int32), np.empty(room))
    _keep_near(grid, vectors, candidates, pairs)
    return Pairs(pairs.first, pairs.place[: pairs.first[-1]], pairs.metres[: pairs.first[-1]])


@in_place
def _keep_near(grid: Grid, vectors: Array, candidates: Array, pairs: Pairs) -> None:
    """Every candidate is written, and then overwritten if it is too far, which leaves no branch to miss."""
    count = 0
    for asker in range(len(vectors)):
        for column in range(candidates.shape[2]):
            for at in range(candidates[asker, 0, column], candidates[asker, 1, column]):
                metres = _arc(_squared_chord(vectors, asker, grid.vectors, at))
                pairs.place[count], pairs.metres[count] = grid.place[at], metres
                count += metres <= grid.radius
        pairs.first[asker + 1] = count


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
    chord = math.sqrt(squared_chord)
    if squared_chord < _SHORT_CHORD**2:
        return chord + chord * squared_chord * (1 / (24 * EARTH_RADIUS**2))
    sine = chord / (2 * EARTH_RADIUS)
    return 2 * EARTH_RADIUS * math.asin(1.0 if sine > 1 else sine)
