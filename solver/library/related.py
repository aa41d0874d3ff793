"""The related tasks of the paper's introduction, each by reduction to APNP.

The products and bottleneck paths take an `algorithm`, which solves the graphs that they build.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solver.graphs.measures.task import GraphTask
from solver.graphs.model.graph import GraphModel
from solver.graphs.model.options import GraphOptions
from solver.graphs.queries.paths import PathFinder
from solver.graphs.routing.paths import Path, named_path
from solver.kernels.arrays import Int64s, Numbers
from solver.kernels.cells import UNREACHED
from solver.library.graph import Graph, model_of
from solver.library.graph_solving import solve
from solver.runtime.errors import InputError, LimitError
from solver.runtime.machine import memory_bytes
from solver.values.names import Name
from solver.values.scales import INTEGER, Weight

Masked = np.ma.MaskedArray[Any, Any]
_NO_EDGE = -1
_BOTTLENECK_BYTES_PER_PAIR = 250


def single_source(graph: Graph, source: Name, strict: bool = False) -> dict[Name, Weight]:
    """SSNP: OPT from `source` to each other vertex that it reaches. One pass over the sorted edges."""
    model = model_of(graph)
    row = GraphTask(model, GraphOptions(strict=strict)).row(model.names.find(source))
    reached = np.flatnonzero(row != UNREACHED)
    weights = map(model.scale.python, model.arrival_times[row[reached]].tolist())
    return dict(zip(model.names.given.gather(reached), weights, strict=True))


def min_le_product(a: ArrayLike, b: ArrayLike, algorithm: str = "auto") -> Masked:
    """C[i, j] = min of b[k, j] over the k with a[i, k] <= b[k, j]; masked where there is no such k."""
    values, left, right = _as_ranks(a, b)
    ranks = _min_le(left, right, algorithm)
    return np.ma.MaskedArray(values[ranks], ranks == _NO_EDGE)


def max_min_product(a: ArrayLike, b: ArrayLike, algorithm: str = "auto") -> Numbers:
    """C[i, j] = max over k of min(a[i, k], b[k, j])."""
    values, left, right = _as_ranks(a, b)
    product: Numbers = values[_max_min(left, right, algorithm)]
    return product


class Bottlenecks:
    """For each pair, the most that the lightest edge of a path can weigh. `solver.bottleneck_paths` makes it."""

    def __init__(self, graph: GraphModel, values: Numbers, ranks: Int64s) -> None:
        self._graph, self._values, self._ranks = graph, values, ranks

    def opt(self, source: Name, target: Name) -> Weight | None:
        """None if there is no path, and from a vertex to itself."""
        rank = self._ranks[self._graph.names.find(source), self._graph.names.find(target)]
        return None if rank == _NO_EDGE else self._graph.scale.python(self._values.item(rank))

    def path(self, source: Name, target: Name) -> Path | None:
        """A simple path with that bottleneck: any path over the edges that weigh at least as much."""
        graph = self._graph
        start, end = graph.names.find(source), graph.names.find(target)
        rank = self._ranks[start, end]
        wide = graph.weights >= self._values[rank] if rank != _NO_EDGE else np.zeros(graph.edge_count, np.bool_)
        marked = GraphModel(graph.names, graph.tails, graph.heads, wide.astype(np.int64), INTEGER, graph.directed)
        finder = PathFinder(GraphTask(marked, GraphOptions(not_before=1)), shortest=False)
        return named_path(graph, start, end, finder.paths_from(start)(end))

    def matrix(self) -> Masked:
        """In the order of `graph.vertices`, masked where there is no value."""
        values = np.append(self._values, 0)[self._ranks]
        return np.ma.MaskedArray(self._graph.scale.array(values), self._ranks == _NO_EDGE)


def bottleneck_paths(graph: Graph, algorithm: str = "auto") -> Bottlenecks:
    """APBP: the closure of the weight matrix under the (max, min) product, by at most log n squarings."""
    model = model_of(graph)
    count = model.vertex_count
    if model.vertex_weights is not None:
        raise InputError("Bottleneck paths need weights on edges, not on vertices.")
    if model.arrivals is not None:
        raise InputError("Durations mean nothing to bottleneck paths. Build the graph without them.")
    if _BOTTLENECK_BYTES_PER_PAIR * count**2 > memory_bytes():
        raise LimitError(f"Bottleneck paths of {count:,} vertices need more memory than this machine has.")
    values, ranks = np.unique(model.weights, return_inverse=True)
    widths = np.full((count, count), _NO_EDGE)
    np.maximum.at(widths, (model.tails, model.heads), ranks)
    widths = widths if model.directed else np.maximum(widths, widths.T)
    while (widths != _NO_EDGE).any():
        wider = np.maximum(widths, _max_min(widths, widths, algorithm))
        if np.array_equal(wider, widths):
            break
        widths = wider
    np.fill_diagonal(widths, _NO_EDGE)
    return Bottlenecks(model, values, widths)


def _min_le(left: Int64s, right: Int64s, algorithm: str) -> Int64s:
    """Three layers of vertices: a non-decreasing path i -> k -> j is a k with left[i, k] <= right[k, j]."""
    (height, inner), width = left.shape, right.shape[1]
    (rows, into), (out_of, columns) = np.nonzero(left != _NO_EDGE), np.nonzero(right != _NO_EDGE)
    graph = Graph.from_arrays(
        np.concatenate([rows, height + out_of]),
        np.concatenate([height + into, height + inner + columns]),
        np.concatenate([left[rows, into], right[out_of, columns]]),
        vertices=range(height + inner + width),
    )
    result = solve(graph, algorithm, sources=range(height), targets=range(height + inner, height + inner + width))
    ranks: Int64s = result.matrix().filled(_NO_EDGE)
    return ranks


def _max_min(left: Int64s, right: Int64s, algorithm: str) -> Int64s:
    """Two (min, <=) products in reversed order: one where `right` has the lesser entry, one where `left` has."""
    top = max(left.max(), right.max())

    def reverse(ranks: Int64s) -> Int64s:
        return np.where(ranks == _NO_EDGE, _NO_EDGE, top - ranks)

    left, right = reverse(left), reverse(right)
    product: Int64s = np.maximum(
        reverse(_min_le(left, right, algorithm)), reverse(_min_le(right.T, left.T, algorithm)).T
    )
    return product


def _as_ranks(a: ArrayLike, b: ArrayLike) -> tuple[Numbers, Int64s, Int64s]:
    """Only order matters, and ranks let the matrices hold infinities."""
    left, right = np.asarray(a), np.asarray(b)
    if left.ndim != 2 or right.ndim != 2 or left.shape[1] != right.shape[0] or 0 in (left.size, right.size):
        raise InputError(f"Matrices of the shapes {left.shape} and {right.shape} have no product.")
    entries = np.concatenate([left.ravel(), right.ravel()])
    if entries.dtype.kind not in "biuf" or np.isnan(entries).any():
        raise InputError("The matrices must hold real numbers, and no NaN.")
    values, ranks = np.unique(entries, return_inverse=True)
    return values, ranks[: left.size].reshape(left.shape), ranks[left.size :].reshape(right.shape)
