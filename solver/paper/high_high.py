"""High-high edges (Section 3.2): all paths of prefix [x][0] meet all edges H' of [x][1] in the product C = AB.

C is worked out for a slab of its columns at a time. That bounds the memory, and a slab can leave out the sources and
the tails that add nothing to it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.kernels.arrays import Bools, Int32s, Int64s, UInt64s
from solver.kernels.compiled import in_place, kernel
from solver.paper.balancing import Balanced, balance, edge_counts, neighbours
from solver.paper.bucket_queue import INFINITY
from solver.paper.counters import HIGH_HIGH, MULTIPLICATIONS, PRODUCTS
from solver.paper.division import Prefix
from solver.paper.products import multiply
from solver.paper.ranked_edges import RankedEdges

_NARROW = 256  # fewer columns are not worth halving


def relax_high_high(
    best: Int32s, edges: RankedEdges, lighter: Prefix, heavier: Int32s, threshold: int, counts: Int64s
) -> None:
    """Append the edges `heavier` to the paths P, which are those that end in the prefix `lighter`."""
    start, middle, vertex_count = lighter.start, lighter.stop, best.shape[1]
    balanced = balance(edges.head, edges.tail, heavier, vertex_count, threshold)
    for rows, tails, parts in _Slabs(best, balanced, start, middle):
        left = _paths_between(best, rows, tails, start, middle)
        product = multiply(left, edge_counts(balanced, tails, parts, vertex_count))
        counts[PRODUCTS] += 1
        counts[MULTIPLICATIONS] += product.multiplications
        counts[HIGH_HIGH] += _relax_lightest_parts(best, balanced, rows, parts, product.cells > 0, start, middle)


def widest_slab(rows: int, tails: int) -> int:
    """Wider products would save no multiplications, since the recursion ends with the shortest side."""
    return max(_NARROW, 2 * min(rows, tails))


class _Slab(NamedTuple):
    """The three sides of a product."""

    rows: Int64s
    tails: Int64s
    parts: Int64s

    def volume(self) -> int:
        return len(self.rows) * len(self.tails) * len(self.parts)


class _Slabs:
    """Slabs that cover the parts of all unvisited heads. A head's parts come lightest first."""

    def __init__(self, best: Int32s, balanced: Balanced, start: int, middle: int) -> None:
        self._balanced, self._vertex_count = balanced, best.shape[1]
        heads, self._head_of_part = np.unique(balanced.vertex, return_inverse=True)
        self._tails = np.flatnonzero(neighbours(balanced, np.arange(len(balanced.vertex)), self._vertex_count))
        self._paths = _rows_between(best, self._tails, start, middle - 1)
        self._unvisited = _rows_between(best, heads, middle, INFINITY)

    def __iter__(self) -> Iterator[_Slab]:
        # Heads with about as many unvisited sources tend to have the same ones, so they go side by side.
        sources = np.bitwise_count(self._unvisited).sum(axis=1)[self._head_of_part]
        parts = np.argsort(sources, kind="stable")[np.count_nonzero(sources == 0) :]
        return self._split(self._slab(parts))

    def _split(self, slab: _Slab) -> Iterator[_Slab]:
        """Halve a slab that is too wide, or whose halves leave out more than the eighth that Strassen would save."""
        if slab.volume() and len(slab.parts) > _NARROW:
            halves = [self._slab(half) for half in np.array_split(slab.parts, 2)]
            too_wide = len(slab.parts) > widest_slab(len(slab.rows), len(slab.tails))
            if too_wide or sum(half.volume() for half in halves) < 7 / 8 * slab.volume():
                for half in halves:
                    yield from self._split(half)
                return
        if slab.volume():
            yield slab

    def _slab(self, parts: Int64s) -> _Slab:
        """It has the rows with a path to one of its tails and an unvisited head, and the tails that those reach."""
        joined = neighbours(self._balanced, parts, self._vertex_count)[self._tails]
        paths, unvisited = self._paths[joined], self._unvisited[self._head_of_part[parts]]
        useful = np.bitwise_or.reduce(paths) & np.bitwise_or.reduce(unvisited)
        rows = np.flatnonzero(np.unpackbits(useful.view(np.uint8), bitorder="little"))
        return _Slab(rows, self._tails[joined][(paths & useful).any(axis=1)], parts)


@kernel
def _rows_between(best: Int32s, vertices: Int64s, least: int, most: int) -> UInt64s:
    """For each of `vertices`, the rows whose path to it is from `least` to `most`, packed 64 to a word."""
    packed = np.zeros(((len(best) + 63) >> 6, len(vertices)), np.uint64)
    for row in range(len(best)):
        paths, words, shift = best[row], packed[row >> 6], np.uint64(row & 63)
        for column in range(len(vertices)):
            last = paths[np.uint64(vertices[column])]
            words[column] |= np.uint64((least <= last) & (last <= most)) << shift
    return packed.T.copy()


@kernel
def _paths_between(best: Int32s, rows: Int64s, tails: Int64s, start: int, middle: int) -> Bools:
    """A: whether d(i, j) is in P."""
    paths = np.empty((len(rows), len(tails)), np.bool_)
    for at, row in enumerate(rows):
        for column in range(len(tails)):
            last = best[row, np.uint64(tails[column])]
            paths[at, column] = (start <= last) & (last < middle)
    return paths


@in_place
def _relax_lightest_parts(
    best: Int32s, balanced: Balanced, rows: Int64s, parts: Int64s, joined: Bools, start: int, middle: int
) -> int:
    """For each unvisited (i, k), relax the first part k'_r at which C is not zero. Returns the edges looked at.

    A visited d(i, k) is lighter than every part, and one that a part has lowered is lighter than the later parts.
    """
    heads, first_edge, listed, tails = balanced
    relaxations = 0
    for place, row in enumerate(rows):
        paths = best[row]
        for column, part in enumerate(parts):
            if joined[place, column]:
                at = first_edge[part]
                while listed[at] < paths[heads[part]]:  # C says that an edge of this part will end the loop
                    relaxations += 1
                    if start <= paths[tails[at]] < middle:
                        paths[heads[part]] = listed[at]
                    else:
                        at += 1
    return relaxations
