"""Algorithm 4 (Section 4.1): the main loop for directed graphs."""

from typing import Any, NamedTuple

import numpy as np
from numba.typed import List

from solver.compiled import Array, kernel
from solver.matrix.problem import Block, Progress
from solver.paper.bucket_queue import END, BucketQueue, next_row, relax_heavier, start_queue
from solver.paper.division import Prefix, divide
from solver.paper.high_high import relax_high_high
from solver.paper.high_low import HighLow, relax_high_low, start_high_low
from solver.paper.naive import WORK_BETWEEN_REPORTS, search_fraction
from solver.paper.ranked_edges import Adjacency, RankedEdges, all_of, group_by

_COUNTERS = ("visits", "low", "high_low", "waiting", "high_high", "matrix_products")
_VISITS, _LOW, _HIGH_LOW, _WAITING, _HIGH_HIGH, _PRODUCTS = range(len(_COUNTERS))
MAX_WAITING_ENTRIES = 2**31 - 1


class _Level(NamedTuple):
    """What a visit needs of one prefix [y] of its weight."""

    low: Adjacency
    high_low: HighLow


def duan_jin_wu(edges: RankedEdges, vertex_count: int, sources: Array, progress: Progress, threshold: int) -> Block:
    search = _Search(edges, vertex_count, sources, progress, threshold)
    search.enter(divide(edges, threshold))
    return Block(edges.last_edges(search.queue.best), dict(zip(_COUNTERS, search.counts.tolist(), strict=True)))


class _Search:
    """The paper counts x upwards and acts where x is [y]000... or [y]100.... Recursion over the prefixes
    meets those moments in the same order, and passes over the prefixes that have no edges."""

    def __init__(self, edges: RankedEdges, vertex_count: int, sources: Array, progress: Progress, threshold: int):
        self._edges, self._vertex_count, self._progress, self._threshold = edges, vertex_count, progress, threshold
        self.queue = start_queue(edges, group_by(edges.tail, all_of(edges), vertex_count), sources, vertex_count)
        self.counts = np.zeros(len(_COUNTERS), np.int64)
        self._levels: Any = None

    def enter(self, prefix: Prefix) -> None:
        self._push(prefix)
        if prefix.halves is None:
            self._visit(prefix.start, prefix.stop)
        else:
            lighter, heavier = prefix.halves
            self.enter(lighter)
            self._append_high_high(lighter, heavier.edges())
            self.enter(heavier)
        _pop(self._levels)

    def _push(self, prefix: Prefix) -> None:
        """Line 5."""
        high_low = start_high_low(self.queue, self._edges, prefix.high_low, prefix.start, self._threshold)
        self.counts[_PRODUCTS] += len(prefix.high_low) > 0
        level = _Level(group_by(self._edges.tail, prefix.low, self._vertex_count), high_low)
        if self._levels is None:
            self._levels = _no_levels(level)
        _append(self._levels, level)

    def _append_high_high(self, lighter: Prefix, heavier: Array) -> None:
        """Lines 7 and 8."""
        if len(heavier):
            relaxed = relax_high_high(self.queue, self._edges, heavier, lighter.start, lighter.stop, self._threshold)
            self.counts[_HIGH_HIGH] += relaxed
            self.counts[_PRODUCTS] += 1

    def _visit(self, bucket: int, stop: int) -> None:
        while bucket < stop:
            bucket = _visit_buckets(self.queue, self._edges, self._levels, bucket, stop, self.counts)
            self._progress(search_fraction(bucket, int(self.counts[_VISITS]), self.queue))


@kernel
def _visit_buckets(queue: BucketQueue, edges: RankedEdges, levels: Any, bucket: int, stop: int, counts: Array) -> int:
    """Lines 9 to 13, for a while. Returns the next bucket."""
    work = 0
    while bucket < stop and work < WORK_BETWEEN_REPORTS:
        vertex = edges.head[bucket]
        # Rows do not affect each other, so a level may serve the whole bucket before the next does.
        for depth in range(len(levels) if queue.first[bucket] != END else 0):
            low, high_low = levels[depth]
            has_low = low.first[vertex + 1] > low.first[vertex]
            has_high_low = high_low.head_column[vertex] >= 0 or high_low.tail_column[vertex] >= 0
            row = queue.first[bucket]
            while row != END:
                relaxed = relax_heavier(queue, edges, low, row, bucket) if has_low else 0
                scanned, waited = relax_high_low(queue, edges, high_low, row, bucket) if has_high_low else (0, 0)
                counts[_VISITS] += depth == 0
                counts[_LOW] += relaxed
                counts[_HIGH_LOW] += scanned
                counts[_WAITING] += waited
                work += 10 + relaxed + scanned + waited
                row = next_row(queue.links, row, vertex)
        bucket += 1
    return bucket


# A typed list's own methods are compiled anew in every process; these are cached.
@kernel
def _no_levels(like: _Level) -> Any:
    levels = List()
    levels.append(like)
    levels.pop()
    return levels


@kernel
def _append(levels: Any, level: _Level) -> None:
    levels.append(level)


@kernel
def _pop(levels: Any) -> None:
    levels.pop()


def extra_bytes(prefix: Prefix, rows: int, vertex_count: int, threshold: int) -> float:
    """A bound on the memory of the products and waiting lists that are alive at one time."""

    def product_bytes(edge_count: int) -> int:
        parts = 2 * edge_count // threshold + min(vertex_count, edge_count)
        inner = min(vertex_count, edge_count)
        return 12 * rows * inner + 4 * inner * parts + 8 * rows * parts

    entries = rows * len(prefix.high_low)
    own = product_bytes(len(prefix.high_low)) + (8 * entries if entries <= MAX_WAITING_ENTRIES else np.inf)
    if prefix.halves is None:
        return own
    heavier = prefix.halves[1]
    appended = product_bytes(len(heavier.low) + len(heavier.high_low) + len(heavier.high_high))
    return own + max(appended, *(extra_bytes(half, rows, vertex_count, threshold) for half in prefix.halves))
