"""The sweep under `max_wait`, where a vertex passes on only what has arrived there lately.

A departure takes the union of the sets that arrived within a sliding window. Each vertex keeps its arrivals as a queue
of two stacks: the older ones hold the union of all from themselves to the newest of the older, and one more set holds
the union of the newer. So an edge costs a few operations, however many arrivals its window has.
"""

from typing import NamedTuple

import numpy as np

from solver.bitsets import empty_sets, has_any, load, store
from solver.compiled import Array, in_place, inlined, kernel
from solver.graphs.equal_weights import EDGE, HEAD, TAIL
from solver.graphs.model import GraphModel
from solver.graphs.rules import Rules, subtractable
from solver.graphs.sweep import seed
from solver.graphs.timeline import ARC, ARRIVAL, DEPARTURE, KIND, Repeats, timeline
from solver.ledger import Ledger, new_ledger, record_gain
from solver.names import read_only
from solver.ranges import range_bounds

# Two more columns of an event, in place of ARC: the place of its arrival in the queues, which lie vertex after vertex,
# and for a departure the place of the oldest arrival that it may follow.
_PLACE, _OLDEST = ARC, ARC + 1
# The rows of a vertex's sets.
_SOURCES, _NEWER, _REACHED = range(3)
_SETS = 3


class Program(NamedTuple):
    events: Array
    first_place: Array  # by vertex


def program_of(graph: GraphModel, rules: Rules) -> Program:
    events = graph.derived(("timeline", rules.strict), lambda: timeline(graph, rules.strict, Repeats.CYCLES_TOO))
    allowed = rules.allowed_edges(graph)
    if allowed is not None:
        events = events[allowed[events[:, EDGE]]]
    first_place = range_bounds(np.bincount(events[:, HEAD][events[:, KIND] != DEPARTURE], minlength=graph.vertex_count))
    leaves, arrives = (read_only(subtractable(times)) for times in (graph.weights, graph.arrival_times))
    program = Program(np.empty((len(events), _OLDEST + 1), np.uint32), first_place)
    _place(events, leaves, arrives, rules.longest_wait(graph), graph.edge_count * 2, program)
    return program


def sweep_waiting(program: Program, sources: Array) -> tuple[Ledger, int]:
    """The ledger of last edges from up to 512 sources, and the steps taken."""
    vertex_count = len(program.first_place) - 1
    sets = empty_sets(_SETS * vertex_count)
    seed(sets, (_SETS * sources + _SOURCES).astype(np.uint32))
    seed(sets, (_SETS * sources + _REACHED).astype(np.uint32))
    ledger = new_ledger(vertex_count, len(sources))
    queues = empty_sets(int(program.first_place[-1]), zeroed=False)
    ends = np.repeat(program.first_place[:-1], 2).reshape(-1, 2)
    _advance(program.events, sets, queues, ends, empty_sets(1), ledger)
    return ledger, len(program.events)


@kernel
def _place(
    events: Array, leaves: Array, arrives: Array, wait: np.uint64 | np.float64, arc_count: int, program: Program
) -> None:
    oldest, free = program.first_place[:-1].copy(), program.first_place[:-1].copy()
    arrived = np.empty(program.first_place[-1], arrives.dtype)
    departure_of = np.empty(arc_count, np.uint32)
    placed = program.events
    for at in range(len(events)):
        tail, head, edge, kind = events[at, TAIL], events[at, HEAD], events[at, EDGE], events[at, KIND]
        placed[at, TAIL], placed[at, HEAD], placed[at, EDGE], placed[at, KIND] = tail, head, edge, kind
        if kind != ARRIVAL:
            while oldest[tail] < free[tail] and leaves[edge] - arrived[oldest[tail]] > wait:
                oldest[tail] += 1
            placed[at, _OLDEST] = oldest[tail]
        if kind == DEPARTURE:
            departure_of[events[at, ARC]] = at
            continue
        placed[at, _PLACE], arrived[free[head]] = free[head], arrives[edge]
        if kind == ARRIVAL:
            placed[departure_of[events[at, ARC]], _PLACE] = free[head]
        free[head] += 1


@in_place
def _advance(events: Array, sets: Array, queues: Array, ends: Array, nobody: Array, ledger: Ledger) -> None:
    """`ends` has by vertex the end of its older arrivals, and of all. An edge under way waits at its future place."""
    gain_counts, values, digits = ledger
    for at in range(len(events)):
        kind, place = events[at, KIND], events[at, _PLACE]
        if kind != ARRIVAL:
            store(queues, place, _ready(sets, queues, ends, nobody, events[at, TAIL], events[at, _OLDEST]))
        if kind != DEPARTURE:
            head, riders = events[at, HEAD], load(queues, place)
            ends[head, 1] = place + 1
            store(sets, _SETS * head + _NEWER, load(sets, _SETS * head + _NEWER) | riders)
            had = load(sets, _SETS * head + _REACHED)
            if has_any(riders & ~had):
                store(sets, _SETS * head + _REACHED, had | riders)
                record_gain(gain_counts, values, digits, head, events[at, EDGE], had | riders)


@inlined
def _ready(sets: Array, queues: Array, ends: Array, nobody: Array, vertex: int, oldest: int) -> int:
    """Who may leave the vertex now: its own source, and all who came with the arrivals from `oldest` on."""
    if oldest > ends[vertex, 0]:  # some of the newer have lapsed, so the rest become the older
        union = load(nobody, 0)
        store(sets, _SETS * vertex + _NEWER, union)
        for place in range(ends[vertex, 1] - 1, oldest - 1, -1):
            union = union | load(queues, place)
            store(queues, place, union)
        ends[vertex, 0] = ends[vertex, 1]
    ready = load(sets, _SETS * vertex + _SOURCES) | load(sets, _SETS * vertex + _NEWER)
    return ready | load(queues, oldest) if oldest < ends[vertex, 0] else ready
