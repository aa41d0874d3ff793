"""Algorithm 1 (Section 2.2): a Dijkstra search over all pairs that relaxes every edge. O(n^3)."""

from solver.kernels.arrays import Int32s, UInt32s, UInt64s
from solver.kernels.compiled import in_place
from solver.matrix.task import Block, Progress
from solver.paper.bucket_queue import END, RowQueue, empty_buckets, fill, take_lightest
from solver.paper.outgoing import Outgoing, all_outgoing, first_heavier, first_paths, relax_heavier
from solver.paper.ranked_edges import RankedEdges

WORK_BETWEEN_REPORTS = 20_000_000


def naive(edges: RankedEdges, vertex_count: int, sources: UInt32s, progress: Progress) -> Block:
    outgoing = all_outgoing(edges, vertex_count)
    best, buckets = first_paths(outgoing, sources), empty_buckets(len(edges.tail))
    row = visits = relaxations = 0
    while row < len(best):
        row, visited, relaxed = _visit_rows(best, buckets, edges, outgoing, row)
        visits, relaxations = visits + visited, relaxations + relaxed
        progress(row / len(best))
    return Block(edges.last_edges(best), {"visits": visits, "relaxations": relaxations})


@in_place
def _visit_rows(
    best: Int32s, buckets: UInt64s, edges: RankedEdges, outgoing: Outgoing, row: int
) -> tuple[int, int, int]:
    """Search for a while. Returns the next row, the visits and the relaxations."""
    visits = relaxations = scanned = 0
    while row < len(best) and scanned + relaxations < WORK_BETWEEN_REPORTS:
        queue = RowQueue(best[row], buckets, len(edges.tail))
        fill(queue, edges.head, 0)
        last = take_lightest(queue, 0)
        while last != END:
            visits += 1
            vertex, heavier = edges.head[last], edges.heavier[last]
            start = first_heavier(outgoing, vertex, heavier)
            relaxations += relax_heavier(queue, outgoing, start, outgoing.stop[vertex], heavier)
            last = take_lightest(queue, last)
        scanned += best.shape[1] + len(buckets)
        row += 1
    return row, visits, relaxations
