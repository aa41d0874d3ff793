"""The least time from a path's first departure to its last arrival.

Each vertex has, for 64 sources, the latest start that has reached it. A step passes those on, and where it arrives, the
time since each is a candidate.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from solver.graphs.measures.lanes import filled_rows
from solver.graphs.measures.task import GraphTask
from solver.graphs.model.equal_weights import EDGE, HEAD, TAIL
from solver.graphs.model.graph import GraphModel
from solver.graphs.model.options import GraphOptions
from solver.graphs.routing.shadows import Steps, steps_of
from solver.kernels.arrays import Bools, Cells, Int8s, Ints, Numbers, UInt32s
from solver.kernels.cells import UNREACHED
from solver.kernels.compiled import in_place, inlined
from solver.matrix.packing import WidePacking
from solver.matrix.task import Block, Cost, Progress, block_bytes, no_progress
from solver.runtime.arithmetic import ceil_div
from solver.runtime.errors import InputError
from solver.runtime.lazy import cached_property
from solver.values.scales import Scale

_TOP_BIT = np.uint64(1 << 63)
_HALF_WORD = np.uint64(32)


class Lengths(NamedTuple):
    """A cell is the length in `unit`s where that fits in 31 bits.

    Otherwise it has 64 bits, and its top one is set, so that it never equals UNREACHED. Where integers lie too far
    apart even for that, there is no `dtype`, and a cell is the path's last and first edge.
    """

    dtype: type | None  # of the kernel's times
    earliest: int
    unit: int
    scale: Scale  # of the values

    @property
    def cell_type(self) -> type:
        return np.uint32 if self.dtype is np.uint32 else np.uint64

    @property
    def never(self) -> float:
        """A start so early that any path from it takes `too_long`, or longer."""
        return -math.inf if self.dtype is np.float64 else 0

    @property
    def too_long(self) -> float:
        return math.inf if self.dtype is np.float64 else 1 << 8 * np.dtype(self.dtype).itemsize - 1

    def for_kernel(self, times: Numbers) -> Numbers:
        if self.dtype is np.float64:
            return times
        elapsed = (times - self.earliest).view(np.uint64)
        counted: Ints = (elapsed if self.unit == 1 else elapsed // np.uint64(self.unit)).astype(self.dtype)
        counted += np.array(self.too_long, self.dtype)
        return counted

    def cells(self, lengths: Cells) -> Cells:
        """From the differences of a kernel's times."""
        return lengths if self.dtype is np.uint32 else lengths.view(np.uint64) | _TOP_BIT

    def cells_of(self, graph: GraphModel, first_edges: Ints, last_edges: Ints) -> Cells:
        if self.dtype is None:
            pairs: Cells = last_edges.astype(np.uint64) << _HALF_WORD | first_edges
            return pairs
        return self.cells(
            self.for_kernel(graph.arrival_times[last_edges]) - self.for_kernel(graph.weights[first_edges])
        )

    def values(self, graph: GraphModel, cells: Cells) -> Numbers:
        if self.dtype is np.float64:
            return (cells & ~_TOP_BIT).view(np.float64)
        if self.dtype is None:
            last, first = (cells >> _HALF_WORD).astype(np.uint32), cells.astype(np.uint32)
            counts = (graph.arrival_times.take(last, mode="clip") - graph.weights.take(first, mode="clip")).view(
                np.uint64
            )
        else:
            counts = cells if self.dtype is np.uint32 else cells & ~_TOP_BIT
        values: Numbers = counts / graph.scale.ticks if self.scale.type == "real" else counts.astype(self.scale.storage)
        return values


def lengths_of(graph: GraphModel) -> Lengths:
    return graph.derived("lengths", lambda: _lengths(graph))


def _lengths(graph: GraphModel) -> Lengths:
    earliest = graph.weights.min().item() if graph.edge_count else 0
    span = graph.arrival_times.max().item() - earliest if graph.edge_count else 0
    if graph.scale.type == "real":
        if math.isinf(span):
            raise InputError("The weights lie further apart than a number can say, so `fastest` has no value for them.")
        return Lengths(np.float64, 0, 1, graph.scale)
    ticks = graph.scale.ticks
    all_times = graph.weights, graph.arrival_times
    in_whole_seconds = ticks == 1 or all((times % ticks == earliest % ticks).all() for times in all_times)
    unit = ticks if in_whole_seconds else 1
    steps = span // unit
    dtype = np.uint32 if steps < 2**31 else np.uint64 if steps < 2**63 else None
    return Lengths(
        dtype, earliest, unit, Scale("integer", unsigned=dtype is None) if in_whole_seconds else Scale("real")
    )


