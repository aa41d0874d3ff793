"""A last edge as its place among the edges that enter the target.

That takes one byte or two where the edge's index takes four, and moving a matrix into the cache costs
more than solving it. A cell still needs one read and nothing else from the cache.

Arc e is edge e entering its head. In an undirected graph of m edges, arc m + e enters its tail.
"""

import numpy as np

from solver.kernels.allocation import read_only
from solver.kernels.arrays import Cells, Int64s, UInt16s, UInt32s
from solver.kernels.cells import UNREACHED
from solver.kernels.compiled import kernel
from solver.kernels.ledger import Ledger
from solver.kernels.ranges import range_bounds
from solver.matrix.packing import Packing
from solver.runtime.lazy import cached_property


class EdgePacking(Packing):
    def __init__(self, tails: UInt32s, heads: UInt32s, vertex_count: int, directed: bool) -> None:
        self._tails, self._heads, self._vertex_count = tails, heads, vertex_count
        self._directed = directed

    @cached_property
    def code_bytes(self) -> int:
        return np.min_scalar_type(self.entering_counts.max(initial=0)).itemsize

    @cached_property
    def entering_counts(self) -> Int64s:
        """By vertex."""
        return _count_entering(self._ends(), self._vertex_count)

    def pack(self, ledger: Ledger) -> None:
        """Turn its edges into codes. It has far fewer of them than the matrix that is written from it."""
        _pack_gains(ledger.gain_counts, ledger.values, self._heads, self._places)

    def unpack(self, codes: Cells, targets: UInt32s) -> Cells:
        cells = codes.astype(np.uint32, order="C")
        _unpack(cells, targets, self._first, self.entering, (1 << 8 * codes.itemsize) - 1)
        return cells

    @cached_property
    def entering(self) -> UInt32s:
        """Vertex after vertex, the edges that enter it."""
        return _list_entering(self._ends(), self._first, len(self._heads))

    @cached_property
    def _first(self) -> Int64s:
        """Where each vertex's edges start in `entering`, and one more for the end."""
        return range_bounds(self.entering_counts)

    @cached_property
    def _places(self) -> UInt32s:
        """By arc."""
        return _number_arcs(self._ends(), self._vertex_count)

    def _ends(self) -> UInt32s:
        """By arc, the vertex that it enters."""
        return self._heads if self._directed else read_only(np.concatenate([self._heads, self._tails]))


@kernel
def _count_entering(ends: UInt32s, vertex_count: int) -> Int64s:
    """`np.bincount` would first copy the ends to wider numbers."""
    counts = np.zeros(vertex_count, np.int64)
    for end in ends:
        counts[end] += 1
    return counts


@kernel
def _number_arcs(ends: UInt32s, vertex_count: int) -> UInt32s:
    places, counts = np.empty(len(ends), np.uint32), np.zeros(vertex_count, np.uint32)
    for arc, end in enumerate(ends):
        places[arc] = counts[end]
        counts[end] += 1
    return places


@kernel
def _list_entering(ends: UInt32s, first: Int64s, edge_count: int) -> UInt32s:
    """The inverse of `_number_arcs`, so it must take the arcs in the same order."""
    entering, free = np.empty(first[-1], np.uint32), first.copy()
    for arc, end in enumerate(ends):
        entering[free[end]] = arc if arc < edge_count else arc - edge_count
        free[end] += 1
    return entering


@kernel
def _pack_gains(gain_counts: UInt16s, values: UInt32s, heads: UInt32s, places: UInt32s) -> None:
    directed = len(places) == len(heads)
    for vertex in range(len(gain_counts)):
        for gain in range(gain_counts[vertex]):
            edge = values[gain, vertex]
            values[gain, vertex] = places[edge + (0 if directed or heads[edge] == vertex else len(heads))]


@kernel
def _unpack(rows: UInt32s, targets: UInt32s, first: Int64s, entering: UInt32s, unreached: int) -> None:
    for row in range(len(rows)):
        for at in range(len(targets)):
            code = rows[row, at]
            rows[row, at] = UNREACHED if code == unreached else entering[first[targets[at]] + code]
