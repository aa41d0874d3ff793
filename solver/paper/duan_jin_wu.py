"""Algorithm 4 (Section 4.1): the main loop for directed graphs."""

import numpy as np

from solver.kernels.arrays import Int32s, Int64s, UInt32s, UInt64s
from solver.kernels.compiled import in_place
from solver.matrix.task import Block, Progress
from solver.paper.bucket_queue import END, RowQueue, empty_buckets, fill, take_lightest
from solver.paper.counters import HIGH_LOW, LOW, NAMES, VISITS, WAITING_JOINS
from solver.paper.division import Prefix, most_low_edges
from solver.paper.high_high import relax_high_high, widest_slab
from solver.paper.high_low import HighLow, empty_high_low, pop_high_low, push_high_low, relax_high_low, room_for
from solver.paper.naive import WORK_BETWEEN_REPORTS
from solver.paper.outgoing import (
    Outgoing,
    add_outgoing,
    all_outgoing,
    empty_outgoing,
    first_paths,
    relax_heavier,
    remove_outgoing,
)
from solver.paper.products import product_bytes
from solver.paper.ranked_edges import RankedEdges


def duan_jin_wu(
    edges: RankedEdges, division: Prefix, vertex_count: int, sources: UInt32s, progress: Progress, threshold: int
) -> Block:
    best = first_paths(all_outgoing(edges, vertex_count), sources)
    # One stack a vertex holds L for all prefixes of x. Without gaps between the stacks, they stay in the cache.
    low = empty_outgoing(most_low_edges(division, edges, vertex_count))
    high_low = empty_high_low(room_for(division, edges, threshold), len(sources), vertex_count)
    search = _Search(edges, best, low, high_low, progress, threshold)
    search.enter(division, 0)
    return Block(edges.last_edges(best), dict(zip(NAMES, search.counts.tolist(), strict=True)))


class _Search:
    """The paper counts x upwards and acts where x is [y]000... or [y]100.... Recursion over the prefixes
    meets those moments in the same order, and passes over the prefixes that have no edges."""

    def __init__(
        self, edges: RankedEdges, best: Int32s, low: Outgoing, high_low: HighLow, progress: Progress, threshold: int
    ) -> None:
        self._edges, self._best, self._low, self._high_low = edges, best, low, high_low
        self._progress, self._threshold = progress, threshold
        self._buckets = empty_buckets(len(edges.tail))
        self.counts = np.zeros(len(NAMES), np.int64)

    def enter(self, prefix: Prefix, base: int) -> None:
        """The shorter prefixes have stacked `base` parts of high-low edges."""
        best, edges, threshold, top = self._best, self._edges, self._threshold, base
        add_outgoing(self._low, edges, prefix.low)
        if len(prefix.high_low):  # line 5
            top = push_high_low(self._high_low, best, edges, prefix, base, threshold, self.counts)
        if prefix.halves is None:
            self._visit(prefix.start, prefix.stop)
        else:
            lighter, heavier = prefix.halves
            self.enter(lighter, top)
            if self.counts[VISITS] == best.size - len(best):  # all pairs are visited
                return
            if len(heavier.given):  # lines 7 and 8
                relax_high_high(best, edges, lighter, heavier.given, threshold, self.counts)
            self.enter(heavier, top)
        pop_high_low(self._high_low, edges, base, top)
        remove_outgoing(self._low, edges, prefix.low)

    def _visit(self, start: int, stop: int) -> None:
        best, edges, row = self._best, self._edges, 0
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
            counts[LOW] += relax_heavier(queue, low, low.first[vertex], low.stop[vertex], heavier)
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

    def products_bytes(prefix: Prefix) -> int:
        heads = min(vertex_count, len(prefix.high_low))
        parts = len(prefix.high_low) // threshold + min(vertex_count, len(prefix.high_low) // threshold)
        tails = min(vertex_count, len(prefix.given) // threshold, len(prefix.high_high))
        return max(product_bytes(rows, heads, parts), product_bytes(rows, tails, widest_slab(rows, tails)))

    return room_for(division, edges, threshold).bytes(rows, vertex_count) + max(map(products_bytes, division.walk()))