_LANES = 64
_NO_LANE = -1
_LEAVES, _ARRIVES = range(2)


class FastestTask(GraphTask):
    """`Lengths` says what a cell is."""

    def __init__(self, graph: GraphModel, options: GraphOptions) -> None:
        super().__init__(graph, options)
        self._lengths = lengths_of(graph)
        self.scale = self._lengths.scale
        self._cell_type = self._lengths.cell_type
        if self._cell_type is np.uint64:
            self.packing = WidePacking()

    def whole_rows(
        self, sources: UInt32s, progress: Progress = no_progress, room: UInt32s | None = None, packed: bool = False
    ) -> Block:
        lengths, count = self._lengths, self.graph.vertex_count
        if len(sources) == 1 or lengths.dtype is None:
            return self._searched(sources, progress)
        steps, times = self._steps, self._times
        is_wide = self._cell_type is np.uint64
        cells = np.empty((len(sources), count), np.uint64).T if is_wide else self._by_target(sources, room)
        never, too_long = (np.array(time, times.dtype) for time in (lengths.never, lengths.too_long))
        starts, least = filled_rows(len(steps.vertex_of), _LANES, never), filled_rows(count, _LANES, too_long)
        for first in range(0, len(sources), _LANES):
            own = sources[first : first + _LANES]
            lane_of = np.full(count, _NO_LANE, np.int8)
            lane_of[own] = np.arange(len(own))
            lane_of = lane_of[steps.vertex_of]
            _advance(steps.rows, times, lane_of, lane_of != _NO_LANE, starts, least)
            if is_wide:
                found = least[:, : len(own)]
                cells[:, first : first + _LANES] = np.where(found < too_long, lengths.cells(found), UNREACHED)
            else:
                _write(least, too_long[()], cells, first)
            starts.fill(never)
            least.fill(too_long)
            progress(min(1, (first + _LANES) / len(sources)))
        cells[sources, np.arange(len(sources))] = UNREACHED
        return Block(cells.T, {"steps": len(steps.rows) * ceil_div(len(sources), _LANES)})

    def cells_of(self, first_edges: Ints, last_edges: Ints, lengths: Ints) -> Cells:
        return self._lengths.cells_of(self.graph, first_edges, last_edges)

    def values(self, cells: Cells) -> Numbers:
        return self._lengths.values(self.graph, cells)

    def prepare(self) -> None:
        if len(self.sources) > 1 and self._lengths.dtype is not None:
            _ = self._times

    def cost(self) -> Cost:
        """At worst, each arc of a graph with durations needs a shadow."""
        slots = 3 * self.graph.vertex_count + (0 if self.graph.arrivals is None else self.graph.arc_count)
        return (
            super()
            .cost()
            ._replace(working_bytes=2 * block_bytes(self) + slots * _LANES * np.dtype(self._cell_type).itemsize)
        )

    @cached_property
    def _steps(self) -> Steps:
        return steps_of(self.graph, self.rules)

    @cached_property
    def _times(self) -> Numbers:
        """By step."""
        edges = self._steps.rows[:, EDGE]
        by_edge = self.graph.weights, self.graph.arrival_times
        return np.stack([self._lengths.for_kernel(times)[edges] for times in by_edge], axis=1)


@in_place
def _advance(
    steps: UInt32s, times: Numbers, lane_of: Int8s, is_reached: Bools, starts: Numbers, least: Numbers
) -> None:
    """`lane_of` says by slot which source it belongs to. That one can always start just as an edge leaves."""
    for step in range(len(steps)):
        tail, head = steps[step, TAIL], steps[step, HEAD]
        if not is_reached[tail]:
            continue
        is_reached[head] = True
        if lane_of[tail] != _NO_LANE:
            starts[tail, lane_of[tail]] = times[step, _LEAVES]
        offered, latest = starts[tail], starts[head]
        if head < len(least):
            _arrive(offered, latest, least[head], times[step, _ARRIVES])
        else:
            for lane in range(len(offered)):
                latest[lane] = max(latest[lane], offered[lane])


@inlined
def _arrive(offered: Numbers, latest: Numbers, least: Numbers, arrival: Any) -> None:
    narrow = least.dtype.type
    for lane in range(len(offered)):
        start = offered[lane]
        latest[lane] = start if start > latest[lane] else latest[lane]
        length = narrow(arrival - start)
        least[lane] = length if length < least[lane] else least[lane]


@in_place
def _write(least: Numbers, too_long: Any, cells: Ints, first_column: int) -> None:
    for vertex in range(len(cells)):
        row, into = least[vertex], cells[vertex, first_column : first_column + _LANES]
        for lane in range(len(into)):
            into[lane] = row[lane] if row[lane] < too_long else UNREACHED
