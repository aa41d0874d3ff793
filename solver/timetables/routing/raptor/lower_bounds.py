"""What a RAPTOR search knows beforehand about where it is worth going.

The least time from each stop to the targets, however well the trains connect, comes from Dijkstra's algorithm. It runs
backwards over the least times, with a bucket for each tick.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.kernels.arrays import Bools, Int32s, Int64s
from solver.kernels.compiled import in_place, inlined, kernel, unsigned
from solver.timetables.network.footpaths import Footpaths
from solver.timetables.network.least_times import FROM, TICK, TICKS, LeastTimes
from solver.timetables.network.network import Network
from solver.timetables.network.patterns import PATTERN, Patterns
from solver.timetables.routing.raptor.labels import Findings

NO_WAY = 2**60
"""The time from where no target can be reached."""

_FARTHEST_TICKS = 2**13  # what lies further counts as that far, which is still a lower bound
_UNREACHED = _FARTHEST_TICKS + 1
_VERTEX, _NEXT = range(2)
_END = -1


@kernel
def seconds_to(graph: LeastTimes, walks: Int64s) -> Int64s:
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
def _spread(graph: LeastTimes, walks: Int64s, ticks: Int32s, buckets: Int32s, queued: Int32s) -> None:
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
def _offer(ticks: Int32s, buckets: Int32s, queued: Int32s, count: int, vertex: int, time: int) -> int:
    """It takes no branch, since none could be predicted. An offer that fails is overwritten by the next."""
    at, bucket = unsigned(vertex), unsigned(min(time, _FARTHEST_TICKS))
    is_sooner = int(bucket < ticks[at])
    ticks[at] = min(ticks[at], bucket)
    queued[unsigned(count), _VERTEX], queued[unsigned(count), _NEXT] = vertex, buckets[bucket]
    buckets[bucket] += is_sooner * (count - buckets[bucket])
    return count + is_sooner


class LowerBounds(NamedTuple):
    exit_ahead: Int64s  # no journey from there reaches a target in less time
    place_ahead: Int64s
    closing: Int64s  # by exit: the time of the walk from there to a target
    is_near: Bools  # by pattern: whether it passes a target, and so should be ridden first
    opposite: Findings  # those of the search in the other direction, or empty ones


NOTHING_FOUND = Findings(*np.empty((2, 0), np.int64), *np.empty((2, 0), np.int32))


def no_lower_bounds(network: Network) -> LowerBounds:
    footpaths = network.footpaths
    return LowerBounds(
        exit_ahead=np.zeros(footpaths.exit_count, np.int64),
        place_ahead=np.zeros(footpaths.first_span + len(footpaths.spans), np.int64),
        closing=np.full(footpaths.exit_count, NO_WAY),
        is_near=np.zeros(len(network.patterns.length), np.bool_),
        opposite=NOTHING_FOUND,
    )


def lower_bounds_to(network: Network, targets: Sequence[int]) -> LowerBounds:
    """Lower bounds, from a search backwards over the least times."""
    lower_bounds = no_lower_bounds(network)
    stops = network.exit_stops, network.entry_stops
    _aim(lower_bounds, network.least_times, network.patterns, network.footpaths, *stops, np.array(targets, np.int64))
    return lower_bounds


def lower_bounds_back(reverse: Network, targets: Sequence[int], findings: Findings) -> LowerBounds:
    """For the way back, in reverse: a ride can only begin and end where, and after, the search there came."""
    lower_bounds = no_lower_bounds(reverse)._replace(opposite=findings)
    _rule_out_other_targets(lower_bounds, reverse.footpaths, np.array(targets, np.int64))
    return lower_bounds


@inlined
def takes_more(rides_needed: Int32s, node: int, rides_left: int) -> bool:
    """Whether the opposite search, if there was one, needed more rides to come to a node than are left."""
    return len(rides_needed) > 0 and bool(rides_needed[node] > rides_left)


@kernel
def _aim(
    lower_bounds: LowerBounds,
    graph: LeastTimes,
    patterns: Patterns,
    footpaths: Footpaths,
    exit_stops: Int64s,
    entry_stops: Int64s,
    targets: Int64s,
) -> None:
    walks = np.full(len(graph.first) - 1, NO_WAY)
    for target in targets:
        _note_last_walks(lower_bounds, footpaths, footpaths.entry_count + target, walks)
    ahead = seconds_to(graph, walks)
    for node in range(len(exit_stops)):
        lower_bounds.exit_ahead[node] = ahead[exit_stops[node]]
    for entry in range(len(entry_stops)):
        lower_bounds.place_ahead[entry] = ahead[entry_stops[entry]]
        if walks[entry_stops[entry]] != NO_WAY:
            for boarding in range(patterns.first_boarding[entry], patterns.first_boarding[entry + 1]):
                lower_bounds.is_near[patterns.boardings[boarding, PATTERN]] = True
    _rule_out_other_targets(lower_bounds, footpaths, targets)


@kernel
def _note_last_walks(lower_bounds: LowerBounds, footpaths: Footpaths, place: int, walks: Int64s) -> None:
    """Lower the times of the walks to a target: by exit in `lower_bounds`, and by stop in `walks`."""
    node = 0
    for footpath in range(footpaths.first[footpaths.exit_count]):
        if footpaths.place[footpath] == place:
            while footpaths.first[node + 1] <= footpath:
                node += 1
            stop, delay = footpaths.from_stop[footpath], footpaths.delay[footpath]
            lower_bounds.closing[node] = min(lower_bounds.closing[node], delay)
            walks[stop] = min(walks[stop], delay)


@kernel
def _rule_out_other_targets(lower_bounds: LowerBounds, footpaths: Footpaths, targets: Int64s) -> None:
    lower_bounds.place_ahead[footpaths.entry_count : footpaths.first_span] = NO_WAY
    for target in targets:
        lower_bounds.place_ahead[footpaths.entry_count + target] = 0
