"""The edges that a visit relaxes one by one: all of them in Algorithm 1, and the low ones in Algorithm 4."""

from typing import NamedTuple

import numpy as np

from solver.kernels.arrays import Int32s, Int64s, UInt32s
from solver.kernels.compiled import in_place
from solver.paper.bucket_queue import INFINITY, ITSELF, RowQueue, relax
from solver.paper.ranked_edges import RankedEdges, all_of, first_places


class Outgoing(NamedTuple):
    """The edges from vertex v are the stack `edges[first[v] : stop[v]]`, which may grow up to the next vertex's."""

    first: Int64s
    stop: Int64s
    edges: Int32s
    heads: UInt32s  # beside `edges`, so that relaxing reads memory in order


def empty_outgoing(room: Int64s) -> Outgoing:
    """With so much room for each vertex."""
    first, size = np.cumsum(room) - room, room.sum()
    return Outgoing(first, first.copy(), np.empty(size, np.int32), np.empty(size, np.uint32))


def all_outgoing(edges: RankedEdges, vertex_count: int) -> Outgoing:
    outgoing = empty_outgoing(np.diff(first_places(edges.tail, all_of(edges), vertex_count)))
    add_outgoing(outgoing, edges, all_of(edges))
    return outgoing


@in_place
def add_outgoing(outgoing: Outgoing, edges: RankedEdges, added: Int32s) -> None:
    for edge in added:
        at = outgoing.stop[edges.tail[edge]]
        outgoing.edges[at] = edge
        outgoing.heads[at] = edges.head[edge]
        outgoing.stop[edges.tail[edge]] = at + 1


@in_place
def remove_outgoing(outgoing: Outgoing, edges: RankedEdges, removed: Int32s) -> None:
    """`removed` are the edges that were added last."""
    for edge in removed:
        outgoing.stop[edges.tail[edge]] -= 1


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
def first_heavier(outgoing: Outgoing, vertex: int, heavier: int) -> int:
    """The place of the first edge of `vertex` from the edge `heavier` on, if its edges were added in order."""
    start, end = outgoing.first[vertex], outgoing.stop[vertex]
    while start < end:
        middle = (start + end) >> 1
        if outgoing.edges[middle] < heavier:
            start = middle + 1
        else:
            end = middle
    return int(start)


@in_place
def relax_heavier(queue: RowQueue, outgoing: Outgoing, start: int, stop: int, heavier: int) -> int:
    """Of the edges at the places from `start` to `stop`, relax those from `heavier` on. Returns the edges looked at."""
    listed, heads = outgoing.edges[start:stop], outgoing.heads[start:stop]
    for at in range(len(listed)):
        if listed[at] < queue.best[heads[at]]:  # a second test here would slow the loop by half
            relax(queue, heads[at], listed[at] if listed[at] >= heavier else INFINITY)
    return len(listed)
