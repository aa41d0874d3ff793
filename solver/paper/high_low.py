"""Algorithm 3 (Section 3.3): relaxing high-low edges by the maintained product C = AB, Q and the waiting lists.

What it keeps for those edges, Gamma, is kept for all prefixes of the present weight at once. The prefixes begin and end
as a stack, so their parts j'_r are stacked too, and a visit finds a vertex's parts without a walk over the prefixes. A
head of Gamma passes no edge on to a longer prefix. So it belongs to one prefix in the stack, and all of them share one
matrix A.
"""

from typing import NamedTuple

import numpy as np

from solver.kernels.arrays import Bools, Int32s, Int64s, UInt32s, UInt64s
from solver.kernels.bitsets import lowest_bit
from solver.kernels.compiled import in_place
from solver.paper.balancing import Balanced, balance, edge_counts, neighbours
from solver.paper.bucket_queue import END, RowQueue, bit, relax
from solver.paper.counters import HIGH_LOW, MULTIPLICATIONS, PRODUCT_UPDATES, PRODUCTS, WAITING, WAITING_JOINS
from solver.paper.division import Prefix
from solver.paper.products import multiply
from solver.paper.ranked_edges import RankedEdges, first_places

EDGE, HEAD = range(2)  # of `listed`
TAIL, PART, WORD, PLACE = range(4)  # of `incoming`


class HighLow(NamedTuple):
    first_part: Int64s  # by vertex: its first part, or END
    next_part: Int64s  # by part: the next of the same vertex, or END. A prefix's parts come lightest first
    first_edge: Int64s  # by part, in `listed`
    first_word: Int64s  # by part, in a row of `waiting`
    listed: Int32s  # the parts' edges, each with its head
    first_incoming: Int64s  # by vertex, in `incoming`
    stop_incoming: Int64s
    incoming: UInt32s  # B by rows: an edge's tail and part, and its bit in `waiting`
    unfound: Bools  # A: d(i, k) is in neither P nor Q. So Q is what is neither unfound nor visited
    product: Int32s  # C, by row and part
    waiting: UInt64s  # W(i, j), by row: a bit for each edge (j, k)


class Room(NamedTuple):
    """The most that the stack holds at one time."""

    edges: int
    parts: int
    words: int

    def bytes(self, rows: int, vertex_count: int) -> int:
        return 24 * (self.edges + self.parts) + rows * (vertex_count + 4 * self.parts + 8 * self.words)


