"""What is said about a graph and its paths, as dicts that are ready for JSON."""

from typing import Annotated

import numpy as np
from typing_extensions import TypedDict

from solver.compiled import Array
from solver.graphs.model import GraphModel
from solver.graphs.paths import vertices_along
from solver.long_lists import list_of
from solver.matrix.cells import UNREACHED
from solver.scales import WeightType
from solver.schema import About, Notice, Weight, listed_warnings

_FIRST_EDGES = 3

# `from` is a keyword, so the types that have it cannot be written as classes.
Edge = TypedDict(
    "Edge",
    {
        "index": Annotated[int, About("The edge's position in the upload, from 0.", 0)],
        "from": Annotated[str, About(example="A")],
        "to": Annotated[str, About(example="B")],
        "weight": Annotated[Weight, About(example=1)],
    },
)
PairOpt = TypedDict(
    "PairOpt",
    {
        "from": Annotated[str, About(example="A")],
        "to": Annotated[str, About(example="C")],
        "reachable": bool,
        "opt": Annotated[Weight | None, About(example=2)],
    },
)


class PairPath(PairOpt):
    vertices: Annotated[list[str], About(example=["A", "B", "C"])]
    edges: list[Edge]


class ReachableVertex(TypedDict):
    to: Annotated[str, About(example="B")]
    opt: Annotated[Weight, About(example=1)]


class ReachablePage(TypedDict):
    items: list[ReachableVertex]
    total: int


class GraphFacts(TypedDict):
    vertex_count: Annotated[int, About(example=4)]
    edge_count: Annotated[int, About(example=2)]
    directed: bool
    weight_type: WeightType
    first_edges: Annotated[list[Edge], About("The first three, as read: check that the columns are right.")]
    warnings: list[Notice]


def facts_of(graph: GraphModel) -> GraphFacts:
    """How the graph was read."""
    # Gathered, since `Names.text` would first list every name of a large graph.
    tails = graph.names.texts.gather(graph.tails[:_FIRST_EDGES])
    heads = graph.names.texts.gather(graph.heads[:_FIRST_EDGES])
    weights = graph.scale.json_list(graph.weights[:_FIRST_EDGES])
    return {
        "vertex_count": graph.vertex_count,
        "edge_count": graph.edge_count,
        "directed": graph.directed,
        "weight_type": graph.scale.type,
        "first_edges": [
            {"index": index, "from": tails[index], "to": heads[index], "weight": weight}
            for index, weight in enumerate(weights)
        ],
        "warnings": listed_warnings(graph.warnings),
    }


def opt_answer(graph: GraphModel, source: int, target: int, last_edge: int) -> PairOpt:
    """OPT for one pair, from its cell of the matrix."""
    found = last_edge != int(UNREACHED)
    return {
        "from": graph.names.text(source),
        "to": graph.names.text(target),
        "reachable": found or source == target,
        "opt": _weight_of(graph, last_edge) if found else None,
    }


def path_answer(graph: GraphModel, source: int, target: int, edges: Array) -> PairPath:
    """OPT and a path for one pair, from the path's edges. There are none if there is no path."""
    opt = opt_answer(graph, source, target, edges.item(-1) if len(edges) else int(UNREACHED))
    vertices = vertices_along(graph, source, edges)

    def names(piece: slice) -> list[str]:
        return list(map(graph.names.text, vertices[piece].tolist()))

    def named_edges(piece: slice) -> list[Edge]:
        ends = names(slice(piece.start, piece.stop + 1))
        return [
            {"index": edge, "from": tail, "to": head, "weight": _weight_of(graph, edge)}
            for edge, tail, head in zip(edges[piece].tolist(), ends, ends[1:], strict=False)
        ]

    vertex_count = len(vertices) if opt["reachable"] else 0
    return {**opt, "vertices": list_of(vertex_count, names), "edges": list_of(len(edges), named_edges)}


def reachable_answer(graph: GraphModel, last_edges: Array, offset: int, limit: int | None) -> ReachablePage:
    """A page of the vertices that a whole row reaches, the least OPT first."""
    targets = np.flatnonzero(last_edges != UNREACHED)
    weights = graph.weights[last_edges[targets]]
    page = np.argsort(weights, kind="stable")[offset:][:limit]

    def items(piece: slice) -> list[ReachableVertex]:
        names = graph.names.texts.gather(targets[page[piece]])
        opts = graph.scale.json_list(weights[page[piece]])
        return [{"to": name, "opt": opt} for name, opt in zip(names, opts, strict=True)]

    return {"items": list_of(len(page), items), "total": len(targets)}


def _weight_of(graph: GraphModel, edge: int) -> Weight:
    return graph.scale.json(graph.weights.item(edge))
