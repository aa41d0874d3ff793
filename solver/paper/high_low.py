"""Algorithm 3 (Section 3.3): relaxing high-low edges by the maintained product C = AB, Q and the waiting lists."""

import numpy as np

from solver.kernels.bitsets import lowest_bit
from solver.kernels.compiled import Array, in_place
from solver.paper.bucket_queue import END, RowQueue, bit, relax
from solver.paper.counters import HIGH_LOW, PRODUCT_UPDATES, WAITING, WAITING_JOINS
from solver.paper.high_low_state import EDGE, HEAD, PART, PLACE, TAIL, WORD, HighLow


@in_place
def relax_high_low(queue: RowQueue, state: HighLow, row: int, vertex: int, heavier: int, counts: Array) -> None:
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
