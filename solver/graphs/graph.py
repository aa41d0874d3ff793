"""A graph: flat, read-only arrays with names for its vertices."""

from collections.abc import Iterable, Mapping, Sequence
from threading import Lock
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solver.compiled import Array
from solver.errors import InputError, Notice, shown
from solver.files.column import Column
from solver.files.records import array_column, edge_columns, object_column
from solver.files.values import read_names, read_weights
from solver.graphs.packing import EdgePacking
from solver.graphs.schedule import Schedule
from solver.limits import DEFAULT_LIMITS, Limits
from solver.names import Name, Names, lookalike_warnings, number_names, read_only
from solver.scales import Scale, WeightType


class Graph:
    """A weighted graph. Parallel edges, self-loops and negative weights are allowed.

    Build one with `from_edges`, `from_arrays` or `solver.read_graph`. Its vertices are the names that
    occur, in sorted order. Attributes with an underscore are shared inside this project only.
    """

    def __init__(
        self,
        names: Names,
        tails: Array,
        heads: Array,
        weights: Array,
        scale: Scale,
        directed: bool,
        vertex_weights: Array | None = None,
        warnings: Sequence[Notice] = (),
    ) -> None:
        self._names, self._scale = names, scale
        self._tails, self._heads, self._weights = map(read_only, (tails, heads, weights))
        self._vertex_weights = vertex_weights
        self._packing = EdgePacking(self._tails, self._heads, len(names), directed)
        self._schedules: dict[bool, Schedule] = {}
        self._lock = Lock()
        self.directed = directed
        self.warnings = list(warnings)

    @classmethod
    def from_edges(cls, edges: Iterable[Any], directed: bool = True, *, vertices: Iterable[Name] = ()) -> "Graph":
        """A graph of `(from, to, weight)` triples, or of dicts with those keys.

        Names are text or whole numbers. Weights are all numbers, all datetimes or ISO 8601 text, or
        all clock times (`timedelta`, or text such as "8:05"). `vertices` adds those without edges.
        """
        columns = edge_columns(list(edges), ("from", "to", "weight"), "edges")
        return build_graph(columns, object_column(list(vertices), "vertices"), directed)

    @classmethod
    def from_arrays(
        cls,
        tails: ArrayLike,
        heads: ArrayLike,
        weights: ArrayLike,
        directed: bool = True,
        *,
        vertices: ArrayLike = (),
    ) -> "Graph":
        """A graph whose edge k goes from `tails[k]` to `heads[k]` and weighs `weights[k]`.

        Pass `vertices=range(n)` to make row i of the matrix vertex i even where some have no edges.
        """
        columns = [array_column(tails, "tails"), array_column(heads, "heads"), array_column(weights, "weights")]
        lengths = [len(column.values) for column in columns]
        if len(set(lengths)) > 1:
            raise InputError(f"tails, heads and weights must be equally long, not {lengths}.")
        return build_graph(columns, array_column(vertices, "vertices"), directed)

    @classmethod
    def from_vertex_weights(
        cls, edges: Iterable[Any], vertex_weights: Mapping[Any, Any], directed: bool = True
    ) -> "Graph":
        """A vertex-weighted graph of `(from, to)` pairs.

        The weights of a path's vertices, the source's included, must not decrease, and OPT is the
        target's weight. In a path, an edge weighs what the vertex that it enters does.
        """
        return build_vertex_weighted(list(edges), vertex_weights, object_column([], "vertices"), directed)

    @property
    def vertex_count(self) -> int:
        return len(self._names)

    @property
    def edge_count(self) -> int:
        return len(self._tails)

    @property
    def vertices(self) -> list[Name]:
        return self._names.given.to_list()

    @property
    def weight_type(self) -> WeightType:
        return self._scale.type

    def __repr__(self) -> str:
        kind = "directed" if self.directed else "undirected"
        return f"<Graph: {kind}, {self.vertex_count:,} vertices, {self.edge_count:,} edges>"

    def _schedule(self, strict: bool) -> Schedule:
        with self._lock:
            if strict not in self._schedules:
                self._schedules[strict] = Schedule(self, strict)
            return self._schedules[strict]


def build_graph(
    edges: Sequence[Column],
    vertices: Column,
    directed: bool,
    limits: Limits = DEFAULT_LIMITS,
    warnings: Sequence[Notice] = (),
) -> Graph:
    """Check and number the columns from, to and weight."""
    limits.check("max_edges", len(edges[0].values), "edges")
    names, (tails, heads, _) = number_names([read_names(column, limits) for column in (*edges[:2], vertices)])
    limits.check("max_vertices", len(names), "vertices")
    weights, scale = read_weights(edges[2])
    # The caller may change its own array later.
    owned = weights if weights.flags.owndata else np.array(weights)
    return Graph(names, tails, heads, owned, scale, directed, None, [*warnings, *lookalike_warnings(names)])


def build_vertex_weighted(
    edges: list[Any], weights: Mapping[Any, Any], vertices: Column, directed: bool, limits: Limits = DEFAULT_LIMITS
) -> Graph:
    limits.check("max_edges", len(edges), "edges")
    keys = list(weights)
    named = [*edge_columns(edges, ("from", "to"), "edges"), vertices]
    names, (*uses, weighted) = number_names(
        [read_names(column, limits) for column in (*named, object_column(keys, "vertex_weights"))]
    )
    limits.check("max_vertices", len(names), "vertices")
    weight_counts = np.bincount(weighted, minlength=len(names))
    for column, indices in zip(named, uses, strict=True):
        column.refuse(weight_counts[indices] == 0, "has no weight in `vertex_weights`")
    if len(weighted) > len(names):
        raise InputError(f"`vertex_weights` names {shown(names.text(int(weight_counts.argmax())))} twice.")
    given = object_column(list(weights.values()), "vertex_weights").values
    values, scale = read_weights(Column(given, lambda row: f"vertex_weights[{shown(keys[row])}]"))
    heights = values[np.argsort(weighted)]
    tails, heads, _ = uses
    entered = heights[heads] if directed else np.maximum(heights[tails], heights[heads])
    return Graph(names, tails, heads, entered, scale, directed, heights, lookalike_warnings(names))
