"""A graph with its options resolved."""

from typing import get_args

import numpy as np

from solver.graphs.model.directions import direction_doubts
from solver.graphs.model.graph import GraphModel
from solver.graphs.model.options import Algorithm, GraphOptions
from solver.graphs.routing.rules import read_rules, wait_as_given
from solver.graphs.routing.search import DEPTH, FIRST, NONE, Tree, search
from solver.graphs.routing.sweeper import Sweeper
from solver.kernels.arrays import Cells, Ints, Numbers, UInt32s
from solver.kernels.cells import UNREACHED
from solver.kernels.ledger import write_cells
from solver.matrix.axes import Axis
from solver.matrix.task import Block, Cost, MatrixTask, Progress, block_bytes, no_progress
from solver.runtime.arithmetic import ceil_div
from solver.runtime.errors import InputError, shown
from solver.runtime.lazy import cached_property

_ALGORITHMS = get_args(Algorithm)
_SECONDS_TO_PREPARE_AN_EDGE = 2e-7
SECONDS_A_STEP = 1e-8
_SECONDS_A_CELL = 1e-8
_OTHER_SLOWDOWN = 10  # of durations, waiting and the other measures, roughly
_TIMELINE_BYTES = 100
_SET_BYTES = 64


def graph_bytes(graph: GraphModel) -> int:
    """About the memory that a graph takes once it is in use."""
    an_edge = (44 if graph.directed else 72) + (0 if graph.arrivals is None else 8)
    return an_edge * graph.edge_count + 200 * graph.vertex_count + 8192


class GraphTask(MatrixTask):
    """Earliest arrivals by the sweep. A cell is the last edge of an optimal path.

    `solver/library/graph_tasks.py` picks a subclass for another algorithm or measure.
    """

    value_name = "opt"
    resolved: GraphOptions
    _cell_type: type = np.uint32

    def __init__(self, graph: GraphModel, options: GraphOptions) -> None:
        axes = Axis("sources", graph.names, options.sources), Axis("targets", graph.names, options.targets)
        super().__init__(*axes, graph.scale)
        if options.algorithm not in _ALGORITHMS:
            known = ", ".join(_ALGORITHMS)
            raise InputError(f"There is no algorithm {shown(options.algorithm)}. Choose one of {known}.")
        self.graph = graph
        self.warnings = direction_doubts(graph.warnings)
        self.algorithm = "sweep" if options.algorithm == "auto" else options.algorithm
        if self.algorithm == "sweep" and options.measure == "earliest_arrival":
            self.packing = graph.packing
        self.threshold = _whole_threshold(options)
        self.rules = read_rules(options, graph.scale)
        self.strict, self.not_before, self.not_after, max_wait = self.rules
        self.resolved = self.fill_in(
            options,
            algorithm=self.algorithm,
            threshold=self.threshold,
            strict=self.strict,
            not_before=None if self.not_before is None else graph.scale.json(self.not_before),
            not_after=None if self.not_after is None else graph.scale.json(self.not_after),
            max_wait=wait_as_given(max_wait, graph.scale),
        )

    @property
    def rows_hold_paths(self) -> bool:
        """Whether a whole row, read backwards, gives an optimal path to each vertex."""
        return self.resolved.measure == "earliest_arrival" and self.rules.max_wait is None

    def whole_rows(
        self, sources: UInt32s, progress: Progress = no_progress, room: UInt32s | None = None, packed: bool = False
    ) -> Block:
        if len(sources) == 1 and not packed:
            return self.sweeper.scan(int(sources[0])) if self.rows_hold_paths else self._searched(sources, progress)
        ledger, steps = self.sweeper.sweep(sources)
        if packed:
            self.graph.packing.pack(ledger)
        cells = self._by_target(sources, room)
        write_cells(ledger, cells)
        cells[sources, np.arange(len(sources))] = UNREACHED
        return Block(cells.T, {"steps": steps})

    def search(self, source: int) -> Tree:
        """To each vertex, an optimal path with the fewest edges."""
        return search(self.graph, self.rules, self.resolved.measure, source)

    def cells_of(self, first_edges: Ints, last_edges: Ints, lengths: Ints) -> Cells:
        """The cells for some optimal paths."""
        return last_edges

    def cell_of(self, edges: UInt32s) -> int:
        """The same for one path, which has no edges if there is none."""
        return int(self.cells_of(edges[:1], edges[-1:], np.array([len(edges)]))[0] if len(edges) else UNREACHED)

    def values(self, cells: Cells) -> Numbers:
        return times_of(self.graph.arrival_times, cells)

    def value(self, cell: int) -> float:
        """What one reached cell stands for, in `scale`."""
        if self.resolved.measure == "earliest_arrival":  # the usual query should not pay for an array
            return self.graph.arrival_times.item(cell)
        return self.values(np.array([cell], self._cell_type)).item()

    def prepare(self) -> None:
        self.sweeper.prepare()

    def cost(self) -> Cost:
        blocks = ceil_div(len(self.sources), self.block_height)
        edges = self.graph.edge_count * (_SECONDS_TO_PREPARE_AN_EDGE + blocks * SECONDS_A_STEP)
        cells = len(self.sources) * self.graph.vertex_count * _SECONDS_A_CELL
        usual = Cost(edges + cells, graph_bytes(self.graph), block_bytes(self))
        if self.rows_hold_paths and self.graph.arrivals is None:
            return usual
        # At worst, each arc needs a set: as a shadow, or in a queue.
        return usual.plus(
            (_OTHER_SLOWDOWN - 1) * edges, _TIMELINE_BYTES * self.graph.arc_count, _SET_BYTES * self.graph.arc_count
        )

    @cached_property
    def sweeper(self) -> Sweeper:
        return Sweeper(self.graph, self.rules)

    def _by_target(self, sources: UInt32s, room: UInt32s | None) -> UInt32s:
        shape = self.graph.vertex_count, len(sources)
        return np.empty(shape, np.uint32) if room is None else room.reshape(shape)

    def _searched(self, sources: UInt32s, progress: Progress) -> Block:
        """Rows by a search for each source."""
        rows: Ints = np.full((len(sources), self.graph.vertex_count), UNREACHED, self._cell_type)
        for number, source in enumerate(sources.tolist()):
            best, visits, edge = self.search(source)
            last = best[best != NONE]
            rows[number, best != NONE] = self.cells_of(edge[visits[last, FIRST]], edge[last], visits[last, DEPTH])
            progress((number + 1) / len(sources))
        return Block(rows, {"steps": len(sources) * self.graph.arc_count})


def times_of(times: Numbers, edges: UInt32s) -> Numbers:
    """Unreached cells give any time."""
    return times.take(edges, mode="clip") if len(times) else np.zeros(edges.shape, times.dtype)


def _whole_threshold(options: GraphOptions) -> int | None:
    if options.threshold is None:
        return None
    if options.algorithm != "duan-jin-wu":
        raise InputError("Only `duan-jin-wu` takes a `threshold`. Choose that algorithm, or leave it out.")
    if not 1 <= options.threshold < 2**31:
        raise InputError("`threshold` must be at least 1, and below 2,147,483,648.")
    return int(options.threshold)
