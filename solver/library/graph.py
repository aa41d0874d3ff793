"""The library's graph."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

from numpy.typing import ArrayLike

from solver.files.column import Column
from solver.files.foreign import listed_edges, refuse_foreign
from solver.files.records import array_column, edge_columns, object_column
from solver.graphs.model.graph import GraphModel
from solver.graphs.readers.building import build_graph, build_vertex_weighted
from solver.graphs.readers.edge_columns import fourth_field
from solver.graphs.readers.from_objects import graph_from_frame, graph_from_networkx
from solver.runtime.errors import InputError
from solver.values.names import Name
from solver.values.scales import WeightType


class Graph:
    """A weighted graph. Parallel edges, self-loops and negative weights are allowed.

    Build one with `from_edges`, `from_arrays`, `from_frame`, `from_networkx` or `solver.read_graph`.
    Its vertices are the names that occur, in sorted order.
    """

    def __init__(self, model: GraphModel) -> None:
        refuse_foreign(model, "Graph()")
        self._model = model
        self.directed = model.directed
        self.warnings = model.warnings

    @classmethod
    def from_edges(
        cls,
        edges: Iterable[Any],
        directed: bool = True,
        *,
        vertices: Iterable[Name] = (),
        durations: Iterable[Any] | None = None,
    ) -> "Graph":
        """A graph of `(from, to, weight)` triples, or of dicts with those keys.

        Names are text or whole numbers. Weights are all numbers, all datetimes or ISO 8601 text, or
        all clock times (`timedelta`, or text such as "8:05"). `vertices` adds those without edges.
        `durations` has one for each edge: in the weights' unit, or for times in seconds or as `timedelta`.
        They may also be the fourth item of every edge, and dicts may have the key "duration" or "arrival".
        """
        items = listed_edges(edges, 3, "Graph.from_edges")
        fields = ["from", "to", "weight"]
        if durations is None and items:
            fields += fourth_field(items[0], ends=False)
        columns = edge_columns(items, fields, "edges")
        if durations is not None:
            listed = durations if hasattr(durations, "dtype") else list(durations)
            columns.append(_durations_for(columns[0], listed))
        isolated = object_column(list(vertices), "vertices")
        return Graph(build_graph(columns, isolated, directed, ends="arrival" in fields))

    @classmethod
    def from_arrays(
        cls,
        tails: ArrayLike,
        heads: ArrayLike,
        weights: ArrayLike,
        directed: bool = True,
        *,
        vertices: ArrayLike = (),
        durations: ArrayLike | None = None,
    ) -> "Graph":
        """A graph whose edge k goes from `tails[k]` to `heads[k]` and weighs `weights[k]`.

        Pass `vertices=range(n)` to make row i of the matrix vertex i even where some have no edges.
        With `durations`, edge k arrives `durations[k]` after its weight, in units as for `from_edges`.
        """
        for given in tails, heads, weights:
            refuse_foreign(given, "Graph.from_arrays")
        columns = [array_column(tails, "tails"), array_column(heads, "heads"), array_column(weights, "weights")]
        lengths = [len(column.values) for column in columns]
        if len(set(lengths)) > 1:
            raise InputError(f"tails, heads and weights must be equally long, not {lengths}.")
        if durations is not None:
            columns.append(_durations_for(columns[0], durations))
        return Graph(build_graph(columns, array_column(vertices, "vertices"), directed))

    @classmethod
    def from_frame(
        cls,
        frame: Any,
        columns: str | Sequence[str | int] | None = None,
        directed: bool | None = None,
        *,
        ends: bool = False,
    ) -> "Graph":
        """A graph with an edge for each row of a pandas, polars or Arrow frame. Columns are found as in a file.

        columns: from, to, weight and maybe duration, by name or by position from 1.
        directed: true by default, with a warning if the columns' names do not say so, as i and j.
        ends: the fourth column holds each edge's arrival, though its name does not say so.
        """
        return Graph(graph_from_frame(frame, columns, directed, ends))

    @classmethod
    def from_networkx(cls, graph: Any, weight: Hashable | None = None, duration: Hashable | None = None) -> "Graph":
        """The nodes and edges of a NetworkX Graph, DiGraph, MultiGraph or MultiDiGraph, in the order of its `edges`.

        weight: the edges' attribute that holds it. By default the one with a usual name, such as "weight" or "time".
        duration: the attribute that holds how long each edge takes, or by its name when it arrives.
            By default "duration" or "arrival", if there is one. With False, edges take no time.
        """
        return Graph(graph_from_networkx(graph, weight, duration))

    @classmethod
    def from_vertex_weights(
        cls, edges: Iterable[Any], vertex_weights: Mapping[Any, Any], directed: bool = True
    ) -> "Graph":
        """A vertex-weighted graph of `(from, to)` pairs.

        The weights of a path's vertices, the source's included, must not decrease, and OPT is the
        target's weight. In a path, an edge weighs what the vertex that it enters does.
        """
        pairs = listed_edges(edges, 2, "Graph.from_vertex_weights")
        return Graph(build_vertex_weighted(pairs, vertex_weights, object_column([], "vertices"), directed))

    @property
    def vertex_count(self) -> int:
        return self._model.vertex_count

    @property
    def edge_count(self) -> int:
        return self._model.edge_count

    @property
    def vertices(self) -> list[Name]:
        return self._model.names.given.to_list()

    @property
    def weight_type(self) -> WeightType:
        return self._model.scale.type

    @property
    def has_durations(self) -> bool:
        return self._model.arrivals is not None

    def __repr__(self) -> str:
        kind = "directed" if self.directed else "undirected"
        return f"<Graph: {kind}, {self.vertex_count:,} vertices, {self.edge_count:,} edges>"


def _durations_for(tails: Column, durations: Any) -> Column:
    column = array_column(durations, "durations")
    if len(column.values) != len(tails.values):
        raise InputError(
            f"There are {len(tails.values):,} edges and {len(column.values):,} `durations`. Give one each."
        )
    return column


def model_of(graph: Graph) -> GraphModel:
    """What the solver works on. The library's functions call this first."""
    refuse_foreign(graph, "The solver")
    return graph._model
