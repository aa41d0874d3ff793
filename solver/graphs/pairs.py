"""The answers for many pairs. They are held as arrays until they are sent."""

from collections.abc import Callable, Iterable
from typing import TypeVar

import numpy as np

from solver.compiled import Array
from solver.effort import building, checkpoint
from solver.graphs.answers import PairOpt, PairPath, opt_answer, path_answer
from solver.graphs.model import GraphModel
from solver.graphs.paths import check_path_edges, edges_between
from solver.long_lists import PIECE_ITEMS, LongList
from solver.matrix.cells import UNREACHED

Item = TypeVar("Item")

_NO_EDGES = np.empty(0, np.uint32)


class SolvedPairs:
    """`most_path_edges` asks for paths, each edge of which takes four bytes here."""

    def __init__(self, graph: GraphModel, sources: Array, targets: Array, most_path_edges: int | None) -> None:
        self._graph = graph
        self._sources = sources
        self._targets = targets
        self._most_path_edges = most_path_edges
        self._by_source = np.argsort(sources, kind="stable")
        self._last_edges = np.full(len(sources), UNREACHED, np.uint32)
        self._paths = [_NO_EDGES] * len(sources)
        self._path_edges = 0

    def fill(self, blocks: Iterable[tuple[Array, Array]]) -> None:
        """From blocks of sources with their whole rows, in which each of the sources occurs once."""
        for sources, rows in blocks:
            with building():
                self._fill_block(sources, rows)
            del rows  # before the work may pause

    def items(self) -> list[PairOpt] | list[PairPath]:
        """In the order asked."""
        if self._most_path_edges is None:
            return self._listed(lambda pair: opt_answer(self._graph, *self._ends(pair), self._last_edges.item(pair)))
        return self._listed(lambda pair: path_answer(self._graph, *self._ends(pair), self._paths[pair]))

    def _fill_block(self, sources: Array, rows: Array) -> None:
        ordered = self._sources[self._by_source]
        starts, ends = (ordered.searchsorted(sources, side).tolist() for side in ("left", "right"))
        for row, start, end in zip(rows, starts, ends, strict=True):
            pairs = self._by_source[start:end]
            self._last_edges[pairs] = row[self._targets[pairs]]
            if self._most_path_edges is not None:
                self._trace(np.ascontiguousarray(row), pairs, self._most_path_edges)

    def _trace(self, row: Array, pairs: Array, most_edges: int) -> None:
        for pair in pairs.tolist():
            checkpoint()
            self._paths[pair] = edges_between(self._graph, row, *self._ends(pair))
            self._path_edges += len(self._paths[pair])
            check_path_edges(self._path_edges, most_edges)

    def _ends(self, pair: int) -> tuple[int, int]:
        return self._sources.item(pair), self._targets.item(pair)

    def _listed(self, describe: Callable[[int], Item]) -> list[Item]:
        """A piece ends after a few thousand pairs and edges together."""
        pairs = range(len(self._paths))
        if len(pairs) + self._path_edges <= PIECE_ITEMS:
            return list(map(describe, pairs))
        sizes = np.cumsum([1 + len(path) for path in self._paths])
        breaks = np.flatnonzero(np.diff(sizes // PIECE_ITEMS)) + 1
        return LongList(lambda piece: list(map(describe, pairs[piece])), [0, *breaks.tolist(), len(pairs)])
