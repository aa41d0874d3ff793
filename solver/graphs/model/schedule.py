"""A graph's edges as steps, in an order where one pass finds every non-decreasing path.

The order depends on the graph and `strict` alone, so a source gets the same paths in any block, and
from the one-source scan.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from threading import Lock
from typing import NamedTuple

import numpy as np

from solver.graphs.model.equal_weights import EDGE, HEAD, LINES_AHEAD, TAIL, order_ties
from solver.graphs.model.packing import EdgePacking
from solver.kernels.allocation import aligned_array
from solver.kernels.arrays import Bools, Numbers, UInt32s
from solver.kernels.bitsets import prefetch
from solver.kernels.compiled import in_place, unsigned
from solver.kernels.sorting import order_by, sort_keys

_SAMPLE_SIZE = 4096
_EDGES_AHEAD, _ENDS_A_LINE = 32, 16


class EdgeArrays(NamedTuple):
    """All that sorting needs of a graph. The fields are those of `GraphModel`."""

    tails: UInt32s
    heads: UInt32s
    weights: Numbers
    vertex_count: int
    directed: bool
    vertex_weights: Numbers | None


class Schedule:
    """Sorts in two stages, the second only if a block asks for it.

    A random graph joins all pairs with its lightest 3 n ln n edges, so on a dense, well-mixed graph
    the blocks end early and most edges are never sorted.
    """

    def __init__(self, graph: EdgeArrays, packing: EdgePacking, strict: bool) -> None:
        self._graph = graph
        self._strict = strict
        self._cut = _first_stage_cut(graph.weights, graph.vertex_count, packing)
        self._stages: list[UInt32s | None] = [None] if self._cut is None else [None, None]
        self._locks = [Lock() for _ in self._stages]

    def steps(self, not_before: float | None = None, not_after: float | None = None) -> Iterator[UInt32s]:
        """The steps whose weights lie in the closed range, stage by stage."""
        weights = self._graph.weights

        def weight_of(edge: int) -> float:
            return weights.item(edge)

        for number in range(len(self._stages)):
            steps = self._stage(number)
            edges = steps[:, EDGE]
            start = 0 if not_before is None else bisect_left(edges, not_before, key=weight_of)
            stop = len(steps) if not_after is None else bisect_right(edges, not_after, key=weight_of)
            yield steps[start:stop]
            if stop < len(steps):
                return

    def _stage(self, number: int) -> UInt32s:
        with self._locks[number]:
            steps = self._stages[number]
            if steps is None:
                steps = self._stages[number] = self._build(number)
            return steps

    def _build(self, number: int) -> UInt32s:
        graph = self._graph
        edges = None
        if self._cut is not None:
            chosen = graph.weights > self._cut if number else graph.weights <= self._cut
            edges = aligned_array((int(np.count_nonzero(chosen)) + 1,), np.uint32)
            _list_marked(chosen, edges)
            edges = edges[:-1]
        arcs, tied = sorted_arcs(graph, edges, self._strict)
        return order_ties(arcs, tied, graph.vertex_count, self._strict)[0] if tied.any() else arcs


def sorted_arcs(graph: EdgeArrays, edges: UInt32s | None, strict: bool) -> tuple[UInt32s, Bools]:
    """The ways to travel some edges as rows (tail, head, edge) by weight, and where a weight repeats.

    edges: is sorted on the way. None means all.
    """
    if graph.vertex_weights is not None:
        return _vertex_weighted_arcs(graph, graph.vertex_weights, edges, strict)
    return _arcs_of(graph, *order_by(sort_keys(graph.weights), edges))


def _vertex_weighted_arcs(
    graph: EdgeArrays, heights: Numbers, edges: UInt32s | None, strict: bool
) -> tuple[UInt32s, Bools]:
    """An edge can be travelled only towards an end that is no lighter, and weighs what that end does."""
    arcs, _ = _arcs_of(graph, *order_by(sort_keys(graph.weights), edges))
    left, entered = heights[arcs[:, TAIL]], heights[arcs[:, HEAD]]
    usable = left < entered if strict else left <= entered
    entered = entered[usable]
    tied = np.zeros(len(entered), np.bool_)
    tied[1:] = entered[1:] == entered[:-1]
    return arcs[usable], tied


def _arcs_of(graph: EdgeArrays, edges: UInt32s, tied: Bools) -> tuple[UInt32s, Bools]:
    """The two ways of an undirected edge stand side by side, and tie."""
    ways = 1 if graph.directed else 2
    arcs = aligned_array((ways * len(edges), 3), np.uint32)
    _gather_arcs(graph.tails, graph.heads, edges, graph.directed, arcs)
    if graph.directed:
        return arcs, tied
    arc_tied = np.ones(len(arcs), np.bool_)
    arc_tied[::2] = tied
    return arcs, arc_tied


@in_place
def _gather_arcs(tails: UInt32s, heads: UInt32s, edges: UInt32s, directed: bool, arcs: UInt32s) -> None:
    for position in range(len(edges)):
        later_line = edges[unsigned(min(position + _EDGES_AHEAD, len(edges) - 1))] // _ENDS_A_LINE
        prefetch(tails, later_line)
        prefetch(heads, later_line)
        edge = edges[position]
        there = position if directed else 2 * position
        prefetch(arcs[there], LINES_AHEAD)
        arcs[there, TAIL], arcs[there, HEAD], arcs[there, EDGE] = tails[edge], heads[edge], edge
        if not directed:
            arcs[there + 1, TAIL], arcs[there + 1, HEAD], arcs[there + 1, EDGE] = heads[edge], tails[edge], edge


@in_place
def _list_marked(marks: Bools, indices: UInt32s) -> None:
    """It takes no branch, and so needs room for one index more."""
    count = np.uint64(0)
    for index in range(len(marks)):
        indices[count] = index
        count += np.uint64(marks[index])


def _first_stage_cut(weights: Numbers, vertex_count: int, packing: EdgePacking) -> np.number | None:
    """A weight with about 4 n ln n edges below it, if that leaves a second stage that blocks may not need."""
    wanted = 4 * vertex_count * math.log(vertex_count + 1)
    if len(weights) < max(2 * wanted, _SAMPLE_SIZE):
        return None
    if packing.entering_counts.min() * wanted < len(weights):  # no block ends before each vertex has been entered
        return None
    sample = np.sort(weights[:: len(weights) // _SAMPLE_SIZE])
    cut: np.number = sample[int(len(sample) * wanted / len(weights)) + 8]
    return cut
