"""High-low edges (Section 3.3) and Algorithm 3: the maintained product C = AB, the set Q, the waiting lists."""

from typing import NamedTuple

import numpy as np

from solver.compiled import Array, kernel
from solver.paper.balancing import Balanced, balance, multiply
from solver.paper.bucket_queue import END, BucketQueue, improve
from solver.paper.ranked_edges import Adjacency, RankedEdges, group_by

_EDGE, _NEXT = 0, 1


class HighLow(NamedTuple):
    """The state of one prefix's edges Gamma. It is freed when the prefix ends."""

    balanced: Balanced  # by tail, into the parts j'_r
    incoming: Adjacency
    incoming_part: Array  # B by rows: the part that each of `incoming.edges` leaves from
    head_column: Array  # by vertex: its column in `unfound`, or -1
    tail_column: Array  # by vertex: its column in `waiting`
    unfound: Array  # A: d(i, k) is in neither P nor Q. So Q is what is neither unfound nor visited
    product: Array  # C
    waiting: Array  # W(i, j): its first entry
    entries: Array  # an edge (j, k), and the next entry of the same list
    entry_count: Array


def start_high_low(queue: BucketQueue, edges: RankedEdges, own: Array, start: int, threshold: int) -> HighLow:
    """The initialization, when all paths lighter than the edge `start` have been visited."""
    rows, vertex_count = queue.best.shape
    balanced = balance(edges.tail, own, vertex_count, threshold)
    heads, head_column = _columns(edges.head[own], vertex_count)
    tails, tail_column = _columns(edges.tail[own], vertex_count)
    unfound = np.ascontiguousarray(queue.best[:, heads] >= start)
    inner = head_column[edges.head[balanced.edges]]
    incoming = group_by(edges.head, own, vertex_count)
    part_by_edge = balanced.parts()[np.argsort(balanced.edges)]
    return HighLow(
        balanced,
        incoming,
        part_by_edge[own.searchsorted(incoming.edges)],
        head_column,
        tail_column,
        unfound,
        multiply(unfound, inner, balanced) if len(own) else np.empty((rows, 0), np.int32),
        np.full((rows, len(tails)), END, np.int32),
        np.empty((rows * len(own), 2), np.int32),  # the most there can be; only pages in use take memory
        np.zeros(1, np.int64),
    )


def _columns(ends: Array, vertex_count: int) -> tuple[Array, Array]:
    vertices, column = np.unique(ends), np.full(vertex_count, -1, np.int32)
    column[vertices] = np.arange(len(vertices))
    return vertices, column


@kernel
def relax_high_low(queue: BucketQueue, edges: RankedEdges, state: HighLow, row: int, last: int) -> tuple[int, int]:
    """Algorithm 3, on visiting d(i, j) = `last`. Returns the relaxations from parts, and from waiting lists."""
    vertex, rank = edges.head[last], edges.rank
    first_part, first_edge, listed = state.balanced
    if state.head_column[vertex] >= 0 and state.unfound[row, state.head_column[vertex]]:
        _mark_found(state, row, vertex)  # line 1
    if state.tail_column[vertex] < 0:
        return 0, 0
    waited = _relax_waiting(queue, edges, state, row, last)  # lines 2 and 3
    relaxations = 0
    for part in range(first_part[vertex], first_part[vertex + 1]):
        lightest, heaviest = rank[listed[first_edge[part]]], rank[listed[first_edge[part + 1] - 1]]
        if rank[last] >= heaviest or (rank[last] < lightest and state.product[row, part] == 0):  # line 4
            continue
        for at in range(first_edge[part], first_edge[part + 1]):
            edge, head = listed[at], edges.head[listed[at]]
            if rank[edge] > rank[last]:
                relaxations += 1
                if state.unfound[row, state.head_column[head]]:
                    if edge < queue.best[row, head]:
                        improve(queue, row, head, edge)  # line 7
                    _mark_found(state, row, head)  # line 8
                    _join_waiting_lists(queue, edges, state, row, head, last)  # lines 9 and 10
    return relaxations, waited


@kernel
def _mark_found(state: HighLow, row: int, head: int) -> None:
    """Clear one entry of A and update C. The head's low indegree bounds the work."""
    state.unfound[row, state.head_column[head]] = False
    for at in range(state.incoming.first[head], state.incoming.first[head + 1]):
        state.product[row, state.incoming_part[at]] -= 1


@kernel
def _join_waiting_lists(queue: BucketQueue, edges: RankedEdges, state: HighLow, row: int, head: int, last: int) -> None:
    for at in range(state.incoming.first[head], state.incoming.first[head + 1]):
        edge = state.incoming.edges[at]
        if queue.best[row, edges.tail[edge]] > last:  # not in P
            entry, column = state.entry_count[0], state.tail_column[edges.tail[edge]]
            state.entries[entry, _EDGE], state.entries[entry, _NEXT] = edge, state.waiting[row, column]
            state.waiting[row, column] = entry
            state.entry_count[0] = entry + 1


@kernel
def _relax_waiting(queue: BucketQueue, edges: RankedEdges, state: HighLow, row: int, last: int) -> int:
    entry, relaxations = state.waiting[row, state.tail_column[edges.head[last]]], 0
    while entry != END:
        edge = state.entries[entry, _EDGE]
        if edges.rank[edge] > edges.rank[last]:
            relaxations += 1
            if edge < queue.best[row, edges.head[edge]]:
                improve(queue, row, edges.head[edge], edge)
        entry = state.entries[entry, _NEXT]
    return relaxations
