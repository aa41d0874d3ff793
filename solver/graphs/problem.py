"""A graph with its options resolved."""

from collections.abc import Iterator
from typing import get_args

import numpy as np

from solver.arithmetic import ceil_div
from solver.compiled import Array
from solver.errors import InputError, shown
from solver.files.values import read_bound
from solver.graphs.model import GraphModel
from solver.graphs.options import Algorithm, GraphOptions
from solver.graphs.sweep import scan, sweep
from solver.matrix.problem import Block, Problem, Progress, no_progress

_ALGORITHMS = get_args(Algorithm)
_SECONDS_TO_PREPARE_AN_EDGE = 2e-7
_SECONDS_A_STEP = 1e-8
_SECONDS_A_CELL = 1e-8


def graph_bytes(graph: GraphModel) -> int:
    """About the memory that a graph takes once it is in use."""
    return (44 if graph.directed else 72) * graph.edge_count + 200 * graph.vertex_count + 8192


class GraphProblem(Problem):
    """A cell is the last edge of an optimal path.

    This class solves by the sweep. `solver.graphs.solve.pose` picks the class for an algorithm.
    """

    value_name = "opt"
    resolved: GraphOptions

    def __init__(self, graph: GraphModel, options: GraphOptions) -> None:
        super().__init__(graph.names, graph.names, graph.scale, options.sources, options.targets)
        if options.algorithm not in _ALGORITHMS:
            known = ", ".join(_ALGORITHMS)
            raise InputError(f"There is no algorithm {shown(options.algorithm)}. Choose one of {known}.")
        self.graph = graph
        self.algorithm = "sweep" if options.algorithm == "auto" else options.algorithm
        if self.algorithm == "sweep":
            self.packing = graph.packing
        self.threshold = _whole_threshold(options)
        self.strict = bool(options.strict)
        self.not_before = read_bound(options.not_before, self.scale, "not_before")
        self.not_after = read_bound(options.not_after, self.scale, "not_after")
        if self.not_before is not None and self.not_after is not None and self.not_before > self.not_after:
            raise InputError("No weight lies between `not_before` and `not_after`. Swap or widen them.")
        self.resolved = self.fill_in(
            options,
            algorithm=self.algorithm,
            threshold=self.threshold,
            strict=self.strict,
            not_before=None if self.not_before is None else self.scale.json(self.not_before),
            not_after=None if self.not_after is None else self.scale.json(self.not_after),
        )

    def whole_rows(
        self, sources: Array, progress: Progress = no_progress, room: Array | None = None, packed: bool = False
    ) -> Block:
        if len(sources) == 1 and not packed:
            return scan(self.stages(), self.graph.vertex_count, int(sources[0]))
        packing = self.graph.packing if packed else None
        return sweep(self.stages(), self.graph.vertex_count, sources, self.strict, room, packing)

    def estimated_seconds(self) -> float:
        blocks = ceil_div(len(self.sources), self.block_height)
        an_edge = _SECONDS_TO_PREPARE_AN_EDGE + blocks * _SECONDS_A_STEP
        cells = len(self.sources) * self.graph.vertex_count
        return self.graph.edge_count * an_edge + cells * _SECONDS_A_CELL

    def held_bytes(self) -> int:
        return graph_bytes(self.graph)

    def stages(self) -> Iterator[Array]:
        """The edges within the bounds, in the order that a pass takes them."""
        return self.graph.schedule(self.strict).steps(self.not_before, self.not_after)

    def values(self, cells: Array) -> Array:
        weights = self.graph.weights
        return weights.take(cells, mode="clip") if len(weights) else np.zeros(cells.shape, weights.dtype)


def _whole_threshold(options: GraphOptions) -> int | None:
    if options.threshold is None:
        return None
    if options.algorithm != "duan-jin-wu":
        raise InputError("Only `duan-jin-wu` takes a `threshold`. Choose that algorithm, or leave it out.")
    if not 1 <= options.threshold < 2**31:
        raise InputError("`threshold` must be at least 1, and below 2,147,483,648.")
    return int(options.threshold)
