"""Algorithm 2 (Section 2.3): the recursive division into low, high-low and high-high edges."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from solver.kernels.arrays import Int32s
from solver.kernels.compiled import kernel
from solver.paper.ranked_edges import RankedEdges, all_of

OMEGA = 2.373
"""The paper's bound on the exponent of matrix multiplication."""
T = (3 - OMEGA) / 2


def default_threshold(vertex_count: int) -> int:
    """n^(1-t). A degree above it is high."""
    return max(1, int(vertex_count ** (1 - T)))


@dataclass(frozen=True)
class Prefix:
    """A prefix [x] of the weights' binary forms, which the edges from `start` to `stop` have."""

    start: int
    stop: int
    given: Int32s  # E'
    low: Int32s  # L
    high_low: Int32s  # Gamma
    high_high: Int32s  # H
    halves: "tuple[Prefix, Prefix] | None"  # [x][0] and [x][1], unless H is empty or [x] is whole

    def walk(self) -> Iterator["Prefix"]:
        yield self
        for half in self.halves or ():
            yield from half.walk()


def divide(edges: RankedEdges, threshold: int) -> Prefix:
    bits = max(0, len(edges.tail) - 1).bit_length()  # b
    return _divide(edges, threshold, all_of(edges), 0, 1 << bits)


def _divide(edges: RankedEdges, threshold: int, given: Int32s, least: int, span: int) -> Prefix:
    """The prefix covers the `span` weights from `least` on."""
    low, high_low, high_high = _classify(edges.tail, edges.head, given, threshold)
    bounds = np.array([least, least + span // 2, least + span], np.int32)
    start, middle, stop = edges.rank.searchsorted(bounds).tolist()
    halves = None
    if len(high_high) and span > 1:
        lighter = high_high.searchsorted(np.int32(middle))
        halves = (
            _divide(edges, threshold, high_high[:lighter], least, span // 2),
            _divide(edges, threshold, high_high[lighter:], least + span // 2, span // 2),
        )
    return Prefix(start, stop, given, low, high_low, high_high, halves)


@kernel
def _classify(tail: Int32s, head: Int32s, given: Int32s, threshold: int) -> tuple[Int32s, Int32s, Int32s]:
    """L, Gamma and H, by the degrees among the `given` edges."""
    outdegree, indegree = _degrees(tail, given), _degrees(head, given)
    kinds, sizes = np.empty(len(given), np.uint8), np.zeros(3, np.int64)
    for at, edge in enumerate(given):
        kinds[at] = (outdegree[tail[edge]] > threshold) * (1 + (indegree[head[edge]] > threshold))
        sizes[kinds[at]] += 1
    low_end, high_low_end = sizes[0], sizes[0] + sizes[1]
    grouped, place = np.empty(len(given), np.int32), np.array([0, low_end, high_low_end])
    for at, edge in enumerate(given):
        grouped[place[kinds[at]]] = edge
        place[kinds[at]] += 1
    return grouped[:low_end], grouped[low_end:high_low_end], grouped[high_low_end:]


@kernel
def _degrees(ends: Int32s, given: Int32s) -> Int32s:
    last_vertex = 0
    for edge in given:
        last_vertex = max(last_vertex, ends[edge])
    degrees = np.zeros(last_vertex + 1, np.int32)
    for edge in given:
        degrees[ends[edge]] += 1
    return degrees
