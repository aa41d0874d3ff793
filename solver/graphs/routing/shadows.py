"""Departures and arrivals as plain steps, so that the kernels need not know that edges take time.

An edge is one step, at its arrival. If its tail is entered while it is under way, the tail is first copied to a
*shadow*, and the edge leaves from there. A shadow only ever holds copies of one vertex. What that knows only grows, so
a copy is a step like any other, and a shadow can be used again.
"""

from typing import NamedTuple

import numpy as np

from solver.graphs.model.equal_weights import EDGE, HEAD, TAIL
from solver.graphs.model.graph import GraphModel
from solver.graphs.routing.rules import Rules
from solver.graphs.routing.timeline import AGAIN, ARC, ARRIVAL, DEPARTURE, KIND, Repeats, timeline
from solver.kernels.arrays import Bools, Int32s, UInt32s
from solver.kernels.compiled import inlined, kernel

_NONE = -1


class Steps(NamedTuple):
    rows: UInt32s  # TAIL and HEAD are slots: the vertices, and then the shadows
    is_again: Bools  # by step
    vertex_of: Int32s  # by slot


def steps_of(graph: GraphModel, rules: Rules, repeats: Repeats = Repeats.NONE) -> Steps:
    def build() -> Steps:
        events = timeline(graph, rules.strict, repeats)
        return Steps(*_to_steps(events, graph.vertex_count, graph.arc_count))

    steps = graph.derived(("steps", rules.strict, repeats), build)
    allowed = rules.allowed_edges(graph)
    if allowed is None:
        return steps
    kept = allowed[steps.rows[:, EDGE]] | (steps.rows[:, HEAD] >= graph.vertex_count)
    return Steps(steps.rows[kept], steps.is_again[kept], steps.vertex_of)


@kernel
def _to_steps(events: UInt32s, vertex_count: int, arc_count: int) -> tuple[UInt32s, Bools, Int32s]:
    """The arcs that leave a vertex between two changes to it are a *batch*, which is known by its first arc."""
    steps = np.empty((len(events), 3), np.uint32)
    is_again = np.zeros(len(events), np.bool_)
    batch_of, slot_of, under_way = np.empty((3, arc_count), np.int32)
    open_batch, free_shadow = np.full((2, vertex_count), _NONE, np.int32)
    vertex_of, next_free = np.empty((2, vertex_count + arc_count), np.int32)
    for vertex in range(vertex_count):
        vertex_of[vertex] = vertex
    count, slot_count = 0, vertex_count
    for at in range(len(events)):
        tail, head, kind = np.int64(events[at, TAIL]), np.int64(events[at, HEAD]), events[at, KIND]
        if kind == DEPARTURE:
            arc = events[at, ARC]
            if open_batch[tail] == _NONE:
                open_batch[tail], slot_of[arc], under_way[arc] = arc, tail, 0
            batch_of[arc] = open_batch[tail]
            under_way[batch_of[arc]] += 1
            continue
        origin, is_last = tail, False
        if kind == ARRIVAL:
            batch = batch_of[events[at, ARC]]
            under_way[batch] -= 1
            origin, is_last = np.int64(slot_of[batch]), under_way[batch] == 0
            if is_last and origin == tail:
                open_batch[tail] = _NONE
        if open_batch[head] != _NONE:
            if free_shadow[head] == _NONE:
                free_shadow[head], next_free[slot_count], vertex_of[slot_count] = slot_count, _NONE, head
                slot_count += 1
            shadow = free_shadow[head]
            slot_of[open_batch[head]], open_batch[head], free_shadow[head] = shadow, _NONE, next_free[shadow]
            count = _emit(steps, is_again, count, head, shadow, events[at, EDGE], kind)
        count = _emit(steps, is_again, count, origin, head, events[at, EDGE], kind)
        if is_last and origin != tail:
            next_free[origin], free_shadow[tail] = free_shadow[tail], origin
    return steps[:count], is_again[:count], vertex_of[:slot_count].copy()


@inlined
def _emit(steps: UInt32s, is_again: Bools, count: int, tail: np.int64, head: np.int64, edge: int, kind: int) -> int:
    steps[count, TAIL], steps[count, HEAD], steps[count, EDGE] = tail, head, edge
    is_again[count] = kind == AGAIN
    return count + 1
