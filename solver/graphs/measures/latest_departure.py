"""The greatest first weight. It is the earliest arrival of the reversed graph, from the targets to the sources."""

import numpy as np

from solver.graphs.measures.task import SECONDS_A_STEP, GraphTask, times_of
from solver.graphs.model.graph import GraphModel
from solver.graphs.routing.sweeper import Sweeper
from solver.graphs.routing.timeline import arcs_of
from solver.kernels.allocation import aligned_array
from solver.kernels.arrays import Cells, Ints, Numbers, UInt32s
from solver.kernels.bitsets import LANES
from solver.kernels.cells import CELL_BYTES, UNREACHED
from solver.kernels.ledger import write_columns
from solver.matrix.axes import NOWHERE
from solver.matrix.task import Block, Cost, Progress, no_progress
from solver.runtime.arithmetic import ceil_div
from solver.runtime.lazy import cached_property

_BLOCK_BYTES = 512 << 20
_SWEEPS_A_SEARCH = 8  # what a search from one source costs, roughly


class LatestDepartureTask(GraphTask):
    """A cell is the first edge of an optimal path."""

    lower_is_better = False

    @property
    def block_height(self) -> int:
        """Any block needs the sweeps from all targets, so it has as many rows as fit."""
        return max(1, min(len(self.sources), _BLOCK_BYTES // (CELL_BYTES * max(1, self.graph.vertex_count))))

    def whole_rows(
        self, sources: UInt32s, progress: Progress = no_progress, room: UInt32s | None = None, packed: bool = False
    ) -> Block:
        return self._rows(sources, self.targets.names.everyone, progress, room)

    def _narrowed_rows(self, sources: UInt32s, progress: Progress, room: UInt32s | None, packed: bool) -> Block:
        return self._rows(sources, self.targets.indices, progress, room)

    def _rows(self, sources: UInt32s, targets: UInt32s, progress: Progress, room: UInt32s | None) -> Block:
        """Only these targets are swept from."""
        shape = len(sources), len(targets)
        if len(sources) == 1 or len(sources) * _SWEEPS_A_SEARCH < ceil_div(len(targets), LANES):
            searched = self._searched(sources, progress)
            return Block(searched.cells.take(targets, axis=1), searched.counters)
        rows = np.empty(shape, np.uint32) if room is None else room.reshape(shape)
        steps = 0
        for first in range(0, len(targets), LANES):
            ledger, taken = self.sweeper.sweep(targets[first : first + LANES])
            write_columns(ledger, sources, rows, first)
            del ledger  # so that the next takes its memory
            steps += taken
            progress(min(1, (first + LANES) / len(targets)))
        column_of = np.full(self.graph.vertex_count, NOWHERE)
        column_of[targets] = np.arange(len(targets))
        are_targets = np.flatnonzero(column_of[sources] != NOWHERE)
        rows[are_targets, column_of[sources[are_targets]]] = UNREACHED
        if self.graph.vertex_weights is not None:
            reached = rows != UNREACHED
            rows[reached] = arcs_of(self.graph, self.strict).edge[rows[reached]]
        return Block(rows, {"steps": steps})

    def cells_of(self, first_edges: Ints, last_edges: Ints, lengths: Ints) -> Cells:
        return first_edges

    def values(self, cells: Cells) -> Numbers:
        return times_of(self.graph.weights, cells)

    def cost(self) -> Cost:
        """The ledger has only one sweep's lanes, however tall the block is."""
        sweeps = ceil_div(len(self.targets), LANES) * ceil_div(len(self.sources), self.block_height)
        further_rows = LANES - 2 * self.block_height  # than the three blocks that are usual
        return (
            super()
            .cost()
            .plus(
                seconds=sweeps * self.graph.edge_count * SECONDS_A_STEP,
                working_bytes=CELL_BYTES * self.graph.vertex_count * further_rows,
            )
        )

    @cached_property
    def sweeper(self) -> Sweeper:
        graph, rules = self.graph, self.rules
        reverse = graph.derived(("reverse", rules.strict), lambda: _reversed(graph, rules.strict))
        bounds = rules.not_after, rules.not_before
        first, last = (
            None if time is None else _negated(np.array(time, graph.weights.dtype)).item() for time in bounds
        )
        return Sweeper(reverse, rules._replace(not_before=first, not_after=last))


def _reversed(graph: GraphModel, strict: bool) -> GraphModel:
    """Each edge leads the other way, in reversed time. With vertex weights, the edges are the arcs."""
    if graph.vertex_weights is not None:
        tails, heads, edges = arcs_of(graph, strict)
        return GraphModel(graph.names, heads, tails, _negated(graph.weights[edges]), graph.scale, directed=True)
    arrivals = None if graph.arrivals is None else _negated(graph.weights)
    weights = _negated(graph.arrival_times)
    return GraphModel(graph.names, graph.heads, graph.tails, weights, graph.scale, graph.directed, arrivals=arrivals)


def _negated(times: Numbers) -> Numbers:
    """The least integer has no negative, so integers move by one as well. A real zero stays positive."""
    negated = aligned_array(times.shape, times.dtype)
    return np.subtract(0.0, times, out=negated) if times.dtype == np.float64 else np.invert(times, out=negated)
