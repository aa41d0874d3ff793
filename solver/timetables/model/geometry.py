"""Distances on the globe, and the places that lie near each other."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solver.kernels.arrays import Float64s, Int64s, Ints
from solver.kernels.compiled import in_place, inlined
from solver.runtime.cancellation import checkpoint
from solver.runtime.lazy import cached_property

if TYPE_CHECKING:
    from scipy.spatial import KDTree

EARTH_RADIUS = 6_371_008.8
_PIECE_PAIRS = 1 << 21
_SHORT_CHORD = 20_000.0  # up to here, two terms of the arcsine's series err by under a hundredth of a micrometre
_MARGIN = 1e-6  # metres, so that the tree's own rounding loses no pair
_TREE_BYTES = 80  # for a place, with its vector


class Places:
    """Places as vectors from the centre of the globe, which have no poles or date line. NaN is no place."""

    def __init__(self, vectors: Float64s) -> None:
        self.vectors = vectors

    @classmethod
    def at(cls, lat: ArrayLike, lon: ArrayLike) -> "Places":
        north, east = np.radians(lat), np.radians(lon)
        axes = np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)
        return cls(EARTH_RADIUS * np.stack(axes, axis=1))

    def __len__(self) -> int:
        return len(self.vectors)

    def __getitem__(self, chosen: Ints | slice) -> "Places":
        return Places(np.ascontiguousarray(self.vectors[chosen]))

    def degrees(self, place: int) -> Float64s:
        """One row of its latitude and longitude."""
        x, y, z = self.vectors[place].tolist()
        return np.degrees([[math.atan2(z, math.hypot(x, y)), math.atan2(y, x)]])

    @property
    def memory(self) -> int:
        return _TREE_BYTES * len(self)

    @cached_property
    def placed(self) -> Int64s:
        """Those that have coordinates, as the tree numbers them."""
        return np.flatnonzero(~np.isnan(self.vectors[:, 0]))

    @cached_property
    def tree(self) -> "KDTree":
        from scipy.spatial import KDTree  # takes 0.3 s, which work on graphs should not wait for

        return KDTree(self.vectors[self.placed], balanced_tree=False)

    @property
    def by_neighbourhood(self) -> Int64s:
        """Those that have coordinates, with neighbours together."""
        return self.placed[self.tree.indices]


class Pairs(NamedTuple):
    """Indices into two sets of places, in no order."""

    start: Int64s
    end: Int64s
    metres: Float64s


def distance(lat: ArrayLike, lon: ArrayLike, other_lat: ArrayLike, other_lon: ArrayLike) -> Float64s:
    """Great-circle metres; NaN where a coordinate is. A walk's length comes from `walking`, not from here."""
    north, other_north = np.radians(lat), np.radians(other_lat)
    across = np.sin((np.radians(other_lon) - np.radians(lon)) / 2) ** 2
    half_chord = np.sin((other_north - north) / 2) ** 2 + np.cos(north) * np.cos(other_north) * across
    metres: Float64s = 2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(half_chord, 1)))
    return metres


def metres_apart(starts: Places, start: Ints, ends: Places, end: Ints) -> Float64s:
    """The same for pairs of places, given by their indices."""
    metres = np.empty(len(start))
    _measure(starts.vectors, np.array(start, np.int64), ends.vectors, np.array(end, np.int64), metres)
    return metres


def pairs_within(starts: Places, ends: Places, radius: float) -> Iterator[Pairs]:
    """Each start with every end within so many metres, in pieces of bounded size. There is at least one piece."""
    for start, end in _candidates(starts, ends, radius):
        metres = metres_apart(starts, start, ends, end)
        is_near = metres <= radius
        yield Pairs(start, end, metres) if is_near.all() else Pairs(start[is_near], end[is_near], metres[is_near])


def count_within(starts: Places, ends: Places, radius: float) -> int:
    """About the number of those pairs. It is quick even where they are billions."""
    return int(starts.tree.count_neighbors(ends.tree, radius))


def nearest(starts: Places, ends: Places, radius: float = math.inf) -> tuple[Int64s, Float64s]:
    """For each start, which has coordinates, the nearest end and its metres. With none in `radius`, -1 and infinity."""
    chords, found = ends.tree.query(starts.vectors, distance_upper_bound=radius + _MARGIN)
    has_end = np.flatnonzero(np.isfinite(chords))
    end, metres = np.full(len(starts), -1), np.full(len(starts), math.inf)
    end[has_end] = ends.placed[np.asarray(found)[has_end]]
    metres[has_end] = metres_apart(starts, has_end, ends, end[has_end])
    is_near = metres <= radius
    return np.where(is_near, end, -1), np.where(is_near, metres, math.inf)


def _candidates(starts: Places, ends: Places, radius: float) -> Iterator[tuple[Int64s, Int64s]]:
    """A chord is shorter than its arc, so the tree finds every pair within the radius, and a few more."""
    if len(starts) == 1 == len(starts.placed):  # the point of a journey, which cannot wait for a tree of its own
        found = ends.tree.query_ball_point(starts.vectors[0], radius + _MARGIN, return_sorted=True)
        yield np.zeros(len(found), np.int64), ends.placed[found]
        return
    step = max(1, _PIECE_PAIRS // max(1, len(ends)))
    for first in range(0, max(1, len(starts)), step):
        checkpoint(len(starts) * len(ends) // step)
        piece = starts[first : first + step]
        pairs = piece.tree.sparse_distance_matrix(ends.tree, radius + _MARGIN, output_type="ndarray")
        yield first + piece.placed[pairs["i"]], ends.placed[pairs["j"]]


@in_place
def _measure(starts: Float64s, start: Int64s, ends: Float64s, end: Int64s, metres: Float64s) -> None:
    for pair in range(len(metres)):
        one, other = start[pair], end[pair]
        x, y, z = starts[one, 0] - ends[other, 0], starts[one, 1] - ends[other, 1], starts[one, 2] - ends[other, 2]
        metres[pair] = _arc(x * x + y * y + z * z)


@inlined
def _arc(squared_chord: float) -> float:
    chord = math.sqrt(squared_chord)
    if squared_chord < _SHORT_CHORD**2:
        return chord + chord * squared_chord * (1 / (24 * EARTH_RADIUS**2))
    sine = chord / (2 * EARTH_RADIUS)
    return 2 * EARTH_RADIUS * math.asin(1.0 if sine > 1 else sine)
