"""Algorithm 4 (Section 4.1): the main loop for directed graphs."""

import numpy as np

from solver.kernels.arrays import Int32s, Int64s, UInt32s, UInt64s
from solver.kernels.compiled import in_place
from solver.matrix.task import Block, Progress
from solver.paper.bucket_queue import END, RowQueue, empty_buckets, fill, take_lightest
from solver.paper.counters import HIGH_HIGH, HIGH_LOW, LOW, NAMES, PRODUCTS, VISITS, WAITING_JOINS
from solver.paper.division import Prefix
from solver.paper.high_high import relax_high_high
from solver.paper.high_low import HighLow, empty_high_low, pop_high_low, push_high_low, relax_high_low, room_for
from solver.paper.naive import WORK_BETWEEN_REPORTS
from solver.paper.outgoing import Outgoing, add_outgoing, all_outgoing, clear_outgoing, first_paths, relax_heavier
from solver.paper.ranked_edges import RankedEdges


def duan_jin_wu(
    edges: RankedEdges, division: Prefix, vertex_count: int, sources: UInt32s, progress: Progress, threshold: int
) -> Block:
    high_low = empty_high_low(room_for(division, edges, threshold), len(sources), vertex_count)
    search = _Search(edges, high_low, sources, progress, threshold)
    search.enter(division, 0)
    return Block(edges.last_edges(search.best), dict(zip(NAMES, search.counts.tolist(), strict=True)))


class _Search:
    """The paper counts x upwards and acts where x is [y]000... or [y]100.... Recursion over the prefixes
    meets those moments in the same order, and passes over the prefixes that have no edges."""

    def __init__(self, edges: RankedEdges, high_low: HighLow, sources: UInt32s, progress: Progress, threshold: int):
        self._edges, self._high_low, self._progress, self._threshold = edges, high_low, progress, threshold
        # A low tail passes no edge on to a longer prefix, so one list a vertex holds L for all prefixes of x.
        self._low = all_outgoing(edges, len(high_low.first_part))
        self.best = first_paths(self._low, sources)
        clear_outgoing(self._low, slice(None))
        self._buckets = empty_buckets(len(edges.tail))
        self.counts = np.zeros(len(NAMES), np.int64)

    def enter(self, prefix: Prefix, base: int) -> None:
        """The shorter prefixes have stacked `base` parts of high-low edges."""
        add_outgoing(self._low, self._edges, prefix.low)
        top = self._start_high_low(prefix, base)
        if prefix.halves is None:
            self._visit(prefix.start, prefix.stop)
        else:
            lighter, heavier = prefix.halves
            self.enter(lighter, top)
            self._append_high_high(lighter, heavier.given)
            self.enter(heavier, top)
        pop_high_low(self._high_low, self._edges, base, top)
        clear_outgoing(self._low, self._edges.tail[prefix.low])

    def _start_high_low(self, prefix: Prefix, base: int) -> int:
        """Line 5."""
        if not len(prefix.high_low):
            return base
        self.counts[PRODUCTS] += 1
        return push_high_low(self._high_low, self.best, self._edges, prefix, base, self._threshold)

    def _append_high_high(self, lighter: Prefix, heavier: Int32s) -> None:
        """Lines 7 and 8."""
        if len(heavier):
            relaxed = relax_high_high(self.best, self._edges, heavier, lighter.start, lighter.stop, self._threshold)
            self.counts[HIGH_HIGH] += relaxed
            self.counts[PRODUCTS] += 1

    def _visit(self, start: int, stop: int) -> None:
        best, edges, row = self.best, self._edges, 0
        while start < stop and row < len(best):
            row = _visit_rows(best, self._buckets, edges, self._low, self._high_low, row, start, stop, self.counts)
            # Well-mixed graphs visit all pairs in their first buckets, and sparse ones never visit most.
            weights_done = (start + (stop - start) * row / len(best)) / len(edges.tail)
            self._progress(max(weights_done, int(self.counts[VISITS]) / best.size))


@in_place
def _visit_rows(
    best: Int32s,
    buckets: UInt64s,
    edges: RankedEdges,
    low: Outgoing,
    high_low: HighLow,
    row: int,
    start: int,
    stop: int,
    counts: Int64s,
) -> int:
    """Lines 9 to 13 for the edges from `start` to `stop`, for a while. Returns the next row."""
    pause = _work(counts) + WORK_BETWEEN_REPORTS
    while row < len(best) and _work(counts) < pause:
        queue = RowQueue(best[row], buckets, stop)
        fill(queue, edges.head, start)
        last = take_lightest(queue, start)
        while last != END:
            vertex, heavier = edges.head[last], edges.heavier[last]
            counts[VISITS] += 1
            counts[LOW] += relax_heavier(queue, low, vertex, heavier)
            if high_low.first_part[vertex] != END or high_low.unfound[row, vertex]:
                relax_high_low(queue, high_low, row, vertex, heavier, counts)
            last = take_lightest(queue, last)
        row += 1
    return row


@in_place
def _work(counts: Int64s) -> int:
    return int(10 * counts[VISITS] + counts[LOW] + counts[HIGH_LOW] + 3 * counts[WAITING_JOINS])


def extra_bytes(edges: RankedEdges, division: Prefix, rows: int, vertex_count: int, threshold: int) -> int:
    """A bound on the memory of the waiting lists and the products that are alive at one time."""

    def product_bytes(prefix: Prefix) -> int:
        inner = min(vertex_count, len(prefix.high_low))
        parts = len(prefix.high_low) // threshold + inner
        counted = 12 * rows * inner + 4 * inner * parts + 8 * rows * parts
        packed_columns = len(prefix.high_high) // threshold + 4 * min(vertex_count, len(prefix.high_high))
        return max(counted, (rows // 8 + 8) * packed_columns)

    return room_for(division, edges, threshold).bytes(rows, vertex_count) + max(map(product_bytes, division.walk()))
