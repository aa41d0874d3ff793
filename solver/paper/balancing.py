"""Balancing (Section 3.1), and the matrix B of the balanced edges."""

from typing import NamedTuple

import numpy as np

from solver.kernels.arrays import Bools, Int32s, Int64s, UInt32s
from solver.kernels.compiled import kernel
from solver.paper.ranked_edges import first_places


class Balanced(NamedTuple):
    """Each vertex k split into parts k'_1, k'_2, ..., each with at most `threshold` edges, lightest first.

    The edges of part p are `edges[first_edge[p] : first_edge[p + 1]]`. The first and last of those are L(p) and R(p).
    """

    vertex: Int64s  # by part, in rising order
    first_edge: Int64s
    edges: Int32s
    far_ends: UInt32s  # beside `edges`: the end that was not split


@kernel
def balance(ends: Int32s, far_ends: Int32s, edges: Int32s, vertex_count: int, threshold: int) -> Balanced:
    """Balance indegrees if `ends` holds the heads, and outdegrees if it holds the tails."""
    first = first_places(ends, edges, vertex_count)
    grouped, far, place = np.empty(len(edges), np.int32), np.empty(len(edges), np.uint32), first.copy()
    for edge in edges:  # (S1): they come sorted
        at = place[ends[edge]]
        grouped[at], far[at], place[ends[edge]] = edge, far_ends[edge], at + 1
    most = len(edges) // threshold + min(len(edges), vertex_count)
    split, first_edge, parts = np.empty(most, np.int64), np.empty(most + 1, np.int64), 0
    for vertex in range(vertex_count):  # (S2)
        for start in range(first[vertex], first[vertex + 1], threshold):
            split[parts], first_edge[parts] = vertex, start
            parts += 1
    first_edge[parts] = len(edges)
    return Balanced(split[:parts], first_edge[: parts + 1], grouped, far)


@kernel
def neighbours(balanced: Balanced, parts: Int64s, vertex_count: int) -> Bools:
    """By vertex: whether an edge joins it to one of `parts`."""
    joined = np.zeros(vertex_count, np.bool_)
    for part in parts:
        for vertex in balanced.far_ends[balanced.first_edge[part] : balanced.first_edge[part + 1]]:
            joined[vertex] = True
    return joined


@kernel
def edge_counts(balanced: Balanced, vertices: Int64s, parts: Int64s, vertex_count: int) -> Int32s:
    """B: the number of edges between each of `vertices` and each of `parts`."""
    place = np.full(vertex_count, len(vertices), np.uint32)  # other vertices count in a spare place
    for at in range(len(vertices)):
        place[vertices[at]] = at
    counts = np.zeros((len(parts), len(vertices) + 1), np.int32)
    for column, part in enumerate(parts):
        for vertex in balanced.far_ends[balanced.first_edge[part] : balanced.first_edge[part + 1]]:
            counts[column, place[vertex]] += 1
    return counts[:, :-1].T
