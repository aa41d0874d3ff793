"""Balancing (Section 3.1), and the exact 0-1 matrix product that follows it."""

from typing import NamedTuple

import numpy as np

from solver.compiled import Array
from solver.paper.ranked_edges import group_by

_EXACT_IN_FLOAT32 = 2**24


class Balanced(NamedTuple):
    """Each vertex k split into parts k'_1, k'_2, ..., each with at most `threshold` edges, lightest first.

    The parts of vertex v are `first_part[v]` up to `first_part[v + 1]`, and the edges of part p are
    `edges[first_edge[p] : first_edge[p + 1]]`. The first and last of those are L(p) and R(p).
    """

    first_part: Array
    first_edge: Array
    edges: Array

    def parts(self) -> Array:
        """The part of each of `edges`."""
        return np.repeat(np.arange(len(self.first_edge) - 1), np.diff(self.first_edge))


def balance(ends: Array, edges: Array, vertex_count: int, threshold: int) -> Balanced:
    """Balance indegrees if `ends` holds the heads, and outdegrees if it holds the tails."""
    first, grouped = group_by(ends, edges, vertex_count)  # (S1)
    place_in_list = np.arange(len(grouped)) - first[ends[grouped]]
    starts = np.flatnonzero(place_in_list % threshold == 0)  # (S2)
    return Balanced(starts.searchsorted(first), np.append(starts, len(grouped)), grouped)


def multiply(left: Array, inner: Array, balanced: Balanced) -> Array:
    """C = AB by BLAS. A is `left`. B joins `inner[e]`, a column of A, to the part of each edge e.

    B counts parallel edges, so no sum in C passes a part's size, and floats hold it exactly.
    """
    sizes = np.diff(balanced.first_edge)
    exact = np.float32 if sizes.max() <= _EXACT_IN_FLOAT32 else np.float64
    right = np.zeros((left.shape[1], len(sizes)), exact)
    np.add.at(right, (inner, balanced.parts()), 1)
    product: Array = (left.astype(exact) @ right).astype(np.int32)
    return product
