"""A graph's edges as departures and arrivals, in an order where one pass finds every path.

Within one moment come the arrivals of edges that took time, then the edges that take none, and then the departures of
those that will. With `strict`, all departures come before all arrivals instead.
"""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from solver.graphs.model.equal_weights import EDGE, HEAD, TAIL, can_chain, order_ties
from solver.graphs.model.graph import GraphModel
from solver.kernels.allocation import read_only
from solver.kernels.arrays import Bools, Int32s, UInt8s, UInt32s
from solver.kernels.compiled import in_place, inlined, kernel
from solver.kernels.sorting import order_by, sort_keys
from solver.runtime.cancellation import checkpoint

KIND, ARC = 3, 4
"""Two more columns than a step has. The ARC pairs a departure with its arrival."""
ARRIVAL, INSTANT, DEPARTURE, AGAIN = range(4)


class Repeats(Enum):
    """Which groups of instant edges are followed by all their arcs once more, as AGAIN.

    `order_ties` joins the same pairs as the group does, but it leaves arcs out, and a measure may need them.
    """

    NONE = auto()
    CHAINS = auto()  # those in which one edge can follow another
    CYCLES_TOO = auto()  # also one undirected edge, which can follow itself


class Arcs(NamedTuple):
    """The ways to travel the edges."""

    tail: UInt32s
    head: UInt32s
    edge: UInt32s


def arcs_of(graph: GraphModel, strict: bool) -> Arcs:
    edges = np.arange(graph.edge_count, dtype=np.uint32)
    arcs = Arcs(graph.tails, graph.heads, edges)
    if not graph.directed:  # the two ways of an edge stay side by side
        ways = zip(arcs, (graph.heads, graph.tails, edges), strict=True)
        arcs = Arcs(*(np.stack(both, axis=1).ravel() for both in ways))
    if graph.vertex_weights is not None:
        left, entered = graph.vertex_weights[arcs.tail], graph.vertex_weights[arcs.head]
        usable = left < entered if strict else left <= entered
        arcs = Arcs(*(column[usable] for column in arcs))
    return Arcs(*map(read_only, arcs))


def timeline(graph: GraphModel, strict: bool, repeats: Repeats) -> UInt32s:
    """Rows of TAIL, HEAD, EDGE, KIND and ARC."""
    checkpoint(graph.edge_count)
    arcs = arcs_of(graph, strict)
    leaves, arrives = sort_keys(graph.weights), sort_keys(graph.arrival_times)
    if len(arcs.edge) != graph.edge_count or graph.vertex_weights is not None:
        leaves, arrives = leaves[arcs.edge], arrives[arcs.edge]
    takes_time = (arrives > leaves) | strict
    slow, instant = np.flatnonzero(takes_time), np.flatnonzero(~takes_time)
    parts = [(ARRIVAL, slow, arrives), (INSTANT, instant, leaves), (DEPARTURE, slow, leaves)][:: -1 if strict else 1]
    keys = np.concatenate([times[listed] if len(listed) < len(times) else times for _, listed, times in parts])
    arc = np.concatenate([listed for _, listed, _ in parts], dtype=np.uint32, casting="unsafe")
    kind = np.concatenate([np.full(len(listed), kind, np.uint8) for kind, listed, _ in parts])
    order, tied = order_by(keys)
    events = np.empty((len(order), ARC + 1), np.uint32)
    if not _gather(arcs, arc, kind, order, tied, events):
        return events
    checkpoint(graph.edge_count)
    return _with_ties_in_order(events, tied, graph.vertex_count, repeats)


@in_place
def _gather(arcs: Arcs, arc_of: UInt32s, kind_of: UInt8s, order: UInt32s, tied: Bools, events: UInt32s) -> bool:
    """Fill `events`, and keep in `tied` only the ties between instant ones. Returns whether there are any."""
    has_ties = False
    for at in range(len(order)):
        arc, kind = arc_of[order[at]], kind_of[order[at]]
        events[at, TAIL], events[at, HEAD], events[at, EDGE] = arcs.tail[arc], arcs.head[arc], arcs.edge[arc]
        events[at, KIND], events[at, ARC] = kind, arc
        tied[at] = tied[at] and kind == INSTANT and events[at - 1, KIND] == INSTANT
        has_ties |= tied[at]
    return has_ties


def _with_ties_in_order(events: UInt32s, tied: Bools, vertex_count: int, repeats: Repeats) -> UInt32s:
    is_instant = events[:, KIND] == INSTANT
    arcs = np.ascontiguousarray(events[:, :KIND] if is_instant.all() else events[is_instant, :KIND])
    steps, surplus = order_ties(arcs, tied[is_instant], vertex_count, False)
    return _splice(
        events, tied, steps, surplus, vertex_count, repeats is not Repeats.NONE, repeats is Repeats.CYCLES_TOO
    )


@kernel
def _splice(
    events: UInt32s, tied: Bools, steps: UInt32s, surplus: Int32s, vertex_count: int, chains: bool, cycles: bool
) -> UInt32s:
    """Put each group's steps in its place. `steps` and `surplus` are what `order_ties` made of the instant events."""
    spliced = np.empty((len(events) * (2 if chains else 1) + len(steps), ARC + 1), np.uint32)
    entered_in = np.full(vertex_count, -1, np.int32)
    count = start = step = arc = 0
    while start < len(events):
        stop = start + 1
        if events[start, KIND] != INSTANT:
            count = _copy(events, start, stop, spliced, count, events[start, KIND])
        else:
            while stop < len(events) and tied[stop]:
                stop += 1
            end = step + stop - start + surplus[arc]
            count = _copy(steps, step, end, spliced, count, INSTANT)
            step, arc = end, arc + stop - start
            is_one_edge = events[start, EDGE] == events[stop - 1, EDGE]
            if (
                chains
                and stop - start > 1
                and (cycles or not is_one_edge)
                and can_chain(events, start, stop, entered_in)
            ):
                count = _copy(events, start, stop, spliced, count, AGAIN)
        start = stop
    return spliced[:count]


@inlined
def _copy(rows: UInt32s, start: int, stop: int, into: UInt32s, count: int, kind: int) -> int:
    for row in range(start, stop):
        for column in range(rows.shape[1]):
            into[count, column] = rows[row, column]
        into[count, KIND] = kind
        count += 1
    return count
