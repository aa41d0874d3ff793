"""Algorithm 6 (Section 5.3): Algorithm 5 with each column as a dynamic string. O(n^2) string operations."""

import numpy as np

from solver.kernels.arrays import Int32s, UInt32s
from solver.kernels.compiled import kernel
from solver.matrix.task import Block, Progress
from solver.paper.bucket_queue import INFINITY
from solver.paper.dynamic_strings import STEPS, Strings, equal, first_difference, has_bit, set_bit, zero_strings
from solver.paper.naive import WORK_BETWEEN_REPORTS
from solver.paper.ranked_edges import RankedEdges


def undirected_strings(edges: RankedEdges, vertex_count: int, sources: UInt32s, progress: Progress) -> Block:
    strings = zero_strings(vertex_count, len(sources))  # B
    for row, source in enumerate(sources.tolist()):
        set_bit(strings, source, row)
    last = np.full((vertex_count, len(sources)), INFINITY, np.int32)  # D, transposed
    edge = updates = 0
    while edge < len(edges.tail):
        edge, updated = _insert(edges, edge, strings, last)
        updates += updated
        progress(max(edge / len(edges.tail), updates / last.size))
    counters = {"equality_tests": edge + updates, "updates": updates, "tree_steps": int(strings.tallies[STEPS])}
    return Block(edges.last_edges(last).T, counters)


@kernel
def _insert(edges: RankedEdges, edge: int, strings: Strings, last: Int32s) -> tuple[int, int]:
    """Lines 5 to 12, for a while. Returns the next edge, and the bits set."""
    updates = 0
    while edge < len(edges.tail) and 40 * updates < WORK_BETWEEN_REPORTS:
        one, other = edges.tail[edge], edges.head[edge]
        while not equal(strings.trees, one, other):
            row = first_difference(strings, one, other)
            new: int = np.int64(other if has_bit(strings.trees, one, row) else one)  # type: ignore[assignment]
            set_bit(strings, new, row)
            last[new, row] = edge
            updates += 1
        edge += 1
    return edge, updates
