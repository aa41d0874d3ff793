"""What is said about a graph and its paths, as dicts that are ready for JSON."""

from typing import Annotated, NotRequired

import numpy as np
from typing_extensions import TypedDict

from solver.graphs.measures.task import GraphProblem
from solver.graphs.model.graph import GraphModel
from solver.graphs.routing.paths import vertices_along
from solver.kernels.cells import UNREACHED
from solver.kernels.compiled import Array
from solver.kernels.sorting import sort_keys
from solver.runtime.long_lists import list_of
from solver.runtime.schema import About, Weight

# `from` is a keyword, so the types that have it cannot be written as classes.
Edge = TypedDict(
    "Edge",
    {
        "index": Annotated[int, About("The edge's position in the upload, from 0.", 0)],
        "from": Annotated[str, About(example="A")],
        "to": Annotated[str, About(example="B")],
        "weight": Annotated[Weight, About(example=1)],
        "arrival": NotRequired[Annotated[Weight, About("Only in a graph with durations.")]],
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


def opt_answer(problem: GraphProblem, source: int, target: int, cell: int) -> PairOpt:
    """OPT for one pair, from its cell of the matrix."""
    found = cell != int(UNREACHED)
    return {
        "from": problem.origins.text(source),
        "to": problem.destinations.text(target),
        "reachable": found or source == target,
        "opt": problem.scale.json(problem.value(cell)) if found else None,
    }


def path_answer(problem: GraphProblem, source: int, target: int, edges: Array) -> PairPath:
    """OPT and a path for one pair, from the path's edges. There are none if there is no path."""
    graph = problem.graph
    opt = opt_answer(problem, source, target, problem.cell_of(edges))
    vertices = vertices_along(graph, source, edges)

    def names(piece: slice) -> list[str]:
        return list(map(graph.names.text, vertices[piece].tolist()))

    def named_edges(piece: slice) -> list[Edge]:
        ends = names(slice(piece.start, piece.stop + 1))
        return [_edge(graph, *named) for named in zip(edges[piece].tolist(), ends, ends[1:], strict=False)]

    vertex_count = len(vertices) if opt["reachable"] else 0
    return {**opt, "vertices": list_of(vertex_count, names), "edges": list_of(len(edges), named_edges)}


def reachable_answer(problem: GraphProblem, row: Array, offset: int, limit: int | None) -> ReachablePage:
    """A page of the vertices that a whole row reaches, the best OPT first."""
    targets = np.flatnonzero(row != UNREACHED)
    values = problem.values(row[targets])
    page = np.argsort(values if problem.lower_is_better else ~sort_keys(values), kind="stable")[offset:][:limit]

    def items(piece: slice) -> list[ReachableVertex]:
        names = problem.destinations.texts.gather(targets[page[piece]])
        opts = problem.scale.json_list(values[page[piece]])
        return [{"to": name, "opt": opt} for name, opt in zip(names, opts, strict=True)]

    return {"items": list_of(len(page), items), "total": len(targets)}


def _edge(graph: GraphModel, index: int, tail: str, head: str) -> Edge:
    edge: Edge = {"index": index, "from": tail, "to": head, "weight": graph.scale.json(graph.weights.item(index))}
    if graph.arrivals is not None:
        edge["arrival"] = graph.scale.json(graph.arrivals.item(index))
    return edge
