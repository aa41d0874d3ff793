"""The sweep under `max_wait`, where a vertex passes on only what has arrived there lately.

A departure takes the union of the sets that arrived within a sliding window. Each vertex keeps its arrivals as a queue
of two stacks: the older ones hold the union of all from themselves to the newest of the older, and one more set holds
the union of the newer. So an edge costs a few operations, however many arrivals its window has.
"""

from typing import NamedTuple

import numpy as np

from solver.graphs.model.equal_weights import EDGE, HEAD, TAIL
from solver.graphs.model.graph import GraphModel
from solver.graphs.routing.rules import Rules, subtractable
from solver.graphs.routing.sweep import seed
from solver.graphs.routing.timeline import ARC, ARRIVAL, DEPARTURE, KIND, Repeats, timeline
from solver.kernels.arrays import Int64s, Numbers, UInt32s, UInt64s
from solver.kernels.bitsets import empty_sets, has_any, load, store
from solver.kernels.compiled import in_place, inlined, kernel
from solver.kernels.ledger import Ledger, new_ledger, record_gain
from solver.kernels.ranges import range_bounds

# Two more columns of an event, in place of ARC: the number of its arrival among those at its head, and for a departure
# the number of the oldest arrival at its tail that it may follow.
_NUMBER, _OLDEST = ARC, ARC + 1
# The columns of a vertex's queue, which is a ring: where that begins, its size less one, and the ends of its older
# arrivals and of all.
_START, _MASK, _END_OF_OLDER, _END = range(4)
# The rows of a vertex's sets.
_SOURCES, _NEWER, _REACHED = range(3)
_SETS = 3


class Program(NamedTuple):
    events: UInt32s
    ring_sizes: Int64s  # by vertex: a power of two, with room for all that wait there or are on their way


def program_of(graph: GraphModel, rules: Rules) -> Program:
    events = graph.derived(("timeline", rules.strict), lambda: timeline(graph, rules.strict, Repeats.CYCLES_TOO))
    allowed = rules.allowed_edges(graph)
    if allowed is not None:
        events = events[allowed[events[:, EDGE]]]
    edges = events[:, EDGE]
    times = graph.weights[edges]
    if graph.arrivals is not None:
        times = np.where(events[:, KIND] == ARRIVAL, graph.arrivals[edges], times)
    program = Program(np.empty((len(events), _OLDEST + 1), np.uint32), np.ones(graph.vertex_count, np.int64))
    _number(events, subtractable(times), rules.longest_wait(graph), graph.edge_count * 2, program)
    return program


def sweep_waiting(program: Program, sources: UInt32s) -> tuple[Ledger, int]:
    """The ledger of last edges from up to 512 sources, and the steps taken."""
    vertex_count = len(program.ring_sizes)
    sets = empty_sets(_SETS * vertex_count)
    seed(sets, (_SETS * sources + _SOURCES).astype(np.uint32))
    seed(sets, (_SETS * sources + _REACHED).astype(np.uint32))
    ledger = new_ledger(vertex_count, len(sources))
    starts = range_bounds(program.ring_sizes)
    queues = np.zeros((vertex_count, _END + 1), np.int64)
    queues[:, _START], queues[:, _MASK] = starts[:-1], program.ring_sizes - 1
    _advance(program.events, sets, queues, empty_sets(int(starts[-1]), zeroed=False), empty_sets(1), ledger)
    return ledger, len(program.events)


@kernel
def _number(events: UInt32s, times: Numbers, wait: np.uint64 | np.float64, arc_count: int, program: Program) -> None:
    """Arrivals lapse in the order in which they came, so one index into the events finds all that have."""
    numbered, ring_sizes = program
    lapsed, arrived = np.zeros(len(ring_sizes), np.int64), np.zeros(len(ring_sizes), np.int64)
    departure_of = np.empty(arc_count, np.uint32)
    oldest = 0
    for at in range(len(events)):
        while times[at] - times[oldest] > wait:
            lapsed[events[oldest, HEAD]] += events[oldest, KIND] != DEPARTURE
            oldest += 1
        tail, head, kind = events[at, TAIL], events[at, HEAD], events[at, KIND]
        numbered[at, TAIL], numbered[at, HEAD], numbered[at, EDGE], numbered[at, KIND] = (
            tail,
            head,
            events[at, EDGE],
            kind,
        )
        numbered[at, _OLDEST] = lapsed[tail]
        if kind == DEPARTURE:
            departure_of[events[at, ARC]] = at
            numbered[at, _NUMBER] = lapsed[head]  # for now: the oldest that its set must not overwrite
            continue
        must_stay = lapsed[head]
        if kind == ARRIVAL:
            departure = departure_of[events[at, ARC]]
            must_stay, numbered[departure, _NUMBER] = numbered[departure, _NUMBER], arrived[head]
        numbered[at, _NUMBER] = arrived[head]
        arrived[head] += 1
        while ring_sizes[head] < arrived[head] - must_stay:
            ring_sizes[head] *= 2


@in_place
def _advance(events: UInt32s, sets: UInt64s, queues: Int64s, rings: UInt64s, nobody: UInt64s, ledger: Ledger) -> None:
    """An edge under way waits at its future place in the ring."""
    for at in range(len(events)):
        kind, head, number = events[at, KIND], events[at, HEAD], events[at, _NUMBER]
        place = _place(queues, head, number)
        if kind != ARRIVAL:
            store(rings, place, _ready(sets, queues, rings, nobody, events[at, TAIL], events[at, _OLDEST]))
        if kind != DEPARTURE:
            riders = load(rings, place)
            queues[head, _END] = number + 1
            store(sets, _SETS * head + _NEWER, load(sets, _SETS * head + _NEWER) | riders)
            had = load(sets, _SETS * head + _REACHED)
            if has_any(riders & ~had):
                store(sets, _SETS * head + _REACHED, had | riders)
                record_gain(ledger, head, events[at, EDGE], had | riders)


@inlined
def _place(queues: Int64s, vertex: int, number: int) -> int:
    return int(queues[vertex, _START] + (number & queues[vertex, _MASK]))


@inlined
def _ready(sets: UInt64s, queues: Int64s, rings: UInt64s, nobody: UInt64s, vertex: int, oldest: int) -> int:
    """Who may leave the vertex now: its own source, and all who came with the arrivals from `oldest` on."""
    if oldest > queues[vertex, _END_OF_OLDER]:  # some of the newer have lapsed, so the rest become the older
        union = load(nobody, 0)
        store(sets, _SETS * vertex + _NEWER, union)
        for number in range(queues[vertex, _END] - 1, oldest - 1, -1):
            union = union | load(rings, _place(queues, vertex, number))
            store(rings, _place(queues, vertex, number), union)
        queues[vertex, _END_OF_OLDER] = queues[vertex, _END]
    ready = load(sets, _SETS * vertex + _SOURCES) | load(sets, _SETS * vertex + _NEWER)
    return ready | load(rings, _place(queues, vertex, oldest)) if oldest < queues[vertex, _END_OF_OLDER] else ready
