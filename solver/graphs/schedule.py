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

from solver.compiled import Array, kernel
from solver.graphs.equal_weights import EDGE, HEAD, TAIL, order_ties
from solver.names import read_only
from solver.sorting import sort_by_key, sort_keys

_SAMPLE_SIZE = 4096


class EdgeArrays(NamedTuple):
    """All that sorting needs of a graph. The fields are those of `GraphModel`."""

    tails: Array
    heads: Array
    weights: Array
    vertex_count: int
    directed: bool
    vertex_weights: Array | None


class Schedule:
    """Sorts in two stages, the second only if a block asks for it.

    A random graph joins all pairs with its lightest 3 n ln n edges, so on a dense, well-mixed graph
    the blocks end early and most edges are never sorted.
    """

    def __init__(self, graph: EdgeArrays, strict: bool) -> None:
        self._graph = graph
        self._strict = strict
        self._cut = _first_stage_cut(graph.weights, graph.vertex_count)
        self._stages: list[Array | None] = [None] if self._cut is None else [None, None]
        self._locks = [Lock() for _ in self._stages]

    def steps(self, not_before: float | None = None, not_after: float | None = None) -> Iterator[Array]:
        """The steps whose weights lie in the closed range, stage by stage."""
        weights = self._graph.weights

        def weight_of(edge: int) -> float:
            return weights.item(edge)  # type: ignore[no-any-return]

        for number in range(len(self._stages)):
            steps = self._stage(number)
            edges = steps[:, EDGE]
            start = 0 if not_before is None else bisect_left(edges, not_before, key=weight_of)
            stop = len(steps) if not_after is None else bisect_right(edges, not_after, key=weight_of)
            yield steps[start:stop]
            if stop < len(steps):
                return

    def _stage(self, number: int) -> Array:
        with self._locks[number]:
            steps = self._stages[number]
            if steps is None:
                steps = self._stages[number] = self._build(number)
            return steps

    def _build(self, number: int) -> Array:
        graph = self._graph
        if self._cut is None:
            edges = np.arange(len(graph.weights), dtype=np.uint32)
        else:
            chosen = graph.weights > self._cut if number else graph.weights <= self._cut
            edges = np.flatnonzero(chosen).astype(np.uint32)
        arcs, tied = sorted_arcs(graph, edges, self._strict)
        return order_ties(arcs, tied, graph.vertex_count, self._strict)[0] if tied.any() else arcs


def sorted_arcs(graph: EdgeArrays, edges: Array, strict: bool) -> tuple[Array, Array]:
    """The ways to travel `edges` as rows (tail, head, edge) by weight, and where a weight repeats."""
    if graph.vertex_weights is not None:
        return _vertex_weighted_arcs(graph, graph.vertex_weights, edges, strict)
    tied = sort_by_key(read_only(sort_keys(graph.weights)), edges)
    return _gather_arcs(graph.tails, graph.heads, edges, tied, graph.directed)


def _vertex_weighted_arcs(graph: EdgeArrays, heights: Array, edges: Array, strict: bool) -> tuple[Array, Array]:
    """An edge can be travelled only towards an end that is no lighter, and weighs what that end does."""
    sort_by_key(read_only(sort_keys(graph.weights)), edges)
    arcs, _ = _gather_arcs(graph.tails, graph.heads, edges, np.zeros(len(edges), np.bool_), graph.directed)
    left, entered = heights[arcs[:, TAIL]], heights[arcs[:, HEAD]]
    usable = left < entered if strict else left <= entered
    entered = entered[usable]
    tied = np.zeros(len(entered), np.bool_)
    tied[1:] = entered[1:] == entered[:-1]
    return arcs[usable], tied


@kernel
def _gather_arcs(tails: Array, heads: Array, edges: Array, tied: Array, directed: bool) -> tuple[Array, Array]:
    if directed:
        arcs = np.empty((len(edges), 3), np.uint32)
        for position in range(len(edges)):
            edge = edges[position]
            arcs[position, TAIL], arcs[position, HEAD], arcs[position, EDGE] = tails[edge], heads[edge], edge
        return arcs, tied
    arcs, arc_tied = np.empty((2 * len(edges), 3), np.uint32), np.ones(2 * len(edges), np.bool_)
    for position in range(len(edges)):
        edge, there, back = edges[position], 2 * position, 2 * position + 1
        arcs[there, TAIL], arcs[there, HEAD], arcs[there, EDGE] = tails[edge], heads[edge], edge
        arcs[back, TAIL], arcs[back, HEAD], arcs[back, EDGE] = heads[edge], tails[edge], edge
        arc_tied[there] = tied[position]
    return arcs, arc_tied


def _first_stage_cut(weights: Array, vertex_count: int) -> np.number | None:
    """A weight with about 4 n ln n edges below it, if that leaves a second stage worth having."""
    wanted = 4 * vertex_count * math.log(vertex_count + 1)
    if len(weights) < max(2 * wanted, _SAMPLE_SIZE):
        return None
    sample = np.sort(weights[:: len(weights) // _SAMPLE_SIZE])
    cut: np.number = sample[int(len(sample) * wanted / len(weights)) + 8]
    return cut
