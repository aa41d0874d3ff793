"""A graph's matrix by one of the paper's algorithms."""

from dataclasses import replace

import numpy as np

from solver.graphs.measures.task import GraphTask
from solver.graphs.model.graph import GraphModel
from solver.graphs.model.options import GraphOptions
from solver.kernels.arrays import UInt32s
from solver.matrix.task import Block, Cost, MemoryLimitError, Progress, no_progress
from solver.paper.division import Prefix, default_threshold, divide
from solver.paper.duan_jin_wu import duan_jin_wu, extra_bytes
from solver.paper.durations import split_edges, split_size
from solver.paper.dynamic_strings import strings_bytes
from solver.paper.naive import naive
from solver.paper.ranked_edges import RankedEdges, rank_edges
from solver.paper.undirected_basic import undirected_basic
from solver.paper.undirected_strings import undirected_strings
from solver.runtime.errors import InputError
from solver.runtime.lazy import cached_property

_WITHOUT_THRESHOLD = {"naive": naive, "undirected-basic": undirected_basic, "undirected-strings": undirected_strings}
_PAIR_BYTES = 20
_EDGE_BYTES = 120
_SECONDS_A_RELAXATION = 2e-8
_SECONDS_TO_DIVIDE_AN_EDGE = 1e-4  # at worst, with a low threshold


class PaperTask(GraphTask):
    def __init__(self, graph: GraphModel, options: GraphOptions) -> None:
        super().__init__(graph, options)
        self._undirected = self.algorithm.startswith("undirected")
        others = "Use `sweep`, `naive` or `duan-jin-wu`."
        if self._undirected and graph.directed:
            raise InputError(f"`{self.algorithm}` needs an undirected graph. {others}")
        if self._undirected and graph.vertex_weights is not None:
            raise InputError(f"Vertex weights give edges a direction, which `{self.algorithm}` cannot take. {others}")
        if self._undirected and graph.arrivals is not None:
            raise InputError(f"`{self.algorithm}` cannot take edges with durations. {others}")
        if self._undirected and self.strict:
            raise InputError(f"`{self.algorithm}` cannot take `strict`. {others}")
        self._vertex_count, self._edge_count = split_size(graph)
        if self.algorithm == "duan-jin-wu":
            self.threshold = self.threshold or default_threshold(self._vertex_count)
            self.resolved = replace(self.resolved, threshold=self.threshold)

    @property
    def block_height(self) -> int:
        """All sources at once, as in the paper."""
        return max(1, len(self.sources))

    def whole_rows(
        self, sources: UInt32s, progress: Progress = no_progress, room: UInt32s | None = None, packed: bool = False
    ) -> Block:
        progress(0)
        if self.threshold is not None:
            block = duan_jin_wu(self._edges, self._division, self._vertex_count, sources, progress, self.threshold)
        else:
            block = _WITHOUT_THRESHOLD[self.algorithm](self._edges, self._vertex_count, sources, progress)
        return Block(np.ascontiguousarray(block.cells[:, : self.graph.vertex_count]), block.counters)

    def prepare(self) -> None:
        _ = self._edges

    def cost(self) -> Cost:
        rows, count = len(self.sources), self._vertex_count
        relaxing = rows * self._edge_count * _SECONDS_A_RELAXATION
        dividing = 0 if self.threshold is None else self._edge_count * _SECONDS_TO_DIVIDE_AN_EDGE
        strings = strings_bytes(count, rows) if self.algorithm == "undirected-strings" else 0
        working = _PAIR_BYTES * rows * count + strings + _EDGE_BYTES * self._edge_count
        return super().cost().plus(seconds=relaxing + dividing)._replace(working_bytes=working)

    def check_limits(self, memory: int) -> None:
        needed = self.cost().working_bytes
        if needed <= memory and self.threshold is not None:
            needed += extra_bytes(self._edges, self._division, len(self.sources), self._vertex_count, self.threshold)
        if needed > memory:
            raise MemoryLimitError(
                f"`{self.algorithm}` may need more than the {memory / 2**30:,.1f} GiB that there is. "
                "Use `sweep`, which works in small blocks, or narrow `sources`."
            )

    @cached_property
    def _division(self) -> Prefix:
        assert self.threshold is not None
        return divide(self._edges, self._vertex_count, self.threshold)

    @cached_property
    def _edges(self) -> RankedEdges:
        if self.graph.arrivals is None:
            return rank_edges(self.graph, self.strict, self.not_before, self.not_after, self._undirected)
        split = split_edges(self.graph, self.graph.arrivals, self.not_before, self.not_after)
        edges = rank_edges(split.graph, self.strict, None, None)
        return edges._replace(uploaded=split.uploaded[edges.uploaded])
