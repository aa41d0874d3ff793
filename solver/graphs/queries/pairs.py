"""The answers for many pairs. They are held as arrays until they are sent."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import TypeVar

import numpy as np

from solver.graphs.measures.task import GraphProblem
from solver.graphs.queries.answers import PairOpt, PairPath, opt_answer, path_answer
from solver.graphs.routing.paths import check_path_edges, edges_between
from solver.kernels.cells import UNREACHED
from solver.kernels.compiled import Array
from solver.runtime.cancellation import building, checkpoint
from solver.runtime.long_lists import PIECE_ITEMS, LongList

Item = TypeVar("Item")

_NO_EDGES = np.empty(0, np.uint32)


class SolvedPairs:
    """`most_path_edges` asks for paths, each edge of which takes four bytes here."""

    def __init__(self, problem: GraphProblem, sources: Array, targets: Array, most_path_edges: int | None) -> None:
        self._problem = problem
        self._sources = sources
        self._targets = targets
        self._most_path_edges = most_path_edges
        self._by_source = np.argsort(sources, kind="stable")
        self._cells = np.full(len(sources), UNREACHED, np.uint64)
        self._paths = [_NO_EDGES] * len(sources)
        self._path_edges = 0

    def fill(self, blocks: Iterable[tuple[Array, Array]]) -> None:
        """From blocks of sources with their whole rows, in which each of the sources occurs once."""
        for sources, rows in blocks:
            with building():
                self._fill_block(sources, rows)
            del rows  # before the work may pause

    def search(self) -> None:
        """In place of `fill`: paths with the fewest edges, by a search from each source."""
        for source, pairs in self._pairs_from(np.unique(self._sources)):
            self._trace(self._problem.search(source).edges_to, pairs)

    def items(self) -> list[PairOpt] | list[PairPath]:
        """In the order asked."""
        if self._most_path_edges is None:
            return self._listed(lambda pair: opt_answer(self._problem, *self._ends(pair), self._cells.item(pair)))
        return self._listed(lambda pair: path_answer(self._problem, *self._ends(pair), self._paths[pair]))

    def _fill_block(self, sources: Array, rows: Array) -> None:
        for row, (source, pairs) in zip(rows, self._pairs_from(sources), strict=True):
            self._cells[pairs] = row[self._targets[pairs]]
            if self._most_path_edges is not None:
                self._trace(partial(edges_between, self._problem.graph, np.ascontiguousarray(row), source), pairs)

    def _pairs_from(self, sources: Array) -> Iterator[tuple[int, Array]]:
        ordered = self._sources[self._by_source]
        starts, ends = (ordered.searchsorted(sources, side).tolist() for side in ("left", "right"))
        for source, start, end in zip(sources.tolist(), starts, ends, strict=True):
            yield source, self._by_source[start:end]

    def _trace(self, edges_to: Callable[[int], Array], pairs: Array) -> None:
        assert self._most_path_edges is not None
        for pair in pairs.tolist():
            checkpoint()
            self._paths[pair] = edges_to(self._targets.item(pair))
            self._path_edges += len(self._paths[pair])
            check_path_edges(self._path_edges, self._most_path_edges)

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
