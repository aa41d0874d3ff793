"""Algorithm 1 (Section 2.2): a Dijkstra search over all pairs that relaxes every edge. O(n^3)."""

from solver.compiled import Array, kernel
from solver.matrix.problem import Block, Progress
from solver.paper.bucket_queue import END, BucketQueue, next_row, relax_heavier, start_queue
from solver.paper.ranked_edges import Adjacency, RankedEdges, all_of, group_by

WORK_BETWEEN_REPORTS = 20_000_000


def naive(edges: RankedEdges, vertex_count: int, sources: Array, progress: Progress) -> Block:
    outgoing = group_by(edges.tail, all_of(edges), vertex_count)
    queue = start_queue(edges, outgoing, sources, vertex_count)
    bucket = visits = relaxations = 0
    while bucket < len(edges.tail):
        bucket, visited, relaxed = _visit_buckets(queue, edges, outgoing, bucket)
        visits, relaxations = visits + visited, relaxations + relaxed
        progress(search_fraction(bucket, visits, queue))
    return Block(edges.last_edges(queue.best), {"visits": visits, "relaxations": relaxations})


def search_fraction(bucket: int, visits: int, queue: BucketQueue) -> float:
    """Well-mixed graphs visit all pairs in their first buckets, and sparse ones never visit most."""
    return max(bucket / max(1, len(queue.first)), visits / max(1, queue.best.size))


@kernel
def _visit_buckets(queue: BucketQueue, edges: RankedEdges, outgoing: Adjacency, bucket: int) -> tuple[int, int, int]:
    visits = relaxations = 0
    while bucket < len(queue.first) and visits + relaxations < WORK_BETWEEN_REPORTS:
        row = queue.first[bucket]
        while row != END:
            visits += 1
            relaxations += relax_heavier(queue, edges, outgoing, row, bucket)
            row = next_row(queue.links, row, edges.head[bucket])
        bucket += 1
    return bucket, visits, relaxations
