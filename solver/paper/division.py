"""Algorithm 2 (Section 2.3): the recursive division into low, high-low and high-high edges."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from solver.kernels.arrays import Int32s, Int64s
from solver.kernels.compiled import in_place, kernel, unsigned
from solver.paper.products import OMEGA
from solver.paper.ranked_edges import RankedEdges, all_of

T = (3 - OMEGA) / 2


def default_threshold(vertex_count: int) -> int:
    """n^(1-t) / 5, and at least 32. A degree above it is high.

    A threshold h costs n^2 h relaxations and n^(omega+1) / h multiplications, which are level at n^(1-t). The
    divisor is measured: BLAS does about 5^2 multiplications in the time of one relaxation. Below 32, the
    time goes to the many prefixes, which are handled in Python.
    """
    return max(32, int(vertex_count ** (1 - T) / 5))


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


def divide(edges: RankedEdges, vertex_count: int, threshold: int) -> Prefix:
    bits = max(0, len(edges.tail) - 1).bit_length()  # b
    return _divide(edges, vertex_count, threshold, all_of(edges), 0, 1 << bits)


def _divide(edges: RankedEdges, vertex_count: int, threshold: int, given: Int32s, least: int, span: int) -> Prefix:
    """The prefix covers the `span` weights from `least` on."""
    low, high_low, high_high = _classify(edges.tail, edges.head, given, vertex_count, threshold)
    bounds = np.array([least, least + span // 2, least + span], np.int32)
    start, middle, stop = edges.rank.searchsorted(bounds).tolist()
    halves = None
    if len(high_high) and span > 1:
        lighter = high_high.searchsorted(np.int32(middle))
        halves = (
            _divide(edges, vertex_count, threshold, high_high[:lighter], least, span // 2),
            _divide(edges, vertex_count, threshold, high_high[lighter:], least + span // 2, span // 2),
        )
    return Prefix(start, stop, given, low, high_low, high_high, halves)


def most_low_edges(division: Prefix, edges: RankedEdges, vertex_count: int) -> Int64s:
    """By tail: the most low edges that the prefixes of any one weight have together."""
    present, most = np.zeros(vertex_count, np.int64), np.zeros(vertex_count, np.int64)

    def enter(prefix: Prefix) -> None:
        _count_tails(edges.tail, prefix.low, 1, present, most)
        for half in prefix.halves or ():
            enter(half)
        _count_tails(edges.tail, prefix.low, -1, present, most)

    enter(division)
    return most


@in_place
def _count_tails(tail: Int32s, edges: Int32s, step: int, present: Int64s, most: Int64s) -> None:
    for edge in edges:
        vertex = unsigned(tail[edge])
        present[vertex] += step
        most[vertex] = max(most[vertex], present[vertex])


@kernel
def _classify(
    tail: Int32s, head: Int32s, given: Int32s, vertex_count: int, threshold: int
) -> tuple[Int32s, Int32s, Int32s]:
    """L, Gamma and H, by the degrees among the `given` edges.

    High-low edges count as low if their tail has few of them: to relax those costs less than to keep C for them.
    """
    outdegree, indegree = np.zeros(vertex_count, np.int32), np.zeros(vertex_count, np.int32)
    for edge in given:
        outdegree[unsigned(tail[edge])] += 1
        indegree[unsigned(head[edge])] += 1
    high_high, others, to_low_heads = np.empty_like(given), np.empty_like(given), np.zeros(vertex_count, np.int32)
    highs = 0
    for at, edge in enumerate(given):  # without a branch, which the processor could not foresee
        high = min(outdegree[unsigned(tail[edge])], indegree[unsigned(head[edge])]) > threshold
        high_high[highs] = others[at - highs] = edge
        to_low_heads[unsigned(tail[edge])] += not high
        highs += high
    low, high_low, lows = np.empty(len(given) - highs, np.int32), np.empty(len(given) - highs, np.int32), 0
    for at, edge in enumerate(others[: len(low)]):
        low[lows] = high_low[at - lows] = edge
        lows += to_low_heads[unsigned(tail[edge])] <= threshold
    return low[:lows].copy(), high_low[: len(low) - lows].copy(), high_high[:highs].copy()