def room_for(prefix: Prefix, edges: RankedEdges, threshold: int) -> Room:
    count = len(prefix.high_low)
    parts = count // threshold + len(np.unique(edges.tail[prefix.high_low])) if count else 0
    halves = [room_for(half, edges, threshold) for half in prefix.halves or ()]
    below = Room(*map(max, *halves)) if halves else Room(0, 0, 0)
    return Room(below.edges + count, below.parts + parts, below.words + parts + count // 64)


def empty_high_low(room: Room, rows: int, vertex_count: int) -> HighLow:
    return HighLow(
        first_part=np.full(vertex_count, END, np.int64),
        next_part=np.empty(room.parts, np.int64),
        first_edge=np.zeros(room.parts + 1, np.int64),
        first_word=np.zeros(room.parts + 1, np.int64),
        listed=np.empty((room.edges, 2), np.int32),
        first_incoming=np.zeros(vertex_count, np.int64),
        stop_incoming=np.zeros(vertex_count, np.int64),
        incoming=np.empty((room.edges, 4), np.uint32),
        unfound=np.zeros((rows, vertex_count), np.bool_),
        product=np.empty((rows, room.parts), np.int32),
        waiting=np.empty((rows, room.words), np.uint64),
    )


def push_high_low(
    state: HighLow, best: Int32s, edges: RankedEdges, prefix: Prefix, base: int, threshold: int, counts: Int64s
) -> int:
    """The initialization, once all lighter paths are visited. Stacks parts from `base` on, and returns their end."""
    vertex_count = best.shape[1]
    balanced = balance(edges.tail, edges.head, prefix.high_low, vertex_count, threshold)
    parts = np.arange(len(balanced.vertex))
    top, heads = base + len(parts), np.flatnonzero(neighbours(balanced, parts, vertex_count))
    first = state.first_edge[base] + first_places(edges.head, prefix.high_low, vertex_count)
    state.first_incoming[heads] = state.stop_incoming[heads] = first[heads]
    _stack_parts(state, edges, balanced, base)
    unfound = best.take(heads, axis=1) >= prefix.start
    state.unfound[:, heads] = unfound
    product = multiply(unfound, edge_counts(balanced, heads, parts, vertex_count))
    counts[PRODUCTS] += 1
    counts[MULTIPLICATIONS] += product.multiplications
    state.product[:, base:top] = product.cells
    state.waiting[:, state.first_word[base] : state.first_word[top]] = 0
    return top


@in_place
def _stack_parts(state: HighLow, edges: RankedEdges, balanced: Balanced, base: int) -> None:
    for own in range(len(balanced.vertex)):
        part = base + own
        listed = balanced.edges[balanced.first_edge[own] : balanced.first_edge[own + 1]]
        tail = balanced.vertex[own]
        state.first_edge[part + 1] = state.first_edge[part] + len(listed)
        state.first_word[part + 1] = state.first_word[part] + ((len(listed) + 63) >> 6)
        for place, edge in enumerate(listed):
            head = edges.head[edge]
            state.listed[state.first_edge[part] + place, EDGE] = edge
            state.listed[state.first_edge[part] + place, HEAD] = head
            entry = state.incoming[state.stop_incoming[head]]
            entry[TAIL], entry[PART] = tail, part
            entry[WORD], entry[PLACE] = state.first_word[part] + (place >> 6), place & 63
            state.stop_incoming[head] += 1
    # Backwards, so that a visit meets the lighter of two parallel edges first: only that one finds their head.
    for own in range(len(balanced.vertex) - 1, -1, -1):
        tail = balanced.vertex[own]
        state.next_part[base + own] = state.first_part[tail]
        state.first_part[tail] = base + own


@in_place
def pop_high_low(state: HighLow, edges: RankedEdges, base: int, top: int) -> None:
    """Forget the parts from `base` to `top`, when their prefix ends."""
    for part in range(base, top):
        state.first_part[edges.tail[state.listed[state.first_edge[part], EDGE]]] = state.next_part[part]
    for at in range(state.first_edge[base], state.first_edge[top]):
        head = state.listed[at, HEAD]
        state.stop_incoming[head] = state.first_incoming[head]


@in_place
def relax_high_low(queue: RowQueue, state: HighLow, row: int, vertex: int, heavier: int, counts: Int64s) -> None:
    """Visit d(i, j), where j is `vertex`. The path may go on by the edges from `heavier` on."""
    last = queue.best[vertex]
    if state.unfound[row, vertex]:
        counts[PRODUCT_UPDATES] += _mark_found(state, row, vertex)  # line 1
    counts[WAITING] += _relax_waiting(queue, state, row, vertex, heavier)  # lines 2 and 3
    part = state.first_part[vertex]
    while part != END:
        listed = state.listed[state.first_edge[part] : state.first_edge[part + 1]]
        lightest, heaviest = listed[0, EDGE], listed[-1, EDGE]
        if heavier <= heaviest and (lightest < heavier or state.product[row, part] > 0):  # line 4
            relaxations = 0
            for at in range(len(listed)):
                edge, head = listed[at, EDGE], listed[at, HEAD]
                relaxations += edge >= heavier
                if edge >= heavier and state.unfound[row, head]:
                    relax(queue, head, edge)  # line 7
                    counts[PRODUCT_UPDATES] += _mark_found(state, row, head)  # line 8
                    counts[WAITING_JOINS] += _join_waiting_lists(queue, state, row, head, last)  # lines 9 and 10
            counts[HIGH_LOW] += relaxations
        part = state.next_part[part]


@in_place
def _mark_found(state: HighLow, row: int, head: int) -> int:
    """Clear one entry of A and update C. Returns the work, which is the head's low indegree."""
    state.unfound[row, head] = False
    incoming = state.incoming[state.first_incoming[head] : state.stop_incoming[head]]
    product = state.product[row]
    for at in range(len(incoming)):
        product[incoming[at, PART]] -= 1
    return len(incoming)


@in_place
def _join_waiting_lists(queue: RowQueue, state: HighLow, row: int, head: int, last: int) -> int:
    """Returns the edges looked at."""
    incoming = state.incoming[state.first_incoming[head] : state.stop_incoming[head]]
    waiting = state.waiting[row]
    for at in range(len(incoming)):
        unvisited = queue.best[incoming[at, TAIL]] > last
        waiting[incoming[at, WORD]] |= np.uint64(unvisited) << np.uint64(incoming[at, PLACE])
    return len(incoming)


@in_place
def _relax_waiting(queue: RowQueue, state: HighLow, row: int, vertex: int, heavier: int) -> int:
    part, relaxations = state.first_part[vertex], 0
    while part != END:
        words = state.waiting[row, state.first_word[part] : state.first_word[part + 1]]
        for word in range(len(words)):
            entries = words[word]
            while entries:
                place = lowest_bit(entries)
                entries ^= bit(place)
                at = state.first_edge[part] + 64 * word + place
                if state.listed[at, EDGE] >= heavier:
                    relaxations += 1
                    relax(queue, state.listed[at, HEAD], state.listed[at, EDGE])
        part = state.next_part[part]
    return relaxations
