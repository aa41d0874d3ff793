"""The paths found so far, d(i, j), in the bucket queue of Section 2.2.

A path's weight is its last edge, so there is a bucket for each edge. All paths in a bucket end at that
edge's head, and the bucket need only link their rows. Every operation takes constant time.
"""

from typing import NamedTuple

import numpy as np

from solver.compiled import Array, inlined, kernel
from solver.paper.ranked_edges import Adjacency, RankedEdges

INFINITY = np.iinfo(np.int32).max
ITSELF = -1  # d(i, i): visited from the start, and never improved
END = -1
_NEXT, _PREVIOUS = 0, 1


class BucketQueue(NamedTuple):
    best: Array  # d, by row and vertex: the last edge
    first: Array  # by edge: a row in its bucket
    links: Array  # by row and vertex: the next and the previous row in the bucket


def start_queue(edges: RankedEdges, outgoing: Adjacency, sources: Array, vertex_count: int) -> BucketQueue:
    """Line 1 of Algorithm 4: d(i, j) = w(i, j) for every edge, and otherwise infinity."""
    queue = BucketQueue(
        np.full((len(sources), vertex_count), INFINITY, np.int32),
        np.full(len(edges.tail), END, np.int32),
        np.empty((len(sources), vertex_count, 2), np.int32),
    )
    queue.best[np.arange(len(sources)), sources] = ITSELF
    _relax_first_edges(queue, edges.head, outgoing, sources)
    return queue


@kernel
def _relax_first_edges(queue: BucketQueue, head: Array, outgoing: Adjacency, sources: Array) -> None:
    for row in range(len(sources)):
        for at in range(outgoing.first[sources[row]], outgoing.first[sources[row] + 1]):
            edge = outgoing.edges[at]
            if edge < queue.best[row, head[edge]]:
                improve(queue, row, head[edge], edge)


@kernel
def improve(queue: BucketQueue, row: int, vertex: int, edge: int) -> None:
    """Lower d(row, vertex) to `edge`, and move it to that bucket."""
    best, first, links = queue
    if best[row, vertex] != INFINITY:
        following, preceding = links[row, vertex, _NEXT], links[row, vertex, _PREVIOUS]
        if preceding == END:
            first[best[row, vertex]] = following
        else:
            links[preceding, vertex, _NEXT] = following
        if following != END:
            links[following, vertex, _PREVIOUS] = preceding
    best[row, vertex] = edge
    links[row, vertex, _NEXT], links[row, vertex, _PREVIOUS] = first[edge], END
    if first[edge] != END:
        links[first[edge], vertex, _PREVIOUS] = row
    first[edge] = row


@inlined
def next_row(links: Array, row: int, vertex: int) -> int:
    return int(links[row, vertex, _NEXT])


@kernel
def relax_heavier(queue: BucketQueue, edges: RankedEdges, outgoing: Adjacency, row: int, last: int) -> int:
    """Relax each edge (j, k) of `outgoing` that is heavier than d(i, j) = `last`. Returns how many."""
    best, head, rank, listed = queue.best, edges.head, edges.rank, outgoing.edges
    start, stop = outgoing.first[head[last]], outgoing.first[head[last] + 1]
    lighter, heavier = start, stop
    while lighter < heavier:
        middle = (lighter + heavier) // 2
        if rank[listed[middle]] > rank[last]:
            heavier = middle
        else:
            lighter = middle + 1
    for at in range(heavier, stop):
        if listed[at] < best[row, head[listed[at]]]:
            improve(queue, row, head[listed[at]], listed[at])
    return int(stop - heavier)
