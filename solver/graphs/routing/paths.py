"""Paths, read backwards from a row of last edges in time proportional to their length."""

from dataclasses import dataclass, field
from itertools import repeat

import numpy as np

from solver.graphs.model.graph import GraphModel
from solver.kernels.allocation import read_only
from solver.kernels.arrays import Int64s, UInt32s
from solver.kernels.cells import UNREACHED
from solver.kernels.compiled import inlined, kernel
from solver.runtime.limits import past_limit
from solver.values.names import Name
from solver.values.scales import Weight


@dataclass(frozen=True)
class Edge:
    """An edge in the direction travelled. `index` is its position in the input, from 0."""

    index: int
    tail: Name
    head: Name
    weight: Weight
    arrival: Weight | None = field(default=None, repr=False)  # in a graph with durations


@dataclass(frozen=True)
class Path:
    vertices: list[Name]
    edges: list[Edge]


def edges_between(graph: GraphModel, last_edges: UInt32s, source: int, target: int) -> UInt32s:
    """The edges from source to target, by the source's whole row. There are none if there is no path."""
    return _edges_between(read_only(last_edges), graph.tails, graph.heads, source, target)


def vertices_along(graph: GraphModel, source: int, edges: UInt32s) -> Int64s:
    return _vertices_along(graph.tails, graph.heads, source, edges)


def check_path_edges(count: int, most: int) -> None:
    if count > most:
        raise past_limit("max_path_edges", count, most, "edges in the paths")


def named_path(graph: GraphModel, source: int, target: int, edges: UInt32s) -> Path | None:
    """A path with the names as given, and weights as Python values. None if it needs edges and has none."""
    if source != target and len(edges) == 0:
        return None
    names = graph.names.given.gather(vertices_along(graph, source, edges)).to_list()
    weights = map(graph.scale.python, graph.weights[edges].tolist())
    arrivals = repeat(None) if graph.arrivals is None else map(graph.scale.python, graph.arrivals[edges].tolist())
    return Path(names, list(map(Edge, edges.tolist(), names, names[1:], weights, arrivals)))


@kernel
def _edges_between(last_edges: UInt32s, tails: UInt32s, heads: UInt32s, source: int, target: int) -> UInt32s:
    length = 0
    vertex = target
    while vertex != source and last_edges[vertex] != UNREACHED:
        vertex = _other_end(tails, heads, last_edges[vertex], vertex)
        length += 1
        if length > len(last_edges):
            raise RuntimeError("The last edges form a cycle.")
    edges = np.empty(length, np.uint32)
    vertex = target
    for position in range(length - 1, -1, -1):
        edges[position] = last_edges[vertex]
        vertex = _other_end(tails, heads, edges[position], vertex)
    return edges


@kernel
def _vertices_along(tails: UInt32s, heads: UInt32s, source: int, edges: UInt32s) -> Int64s:
    vertices = np.empty(len(edges) + 1, np.int64)
    vertices[0] = source
    for position in range(len(edges)):
        vertices[position + 1] = _other_end(tails, heads, edges[position], vertices[position])
    return vertices


@inlined
def _other_end(tails: UInt32s, heads: UInt32s, edge: int, vertex: int) -> int:
    return int(np.int64(tails[edge]) + np.int64(heads[edge]) - vertex)
