"""What a RAPTOR search knows beforehand about where it is worth going."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.compiled import Array, in_place, inlined, kernel
from solver.timetables.network.least_times import FROM, TICK, TICKS, LeastTimes
from solver.timetables.network.network import Network
from solver.timetables.search.labels import NONE

_NO_WALK = 2**60
_ALWAYS = np.empty(0, np.int64)
_FARTHEST_TICKS = 2**13  # what lies further counts as that far, which is still a lower bound


class Guide(NamedTuple):
    exit_ahead: Array  # no journey from there reaches a target in less time
    entry_ahead: Array
    closing: Array  # by exit: the time of the walk from there to a target
    exit_too_late: Array  # being there is of no use from then on; empty if it always is
    entry_too_late: Array


def no_guide(network: Network) -> Guide:
    exits, entries = network.links.exit_count, network.links.entry_count
    return Guide(np.zeros(exits, np.int32), np.zeros(entries, np.int32), np.full(exits, _NO_WALK), _ALWAYS, _ALWAYS)


def guide_to(network: Network, targets: Sequence[int]) -> Guide:
    """Lower bounds, from a search backwards over the least times."""
    links = network.links
    from_exits = links.place[: links.first[links.exit_count]]
    last_links = np.concatenate([np.flatnonzero(from_exits == links.entry_count + target) for target in targets])
    ahead = TICK * _ticks_to(network.least_times, links.from_stop[last_links], links.delay[last_links] // TICK)
    closing = np.full(links.exit_count, _NO_WALK)
    np.minimum.at(closing, links.first.searchsorted(last_links, side="right") - 1, links.delay[last_links])
    return Guide(ahead[network.exit_stops], ahead[network.entry_stops], closing, _ALWAYS, _ALWAYS)


def guide_back(mirror: Network, reached: Array, alighted: Array) -> Guide:
    """For the way back in the mirror: a ride can only begin and end where, and after, the search there came."""
    return no_guide(mirror)._replace(exit_too_late=1 - reached[: mirror.links.exit_count], entry_too_late=1 - alighted)


@kernel
def _ticks_to(graph: LeastTimes, stops: Array, walks: Array) -> Array:
    ticks = np.full(len(graph.first) - 1, _FARTHEST_TICKS, np.int32)
    buckets = np.full(_FARTHEST_TICKS, NONE, np.int32)
    queued = np.empty((len(graph.entering) + len(stops), 2), np.int32)  # a vertex, and the next in its bucket
    _spread(graph, stops, walks, ticks, buckets, queued)
    return ticks


@in_place
def _spread(graph: LeastTimes, stops: Array, walks: Array, ticks: Array, buckets: Array, queued: Array) -> None:
    """Dijkstra's algorithm with a bucket for each tick, from the walks that end a journey."""
    count = taken = 0
    for at in range(len(stops)):
        count = _offer(ticks, buckets, queued, count, stops[at], walks[at])
    now = 0
    while taken < count:
        if buckets[now] == NONE:
            now += 1
            continue
        vertex, buckets[now] = queued[buckets[now], 0], queued[buckets[now], 1]
        taken += 1
        if ticks[vertex] == now:
            for edge in range(graph.first[vertex], graph.first[vertex + 1]):
                count = _offer(
                    ticks, buckets, queued, count, graph.entering[edge, FROM], now + graph.entering[edge, TICKS]
                )


@inlined
def _offer(ticks: Array, buckets: Array, queued: Array, count: int, vertex: int, time: int) -> int:
    if time >= ticks[vertex]:
        return count
    ticks[vertex] = time
    queued[count, 0], queued[count, 1], buckets[time] = vertex, buckets[time], count
    return count + 1
