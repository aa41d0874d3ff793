"""Balancing (Section 3.1), and the counting matrix product that follows it."""

from typing import NamedTuple

import numpy as np

from solver.kernels.arrays import Bools, Int32s, Int64s, UInt32s
from solver.kernels.compiled import kernel
from solver.paper.ranked_edges import first_places

_EXACT_IN_FLOAT32 = 2**24


class Balanced(NamedTuple):
    """Each vertex k split into parts k'_1, k'_2, ..., each with at most `threshold` edges, lightest first.

    The parts of vertex v are `first_part[v]` up to `first_part[v + 1]`, and the edges of part p are
    `edges[first_edge[p] : first_edge[p + 1]]`. The first and last of those are L(p) and R(p).
    """

    first_part: Int64s
    first_edge: Int64s
    edges: Int32s

    def parts(self) -> Int64s:
        """The part of each of `edges`."""
        return np.repeat(np.arange(len(self.first_edge) - 1), np.diff(self.first_edge))


@kernel
def balance(ends: Int32s, edges: Int32s, vertex_count: int, threshold: int) -> Balanced:
    """Balance indegrees if `ends` holds the heads, and outdegrees if it holds the tails."""
    first = first_places(ends, edges, vertex_count)
    grouped, place = np.empty(len(edges), np.int32), first.copy()
    for edge in edges:  # (S1): they come sorted
        grouped[place[ends[edge]]] = edge
        place[ends[edge]] += 1
    first_part = np.zeros(vertex_count + 1, np.int64)
    first_edge = np.empty(len(edges) + 1, np.int64)
    parts = 0
    for vertex in range(vertex_count):  # (S2)
        for start in range(first[vertex], first[vertex + 1], threshold):
            first_edge[parts] = start
            parts += 1
        first_part[vertex + 1] = parts
    first_edge[parts] = len(edges)
    return Balanced(first_part, first_edge[: parts + 1], grouped)


def columns_of(ends: Int32s, vertex_count: int) -> tuple[Int64s, UInt32s]:
    """The vertices that occur in `ends`, and the place of each end among them."""
    occurs = np.zeros(vertex_count, np.bool_)
    occurs[ends] = True
    return np.flatnonzero(occurs), (np.cumsum(occurs, dtype=np.uint32) - np.uint32(1))[ends]


def multiply(left: Bools, inner: UInt32s, balanced: Balanced) -> Int32s:
    """C = AB by BLAS. A is `left`. B joins `inner[e]`, a column of A, to the part of each edge e.

    B counts parallel edges, so no sum in C passes a part's size, and floats hold it exactly.
    """
    sizes = np.diff(balanced.first_edge)
    exact = np.float32 if sizes.max() <= _EXACT_IN_FLOAT32 else np.float64
    right = np.zeros((left.shape[1], len(sizes)), exact)
    np.add.at(right, (inner, balanced.parts()), exact(1))
    product: Int32s = (left.astype(exact) @ right).astype(np.int32)
    return product
