"""What is said about pairs of a graph and their paths, as dicts that are ready for JSON."""

from collections.abc import Callable, Iterable, Iterator
from typing import Annotated, NotRequired, TypeVar

import numpy as np
from typing_extensions import TypedDict

from solver.graphs.measures.task import GraphTask
from solver.graphs.model.graph import GraphModel
from solver.graphs.queries.paths import PathFinder
from solver.graphs.routing.paths import check_path_edges, vertices_along
from solver.kernels.arrays import Cells, Int64s, UInt32s
from solver.kernels.cells import UNREACHED
from solver.kernels.sorting import sort_keys
from solver.runtime.cancellation import building, checkpoint
from solver.runtime.json_stream import PIECE_ITEMS, cut_at, list_of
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


def opt_answer(task: GraphTask, source: int, target: int, cell: int) -> PairOpt:
    """OPT for one pair, from its cell of the matrix."""
    found = cell != int(UNREACHED)
    return {
        "from": task.sources.names.text(source),
        "to": task.targets.names.text(target),
        "reachable": found or source == target,
        "opt": task.scale.json(task.value(cell)) if found else None,
    }


def path_answer(task: GraphTask, source: int, target: int, edges: UInt32s) -> PairPath:
    """OPT and a path for one pair, from the path's edges. There are none if there is no path."""
    graph = task.graph
    opt = opt_answer(task, source, target, task.cell_of(edges))
    vertices = vertices_along(graph, source, edges)

    def names(piece: slice) -> list[str]:
        return list(map(graph.names.text, vertices[piece].tolist()))

    def named_edges(piece: slice) -> list[Edge]:
        ends = names(slice(piece.start, piece.stop + 1))
        return [_edge(graph, *named) for named in zip(edges[piece].tolist(), ends, ends[1:], strict=False)]

    vertex_count = len(vertices) if opt["reachable"] else 0
    return {**opt, "vertices": list_of(vertex_count, names), "edges": list_of(len(edges), named_edges)}


def reachable_answer(task: GraphTask, row: Cells, offset: int, limit: int | None) -> ReachablePage:
    """A page of the vertices that a whole row reaches, the best OPT first."""
    targets = np.flatnonzero(row != UNREACHED)
    values = task.values(row[targets])
    page = np.argsort(values if task.lower_is_better else ~sort_keys(values), kind="stable")[offset:][:limit]

    def items(piece: slice) -> list[ReachableVertex]:
        names = task.targets.names.texts.gather(targets[page[piece]])
        opts = task.scale.json_list(values[page[piece]])
        return [{"to": name, "opt": opt} for name, opt in zip(names, opts, strict=True)]

    return {"items": list_of(len(page), items), "total": len(targets)}


def _edge(graph: GraphModel, index: int, tail: str, head: str) -> Edge:
    edge: Edge = {"index": index, "from": tail, "to": head, "weight": graph.scale.json(graph.weights.item(index))}
    if graph.arrivals is not None:
        edge["arrival"] = graph.scale.json(graph.arrivals.item(index))
    return edge


Item = TypeVar("Item")
RowReader = Callable[[UInt32s], Iterable[tuple[UInt32s, Cells]]]
"""From sources to blocks of them, each with its whole rows."""

_NO_EDGES = np.empty(0, np.uint32)


class SolvedPairs:
    """The answers for many pairs. They are held as arrays until they are sent, in four bytes for each edge."""

    def __init__(self, task: GraphTask, sources: UInt32s, targets: UInt32s, rows_of: RowReader) -> None:
        self._task = task
        self._sources = sources
        self._targets = targets
        self._rows_of = rows_of
        self._by_source = np.argsort(sources, kind="stable")

    def opts(self) -> list[PairOpt]:
        """In the order asked."""
        cells = np.full(len(self._sources), UNREACHED, np.uint64)

        def fill(source: int, pairs: Int64s, row: Cells) -> None:
            cells[pairs] = row[self._targets[pairs]]

        self._with_rows(fill)
        return _listed(np.ones(len(cells), np.int64), lambda pair: opt_answer(*self._asked(pair), cells.item(pair)))

    def paths(self, shortest: bool, most_edges: int) -> list[PairPath]:
        """The same with paths, which may have so many edges together."""
        finder = PathFinder(self._task, shortest)
        paths = [_NO_EDGES] * len(self._sources)
        edge_count = 0

        def fill(source: int, pairs: Int64s, row: Cells | None = None) -> None:
            nonlocal edge_count
            edges_to = finder.paths_from(source, row)
            for pair in pairs.tolist():
                checkpoint()
                paths[pair] = edges_to(self._targets.item(pair))
                edge_count += len(paths[pair])
                check_path_edges(edge_count, most_edges)

        if finder.uses_rows:
            self._with_rows(fill)
        else:
            for source, pairs in self._pairs_from(np.unique(self._sources)):
                fill(source, pairs)
        sizes = np.array([1 + len(path) for path in paths], np.int64)
        return _listed(sizes, lambda pair: path_answer(*self._asked(pair), paths[pair]))

    def _with_rows(self, fill: Callable[[int, Int64s, Cells], None]) -> None:
        """Call it for each source, with its pairs and its whole row."""
        for sources, rows in self._rows_of(np.unique(self._sources)):
            with building():
                for number, (source, pairs) in enumerate(self._pairs_from(sources)):
                    fill(source, pairs, rows[number])
            del rows  # before the work may pause

    def _pairs_from(self, sources: UInt32s) -> Iterator[tuple[int, Int64s]]:
        ordered = self._sources[self._by_source]
        starts, ends = (ordered.searchsorted(sources, side).tolist() for side in ("left", "right"))
        for source, start, end in zip(sources.tolist(), starts, ends, strict=True):
            yield source, self._by_source[start:end]

    def _asked(self, pair: int) -> tuple[GraphTask, int, int]:
        return self._task, self._sources.item(pair), self._targets.item(pair)


def _listed(sizes: Int64s, describe: Callable[[int], Item]) -> list[Item]:
    """`sizes` counts each pair and its edges. A piece ends after a few thousand of those together."""
    pairs = range(len(sizes))
    if sizes.sum() <= PIECE_ITEMS:
        return list(map(describe, pairs))
    breaks = np.flatnonzero(np.diff(np.cumsum(sizes) // PIECE_ITEMS)) + 1
    return cut_at([0, *breaks.tolist(), len(pairs)], lambda piece: list(map(describe, pairs[piece])))
