"""The paths found so far, d(i, j), and the bucket queue of Section 2.2.

Rows do not affect each other, so a stretch of weights is searched one row at a time, while that row is in the
processor's cache. A path's weight is its last edge, and that edge names its end. So within a row a bucket holds at
most one path, and is one bit.
"""

from typing import NamedTuple

import numpy as np

from solver.kernels.arrays import Int32s, UInt64s
from solver.kernels.bitsets import lowest_bit
from solver.kernels.compiled import in_place, inlined

INFINITY = np.iinfo(np.int32).max
ITSELF = -1  # d(i, i): visited from the start, and never improved
END = -1


class RowQueue(NamedTuple):
    best: Int32s  # one row of d, by vertex: the last edge
    buckets: UInt64s  # a bit for each edge: an unvisited path ends with it
    stop: int  # paths from this edge on are left for a later stretch


def empty_buckets(edge_count: int) -> UInt64s:
    return np.zeros(edge_count // 64 + 1, np.uint64)


@inlined
def bit(position: int) -> np.uint64:
    """The position's bit within its word, which is `position >> 6`."""
    return np.uint64(1) << np.uint64(position & 63)


@in_place
def fill(queue: RowQueue, head: Int32s, start: int) -> None:
    """Queue the row's paths from the edge `start` on, by a look at each edge or each vertex, whichever are fewer."""
    best, buckets, stop = queue
    if stop - start < len(best):
        for edge in range(start, stop):
            if best[head[edge]] == edge:
                buckets[edge >> 6] |= bit(edge)
    else:
        for vertex in range(len(best)):
            if start <= best[vertex] < stop:
                buckets[best[vertex] >> 6] |= bit(best[vertex])


@in_place
def take_lightest(queue: RowQueue, start: int) -> int:
    """Remove the lightest path, which is not before the edge `start`. Returns its last edge, or END."""
    buckets = queue.buckets
    for word in range(start >> 6, (queue.stop + 63) >> 6):
        if buckets[word]:
            edge = 64 * word + lowest_bit(buckets[word])
            buckets[word] ^= bit(edge)
            return edge
    return END


@in_place
def relax(queue: RowQueue, vertex: int, edge: int) -> None:
    """Lower d(i, vertex) to `edge` if that is lighter, and move it to that bucket."""
    best, buckets, stop = queue
    former = best[vertex]
    if edge < former:
        best[vertex] = edge
        if former < stop:
            buckets[former >> 6] ^= bit(former)
        if edge < stop:
            buckets[edge >> 6] |= bit(edge)
