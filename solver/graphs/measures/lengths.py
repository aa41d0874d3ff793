"""The time that a path takes, as a cell, and as a number that a kernel can subtract."""

import math
from typing import NamedTuple

import numpy as np

from solver.compiled import Array
from solver.errors import InputError
from solver.graphs.model import GraphModel
from solver.scales import Scale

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

    def for_kernel(self, times: Array) -> Array:
        if self.dtype is np.float64:
            return times
        elapsed = (times - self.earliest).view(np.uint64)
        counted: Array = (elapsed if self.unit == 1 else elapsed // np.uint64(self.unit)).astype(self.dtype)
        counted += np.array(self.too_long, self.dtype)
        return counted

    def cells(self, lengths: Array) -> Array:
        """From the differences of a kernel's times."""
        return lengths if self.dtype is np.uint32 else lengths.view(np.uint64) | _TOP_BIT

    def cells_of(self, graph: GraphModel, first_edges: Array, last_edges: Array) -> Array:
        if self.dtype is None:
            pairs: Array = last_edges.astype(np.uint64) << _HALF_WORD | first_edges
            return pairs
        return self.cells(
            self.for_kernel(graph.arrival_times[last_edges]) - self.for_kernel(graph.weights[first_edges])
        )

    def values(self, graph: GraphModel, cells: Array) -> Array:
        if self.dtype is np.float64:
            return (cells & ~_TOP_BIT).view(np.float64)
        if self.dtype is None:
            last, first = (cells >> _HALF_WORD).astype(np.uint32), cells.astype(np.uint32)
            counts = (graph.arrival_times.take(last, mode="clip") - graph.weights.take(first, mode="clip")).view(
                np.uint64
            )
        else:
            counts = cells if self.dtype is np.uint32 else cells & ~_TOP_BIT
        values: Array = counts / graph.scale.ticks if self.scale.type == "real" else counts.astype(self.scale.storage)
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
