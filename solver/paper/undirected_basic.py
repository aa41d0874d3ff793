"""Algorithm 5 (Section 5.1): insert undirected edges in order, and compare two columns for each. O(mn)."""

import numpy as np

from solver.kernels.arrays import Bools, Int32s, UInt32s
from solver.kernels.compiled import kernel
from solver.matrix.task import Block, Progress
from solver.paper.bucket_queue import INFINITY
from solver.paper.naive import WORK_BETWEEN_REPORTS
from solver.paper.ranked_edges import RankedEdges


def undirected_basic(edges: RankedEdges, vertex_count: int, sources: UInt32s, progress: Progress) -> Block:
    # A and D are held transposed, so that the loop over sources reads memory in order.
    reached = np.zeros((vertex_count, len(sources)), np.bool_)
    reached[sources, np.arange(len(sources))] = True
    last = np.full(reached.shape, INFINITY, np.int32)
    count, batch = len(edges.tail), max(1, WORK_BETWEEN_REPORTS // len(sources))
    comparisons = 0
    for start in range(0, count, batch):
        comparisons += _insert(edges, start, min(count, start + batch), reached, last)
        progress(min(1, (start + batch) / count))
    return Block(edges.last_edges(last).T, {"edges": count, "comparisons": comparisons})


@kernel
def _insert(edges: RankedEdges, start: int, stop: int, reached: Bools, last: Int32s) -> int:
    comparisons = 0
    for edge in range(start, stop):
        one, other = edges.tail[edge], edges.head[edge]
        for row in range(reached.shape[1]):
            comparisons += 1
            if reached[one, row] != reached[other, row]:
                new = other if reached[one, row] else one
                reached[new, row] = True
                last[new, row] = edge
    return comparisons
