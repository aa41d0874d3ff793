"""Algorithm 2 (Section 2.3): the recursive division into low, high-low and high-high edges."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from solver.compiled import Array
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
    low: Array  # L
    high_low: Array  # Gamma
    high_high: Array  # H
    halves: "tuple[Prefix, Prefix] | None"  # [x][0] and [x][1], unless H is empty or [x] is whole

    def edges(self) -> Array:
        """E', all that this prefix was given."""
        return np.sort(np.concatenate([self.low, self.high_low, self.high_high]))

    def walk(self) -> Iterator["Prefix"]:
        yield self
        for half in self.halves or ():
            yield from half.walk()


def divide(edges: RankedEdges, threshold: int) -> Prefix:
    bits = max(0, len(edges.tail) - 1).bit_length()  # b
    return _divide(edges, threshold, all_of(edges), 0, 1 << bits)


def _divide(edges: RankedEdges, threshold: int, given: Array, least: int, span: int) -> Prefix:
    """The prefix covers the `span` weights from `least` on."""
    from_high = _degrees(edges.tail[given]) > threshold
    to_high = _degrees(edges.head[given]) > threshold
    high_high, halves = given[from_high & to_high], None
    if len(high_high) and span > 1:
        middle = least + span // 2
        lighter = edges.rank[high_high] < middle
        halves = (
            _divide(edges, threshold, high_high[lighter], least, span // 2),
            _divide(edges, threshold, high_high[~lighter], middle, span // 2),
        )
    start, stop = edges.rank.searchsorted(np.array([least, least + span], np.int32)).tolist()
    return Prefix(start, stop, given[~from_high], given[from_high & ~to_high], high_high, halves)


def _degrees(ends: Array) -> Array:
    """For each edge, the degree of its end among these edges."""
    return np.bincount(ends)[ends]
