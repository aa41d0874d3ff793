"""The edges that a visit relaxes one by one: all of them in Algorithm 1, and the low ones in Algorithm 4."""

from typing import NamedTuple

import numpy as np

from solver.kernels.arrays import Int32s, Int64s, UInt32s
from solver.kernels.compiled import in_place
from solver.paper.bucket_queue import INFINITY, ITSELF, RowQueue, relax
from solver.paper.ranked_edges import RankedEdges, all_of, first_places


class Outgoing(NamedTuple):
    """The edges from vertex v, in order of weight, are `edges[first[v] : stop[v]]`. There is room for all of v's."""

    first: Int64s
    stop: Int64s
    edges: Int32s
    heads: UInt32s  # beside `edges`, so that relaxing reads memory in order


def all_outgoing(edges: RankedEdges, vertex_count: int) -> Outgoing:
    first = first_places(edges.tail, all_of(edges), vertex_count)[:-1]
    count = len(edges.tail)
    outgoing = Outgoing(first, first.copy(), np.empty(count, np.int32), np.empty(count, np.uint32))
    add_outgoing(outgoing, edges, all_of(edges))
    return outgoing


@in_place
def add_outgoing(outgoing: Outgoing, edges: RankedEdges, added: Int32s) -> None:
    """`added` is sorted, and its tails have no edges listed."""
    for edge in added:
        at = outgoing.stop[edges.tail[edge]]
        outgoing.edges[at] = edge
        outgoing.heads[at] = edges.head[edge]
        outgoing.stop[edges.tail[edge]] = at + 1


def clear_outgoing(outgoing: Outgoing, tails: Int32s | slice) -> None:
    outgoing.stop[tails] = outgoing.first[tails]


def first_paths(outgoing: Outgoing, sources: UInt32s) -> Int32s:
    """Line 1 of Algorithm 4: d(i, j) = w(i, j) for every edge, and otherwise infinity."""
    best = np.full((len(sources), len(outgoing.first)), INFINITY, np.int32)
    best[np.arange(len(sources)), sources] = ITSELF
    _take_first_edges(best, outgoing, sources)
    return best


@in_place
def _take_first_edges(best: Int32s, outgoing: Outgoing, sources: UInt32s) -> None:
    for row in range(len(sources)):
        for at in range(outgoing.first[sources[row]], outgoing.stop[sources[row]]):
            head = outgoing.heads[at]
            best[row, head] = min(best[row, head], outgoing.edges[at])


@in_place
def relax_heavier(queue: RowQueue, outgoing: Outgoing, vertex: int, heavier: int) -> int:
    """Relax each listed edge of `vertex` from the edge `heavier` on. Returns how many."""
    start, stop = outgoing.first[vertex], outgoing.stop[vertex]
    end = stop
    while start < end:
        middle = (start + end) >> 1
        if outgoing.edges[middle] < heavier:
            start = middle + 1
        else:
            end = middle
    listed, heads = outgoing.edges[start:stop], outgoing.heads[start:stop]
    for at in range(len(listed)):
        if listed[at] < queue.best[heads[at]]:
            relax(queue, heads[at], listed[at])
    return len(listed)
