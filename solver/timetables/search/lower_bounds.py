"""The least time from each stop to some targets, however well the trains connect.

It is Dijkstra's algorithm, backwards over the least times, with a bucket for each tick.
"""

import numpy as np

from solver.compiled import Array, in_place, inlined, kernel
from solver.indices import unsigned
from solver.timetables.network.least_times import FROM, TICK, TICKS, LeastTimes

NO_WAY = 2**60
"""The time from where no target can be reached."""

_FARTHEST_TICKS = 2**13  # what lies further counts as that far, which is still a lower bound
_UNREACHED = _FARTHEST_TICKS + 1
_VERTEX, _NEXT = range(2)
_END = -1


@kernel
def seconds_to(graph: LeastTimes, walks: Array) -> Array:
    """By vertex. `walks` has the time of the walk from each to a target, or NO_WAY."""
    ticks = np.full(len(walks), _UNREACHED, np.int32)
    buckets = np.full(_FARTHEST_TICKS + 1, _END, np.int32)
    queued = np.empty((len(graph.entering) + len(walks) + 1, 2), np.int32)
    _spread(graph, walks, ticks, buckets, queued)
    seconds = np.empty(len(ticks), np.int64)
    for vertex in range(len(ticks)):
        seconds[vertex] = NO_WAY if ticks[vertex] == _UNREACHED else TICK * ticks[vertex]
    return seconds


@in_place
def _spread(graph: LeastTimes, walks: Array, ticks: Array, buckets: Array, queued: Array) -> None:
    count = taken = now = 0
    for stop in range(len(walks)):
        if walks[stop] != NO_WAY:
            count = _offer(ticks, buckets, queued, count, stop, walks[stop] // TICK)
    while taken < count:
        first = buckets[now]
        if first == _END:
            now += 1
            continue
        vertex, buckets[now] = unsigned(queued[first, _VERTEX]), queued[first, _NEXT]
        taken += 1
        if ticks[vertex] == now:
            for edge in range(unsigned(graph.first[vertex]), unsigned(graph.first[vertex + 1])):
                tail, time = graph.entering[edge, FROM], now + graph.entering[edge, TICKS]
                count = _offer(ticks, buckets, queued, count, tail, time)


@inlined
def _offer(ticks: Array, buckets: Array, queued: Array, count: int, vertex: int, time: int) -> int:
    """It takes no branch, since none could be predicted. An offer that fails is overwritten by the next."""
    at, bucket = unsigned(vertex), unsigned(min(time, _FARTHEST_TICKS))
    is_sooner = int(bucket < ticks[at])
    ticks[at] = min(ticks[at], bucket)
    queued[unsigned(count), _VERTEX], queued[unsigned(count), _NEXT] = vertex, buckets[bucket]
    buckets[bucket] += is_sooner * (count - buckets[bucket])
    return count + is_sooner
