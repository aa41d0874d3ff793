"""Paths, read backwards from a row of last edges in time proportional to their length."""

from dataclasses import dataclass

from solver.compiled import Array
from solver.graphs.model import GraphModel
from solver.matrix.cells import UNREACHED
from solver.names import Name
from solver.scales import Weight


@dataclass(frozen=True)
class Edge:
    """An edge in the direction travelled. `index` is its position in the input, from 0."""

    index: int
    tail: Name
    head: Name
    weight: Weight


@dataclass(frozen=True)
class Path:
    vertices: list[Name]
    edges: list[Edge]


def trace(graph: GraphModel, last_edges: Array, source: int, target: int) -> tuple[list[int], list[int]]:
    """The vertices and edges from source to target. Both are empty if there is no path.

    last_edges: the source's whole row.
    """
    if source != target and last_edges[target] == UNREACHED:
        return [], []
    vertices = [target]
    edges: list[int] = []
    for _ in range(graph.vertex_count):
        if vertices[-1] == source:
            return vertices[::-1], edges[::-1]
        edge = last_edges.item(vertices[-1])
        edges.append(edge)
        both_ends = graph.tails.item(edge) + graph.heads.item(edge)
        vertices.append(both_ends - vertices[-1])  # the other end, whichever way the edge was travelled
    raise RuntimeError("The last edges form a cycle.")


def named_path(graph: GraphModel, last_edges: Array, source: int, target: int) -> Path | None:
    """The same path as the library shows it: with the names as given, and weights as Python values."""
    vertices, edges = trace(graph, last_edges, source, target)
    if not vertices:
        return None
    names = graph.names.given.gather(vertices).to_list()
    weights = map(graph.scale.python, graph.weights[edges].tolist())
    return Path(names, list(map(Edge, edges, names, names[1:], weights)))
