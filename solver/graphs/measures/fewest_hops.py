"""The least number of edges. Each vertex has that number for 256 sources, in a byte each for as long as that will do.

One pass is exact, except where equal weights chain: there the arcs are taken again until nothing improves. Should that
cost more than a search from each source would, those take over, so the work never grows with the square of a group.
"""

from typing import Any

import numpy as np

from solver.graphs.measures.lanes import filled_rows
from solver.graphs.measures.task import GraphTask
from solver.graphs.model.equal_weights import HEAD, TAIL
from solver.graphs.model.graph import GraphModel
from solver.graphs.model.options import GraphOptions
from solver.graphs.routing.shadows import Steps, steps_of
from solver.graphs.routing.timeline import Repeats
from solver.kernels.arrays import Bools, Cells, Int64s, Ints, Numbers, UInt32s
from solver.kernels.cells import UNREACHED
from solver.kernels.compiled import in_place, inlined
from solver.matrix.task import Block, Cost, Progress, block_bytes, no_progress
from solver.runtime.lazy import cached_property
from solver.values.scales import INTEGER

_LANES = 256
_WIDER: dict[type, type[np.unsignedinteger[Any]]] = {np.uint8: np.uint16, np.uint16: np.uint32}
_STEPS_A_SEARCHED_ARC = 2
_GAVE_UP = -1


class FewestHopsTask(GraphTask):
    """A cell is the number itself."""

    def __init__(self, graph: GraphModel, options: GraphOptions) -> None:
        super().__init__(graph, options)
        self.scale = INTEGER
        self._count_type: type[np.unsignedinteger[Any]] = np.uint8

    def whole_rows(
        self, sources: UInt32s, progress: Progress = no_progress, room: UInt32s | None = None, packed: bool = False
    ) -> Block:
        if len(sources) == 1:
            return self._searched(sources, progress)
        cells, steps = self._by_target(sources, room), 0
        for first in range(0, len(sources), _LANES):
            steps += self._count(sources[first : first + _LANES], cells, first)
            progress(min(1, (first + _LANES) / len(sources)))
        cells[sources, np.arange(len(sources))] = UNREACHED
        return Block(cells.T, {"steps": steps})

    def cells_of(self, first_edges: Ints, last_edges: Ints, lengths: Ints) -> Cells:
        return lengths

    def values(self, cells: Cells) -> Int64s:
        return cells.astype(np.int64)

    def prepare(self) -> None:
        if len(self.sources) > 1:
            _ = self._steps

    def cost(self) -> Cost:
        """At worst, each arc of a graph with durations needs a shadow."""
        slots = 8 * self.graph.vertex_count + (0 if self.graph.arrivals is None else self.graph.arc_count)
        return super().cost()._replace(working_bytes=block_bytes(self) + slots * _LANES)

    @cached_property
    def _steps(self) -> Steps:
        return steps_of(self.graph, self.rules, Repeats.CHAINS)

    def _count(self, sources: UInt32s, cells: UInt32s, first_column: int) -> int:
        """Fill the columns of these sources. Returns the steps taken."""
        rows, is_again, vertex_of = self._steps
        budget = _STEPS_A_SEARCHED_ARC * len(sources) * self.graph.arc_count
        dtype, steps = self._count_type, 0
        while True:
            none = dtype(np.iinfo(dtype).max)
            counts, is_reached = filled_rows(len(vertex_of), _LANES, none), np.zeros(len(vertex_of), np.bool_)
            counts[sources, np.arange(len(sources))] = 0
            is_reached[sources] = True
            repeated = _advance(rows, is_again, is_reached, counts, len(cells), none - dtype(1), budget)
            if repeated == _GAVE_UP:
                searched = self._searched(sources, no_progress)
                cells[:, first_column : first_column + len(sources)] = searched.cells.T
                return steps + budget + searched.counters["steps"]
            steps += len(rows) + repeated
            if _write(counts, none, cells, first_column):
                return steps
            dtype = self._count_type = _WIDER[dtype]


@in_place
def _advance(
    steps: UInt32s, is_again: Bools, is_reached: Bools, counts: Numbers, vertex_count: int, most: Any, budget: int
) -> int:
    """A count stays at `most` once it gets there. Returns the steps that were repeated, or _GAVE_UP past `budget`."""
    step = repeated = 0
    while step < len(steps):
        end = step + 1
        if is_again[step]:
            while end < len(steps) and is_again[end]:
                end += 1
            passes = 0
            while _improve(steps, step, end, passes % 2 == 1, is_reached, counts, vertex_count, most):
                passes, repeated = passes + 1, repeated + end - step
                if repeated > budget:
                    return _GAVE_UP
        elif is_reached[steps[step, TAIL]]:
            _take(steps[step, TAIL], steps[step, HEAD], is_reached, counts, vertex_count, most)
        step = end
    return repeated


@in_place
def _improve(
    steps: UInt32s,
    first: int,
    end: int,
    backwards: bool,
    is_reached: Bools,
    counts: Numbers,
    vertex_count: int,
    most: Any,
) -> bool:
    has_improved = False
    for number in range(end - first):
        step = end - 1 - number if backwards else first + number
        if is_reached[steps[step, TAIL]]:
            has_improved |= _take(steps[step, TAIL], steps[step, HEAD], is_reached, counts, vertex_count, most)
    return has_improved


@inlined
def _take(tail: int, head: int, is_reached: Bools, counts: Numbers, vertex_count: int, most: Any) -> bool:
    """Returns whether any count fell. A copy to a shadow is no hop."""
    narrow = counts.dtype.type
    is_reached[head] = True
    offered, least = counts[tail], counts[head]
    grows_below = most if head < vertex_count else narrow(0)
    fallen = narrow(0)
    for lane in range(len(offered)):
        count = min(least[lane], narrow(offered[lane] + (offered[lane] < grows_below)))
        fallen = narrow(fallen | (count ^ least[lane]))
        least[lane] = count
    return bool(fallen != 0)


@in_place
def _write(counts: Numbers, none: Any, cells: UInt32s, first_column: int) -> bool:
    """Returns whether all counts fitted."""
    overflows = np.uint32(0)
    too_many = counts.dtype.type(none - 1)
    for vertex in range(len(cells)):
        row, into = counts[vertex], cells[vertex, first_column : first_column + _LANES]
        for lane in range(len(into)):
            into[lane] = UNREACHED if row[lane] == none else np.uint32(row[lane])
            overflows = np.uint32(overflows | (row[lane] == too_many))
    return bool(overflows == 0)
