"""What a RAPTOR search knows beforehand about where it is worth going.

The least time from each stop to the targets, however well the trains connect, comes from Dijkstra's algorithm. It runs
backwards over the least times, with a bucket for each tick.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.kernels.arrays import Bools, Int32s, Int64s
from solver.kernels.bitsets import prefetch
from solver.kernels.compiled import in_place, inlined, unsigned
from solver.timetables.network.footpaths import Footpaths
from solver.timetables.network.least_times import FROM, TICK, TICKS, LeastTimes
from solver.timetables.network.network import Network
from solver.timetables.network.patterns import PATTERN, Patterns
from solver.timetables.routing.raptor.labels import Findings

NO_WAY = 2**31 - 1
"""The time from where no target can be reached."""

_FARTHEST_TICKS = 2**13  # what lies further counts as that far, which is still a lower bound
_UNREACHED = _FARTHEST_TICKS + 1
_VERTEX, _NEXT = range(2)
_END = -1
_EDGES_IN_LINE = 8


@in_place
def _spread(graph: LeastTimes, ticks: Int32s, buckets: Int32s, queued: Int32s, count: int) -> None:
    """From the `count` vertices that are queued."""
    taken = now = 0
    while taken < count:
        first = buckets[now]
        if first == _END:
            now += 1
            continue
        vertex, buckets[now] = unsigned(queued[unsigned(first), _VERTEX]), queued[unsigned(first), _NEXT]
        taken += 1
        if ticks[vertex] == now:
            for edge in range(unsigned(graph.first[vertex]), unsigned(graph.first[vertex + 1])):
                tail, time = graph.entering[edge, FROM], now + graph.entering[edge, TICKS]
                prefetch(graph.entering, unsigned(graph.first[unsigned(tail)] + _EDGES_IN_LINE // 2) // _EDGES_IN_LINE)
                count = _offer(ticks, buckets, queued, count, tail, time)


@inlined
def _offer(ticks: Int32s, buckets: Int32s, queued: Int32s, count: int, vertex: int, time: int) -> int:
    """It takes no branch, since none could be predicted. An offer that fails is overwritten by the next."""
    at, bucket = unsigned(vertex), unsigned(min(time, _FARTHEST_TICKS))
    is_sooner = int(bucket < ticks[at])
    ticks[at] = min(ticks[at], bucket)
    queued[unsigned(count), _VERTEX], queued[unsigned(count), _NEXT] = vertex, buckets[bucket]
    buckets[bucket] += is_sooner * (count - buckets[bucket])
    return count + is_sooner


class LowerBounds(NamedTuple):
    exit_ahead: Int32s  # no journey from there reaches a target in less time
    place_ahead: Int32s
    closing: Int32s  # by exit: the time of the walk from there to a target
    is_near: Bools  # by pattern: whether it passes a target, and so should be ridden first
    opposite: Findings  # those of the search in the other direction, or empty ones


NOTHING_FOUND = Findings(*np.empty((2, 0), np.int64), *np.empty((2, 0), np.int32))


def no_lower_bounds(network: Network) -> LowerBounds:
    footpaths = network.footpaths
    return LowerBounds(
        np.zeros(footpaths.exit_count, np.int32),
        np.zeros(footpaths.first_span + len(footpaths.spans), np.int32),
        np.full(footpaths.exit_count, NO_WAY, np.int32),
        np.zeros(len(network.patterns.length), np.bool_),
        NOTHING_FOUND,
    )


def lower_bounds_to(network: Network, targets: Sequence[int]) -> LowerBounds:
    """Lower bounds, from a search backwards over the least times."""
    lower_bounds, graph, footpaths = only_to(network, targets), network.least_times, network.footpaths
    ticks = np.full(len(graph.first) - 1, _UNREACHED, np.int32)
    buckets = np.full(_FARTHEST_TICKS + 1, _END, np.int32)
    queued = np.empty((len(graph.entering) + len(footpaths.place) + 1, 2), np.int32)
    stops = network.exit_stops, network.entry_stops
    _aim(lower_bounds, graph, network.patterns, footpaths, *stops, np.array(targets, np.int64), ticks, buckets, queued)
    return lower_bounds


def only_to(network: Network, targets: Sequence[int]) -> LowerBounds:
    """They rule out the network's other targets, and nothing else."""
    lower_bounds, footpaths = no_lower_bounds(network), network.footpaths
    lower_bounds.place_ahead[footpaths.entry_count : footpaths.first_span] = NO_WAY
    for target in targets:
        lower_bounds.place_ahead[footpaths.entry_count + target] = 0
    return lower_bounds


@inlined
def takes_more(rides_needed: Int32s, node: int, rides_left: int) -> bool:
    """Whether the opposite search, if there was one, needed more rides to come to a node than are left."""
    return len(rides_needed) > 0 and bool(rides_needed[node] > rides_left)


@in_place
def _aim(
    lower_bounds: LowerBounds, graph: LeastTimes, patterns: Patterns, footpaths: Footpaths, exit_stops: Int64s,
    entry_stops: Int64s, targets: Int64s, ticks: Int32s, buckets: Int32s, queued: Int32s,
) -> None:  # fmt: skip
    count = 0
    for target in targets:
        place = footpaths.entry_count + target
        count = _queue_last_walks(lower_bounds, footpaths, place, ticks, buckets, queued, count)
    for entry in range(len(entry_stops)):
        if ticks[unsigned(entry_stops[entry])] != _UNREACHED:
            for boarding in range(patterns.first_boarding[entry], patterns.first_boarding[entry + 1]):
                lower_bounds.is_near[patterns.boardings[boarding, PATTERN]] = True
    _spread(graph, ticks, buckets, queued, count)
    _put_seconds(ticks, exit_stops, lower_bounds.exit_ahead)
    _put_seconds(ticks, entry_stops, lower_bounds.place_ahead)


@in_place
def _queue_last_walks(
    lower_bounds: LowerBounds, footpaths: Footpaths, place: int, ticks: Int32s, buckets: Int32s, queued: Int32s,
    count: int,
) -> int:  # fmt: skip
    """Note the walks to a target by exit, and queue their stops. Returns the count of all that were queued."""
    node = 0
    for footpath in range(unsigned(footpaths.first[footpaths.exit_count])):
        if footpaths.place[footpath] == place:
            while footpaths.first[unsigned(node + 1)] <= footpath:
                node += 1
            delay = footpaths.delay[footpath]
            lower_bounds.closing[node] = min(lower_bounds.closing[node], delay)
            count = _offer(ticks, buckets, queued, count, footpaths.from_stop[footpath], delay // TICK)
    return count


@in_place
def _put_seconds(ticks: Int32s, stops: Int64s, seconds: Int32s) -> None:
    for node in range(len(stops)):
        ahead = ticks[unsigned(stops[node])]
        seconds[node] = NO_WAY if ahead == _UNREACHED else TICK * ahead
