"""Every measure from one source, each with a path of the fewest edges that attains it.

It is a breadth-first search over arcs, not vertices, so equal weights, durations and waiting need no care of their own.
Each arc is visited once. For `latest_departure` and `fastest` there is one such search for each time at which the
source can be left, the latest first: an arc that a later start has visited can do no better for an earlier one.
"""

from typing import Any, NamedTuple, get_args

import numpy as np

from solver.graphs.model.graph import GraphModel
from solver.graphs.model.options import Measure
from solver.graphs.routing.rules import Rules, subtractable
from solver.graphs.routing.timeline import arcs_of
from solver.kernels.arrays import Int32s, Int64s, Numbers, UInt32s
from solver.kernels.compiled import in_place, inlined, kernel
from solver.kernels.ranges import range_bounds
from solver.kernels.sorting import order_by_both, sort_keys
from solver.runtime.cancellation import checkpoint

NONE = -1
_MEASURES = get_args(Measure)
_EARLIEST, _LATEST, _FASTEST, _FEWEST = range(4)
# The columns of a visited arc: the arc before it, the path's first, and the path's number of edges.
_PARENT, FIRST, DEPTH = range(3)


class _Leaving(NamedTuple):
    """The arcs, by tail and then by weight. Times are `subtractable`."""

    first: Int64s  # by vertex
    head: UInt32s
    edge: UInt32s
    leaves: Numbers
    arrives: Numbers


class Tree(NamedTuple):
    best: Int64s  # by vertex: the last arc of its path, or NONE
    visits: Int32s  # by arc
    edge: UInt32s  # by arc

    def edges_to(self, target: int) -> UInt32s:
        """There are none if there is no path."""
        edges: UInt32s = self.edge[_arcs_up_to(self.visits, self.best[target])]
        return edges


def search(graph: GraphModel, rules: Rules, measure: str, source: int) -> Tree:
    checkpoint(graph.edge_count)
    arcs = graph.derived(("leaving", rules.strict and graph.vertex_weights is not None), lambda: _index(graph, rules))
    tree = Tree(np.full(graph.vertex_count, NONE), np.empty((len(arcs.edge), 3), np.int32), arcs.edge)
    own = graph.weights[arcs.edge[arcs.first[source] : arcs.first[source + 1]]]
    first_start = arcs.first[source] + (0 if rules.not_before is None else own.searchsorted(rules.not_before))
    latest = graph.arrival_times.max(initial=0) if rules.not_after is None else rules.not_after
    limits = subtractable(np.array([latest], graph.weights.dtype))[0], rules.longest_wait(graph)
    _search(arcs, tree, source, first_start, limits, rules.strict, _MEASURES.index(measure))
    tree.best[source] = NONE
    return tree


def _index(graph: GraphModel, rules: Rules) -> _Leaving:
    arcs = arcs_of(graph, rules.strict)
    order = order_by_both(arcs.tail, sort_keys(graph.weights)[arcs.edge])
    edge = arcs.edge[order]
    first = range_bounds(np.bincount(arcs.tail, minlength=graph.vertex_count))
    return _Leaving(
        first, arcs.head[order], edge, subtractable(graph.weights[edge]), subtractable(graph.arrival_times[edge])
    )


@kernel
def _search(
    arcs: _Leaving, tree: Tree, source: int, first_start: int, limits: tuple[Any, Any], strict: bool, measure: int
) -> None:
    latest, longest_wait = limits
    unvisited = np.arange(len(arcs.edge) + 1, dtype=np.int32)  # leads, in the end, to the next arc that is
    queue = np.empty(len(arcs.edge), np.int32)
    taken = count = 0
    end = arcs.first[source + 1]
    while end > first_start:
        start = end - 1 if measure in (_LATEST, _FASTEST) else first_start
        while start > first_start and arcs.leaves[start - 1] == arcs.leaves[start]:
            start -= 1
        for arc in range(start, end):
            count = _visit(arcs, tree, unvisited, queue, count, arc, NONE, latest, measure)
        end = start
        while taken < count:
            parent = queue[taken]
            taken += 1
            vertex, now = arcs.head[parent], arcs.arrives[parent]
            arc = _next_unvisited(unvisited, _first_to_follow(arcs, vertex, now, strict))
            while arc < arcs.first[vertex + 1] and arcs.leaves[arc] - now <= longest_wait:
                count = _visit(arcs, tree, unvisited, queue, count, arc, parent, latest, measure)
                arc = _next_unvisited(unvisited, arc + 1)


@in_place
def _visit(
    arcs: _Leaving,
    tree: Tree,
    unvisited: Int32s,
    queue: Int32s,
    count: int,
    arc: int,
    parent: int,
    latest: Any,
    measure: int,
) -> int:
    """Returns the new length of the queue."""
    unvisited[arc] = arc + 1
    if arcs.arrives[arc] > latest:
        return count
    visits = tree.visits
    visits[arc, _PARENT] = parent
    visits[arc, FIRST] = arc if parent == NONE else visits[parent, FIRST]
    visits[arc, DEPTH] = 1 if parent == NONE else visits[parent, DEPTH] + 1
    rival = tree.best[arcs.head[arc]]
    if rival == NONE or _beats(arcs, visits, arc, rival, measure):
        tree.best[arcs.head[arc]] = arc
    queue[count] = arc
    return count + 1


@inlined
def _beats(arcs: _Leaving, visits: Int32s, arc: int, rival: int, measure: int) -> bool:
    """The rival was found first, so it is no worse by the latest departure, or by hops."""
    if measure == _EARLIEST:
        return bool(arcs.arrives[arc] < arcs.arrives[rival])
    if measure != _FASTEST:
        return False
    own = arcs.arrives[arc] - arcs.leaves[visits[arc, FIRST]]
    other = arcs.arrives[rival] - arcs.leaves[visits[rival, FIRST]]
    return bool(own < other or (own == other and visits[arc, DEPTH] < visits[rival, DEPTH]))


@inlined
def _first_to_follow(arcs: _Leaving, vertex: int, now: Any, strict: bool) -> int:
    low, high = arcs.first[vertex], arcs.first[vertex + 1]
    while low < high:
        middle = (low + high) >> 1
        if arcs.leaves[middle] < now or (strict and arcs.leaves[middle] == now):
            low = middle + 1
        else:
            high = middle
    return int(low)


@in_place
def _next_unvisited(unvisited: Int32s, arc: int) -> int:
    while unvisited[arc] != arc:
        unvisited[arc] = unvisited[unvisited[arc]]
        arc = unvisited[arc]
    return arc


@kernel
def _arcs_up_to(visits: Int32s, last: int) -> Int64s:
    arcs = np.empty(0 if last == NONE else visits[last, DEPTH], np.int64)
    for position in range(len(arcs) - 1, -1, -1):
        arcs[position] = last
        last = visits[last, _PARENT]
    return arcs
