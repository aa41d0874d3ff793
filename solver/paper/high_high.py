"""High-high edges (Section 3.2): all paths of prefix [x][0] meet all edges H' of [x][1] in one product."""

import numpy as np

from solver.compiled import Array, kernel
from solver.paper.balancing import Balanced, balance, multiply
from solver.paper.bucket_queue import BucketQueue, improve
from solver.paper.ranked_edges import RankedEdges


def relax_high_high(
    queue: BucketQueue, edges: RankedEdges, heavier: Array, start: int, middle: int, threshold: int
) -> int:
    """Append `heavier` to the paths P that end with the edges from `start` to `middle`. Returns relaxations."""
    balanced = balance(edges.head, heavier, queue.best.shape[1], threshold)
    tails, inner = np.unique(edges.tail[balanced.edges], return_inverse=True)
    paths = queue.best[:, tails]
    product = multiply((paths >= start) & (paths < middle), inner, balanced)
    return _relax_lightest_parts(queue, edges, balanced, np.unique(edges.head[heavier]), product, start, middle)


@kernel
def _relax_lightest_parts(
    queue: BucketQueue, edges: RankedEdges, balanced: Balanced, heads: Array, product: Array, start: int, middle: int
) -> int:
    best, relaxations = queue.best, 0
    for row in range(len(best)):
        for head in heads:
            if best[row, head] < middle:  # visited already
                continue
            part = balanced.first_part[head]
            while part < balanced.first_part[head + 1] and product[row, part] == 0:
                part += 1
            if part == balanced.first_part[head + 1]:
                continue
            for at in range(balanced.first_edge[part], balanced.first_edge[part + 1]):
                edge = balanced.edges[at]
                relaxations += 1
                if start <= best[row, edges.tail[edge]] < middle and edge < best[row, head]:
                    improve(queue, row, head, edge)
    return relaxations
