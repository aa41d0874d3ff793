"""The least time that each connection and transfer ever takes, as a graph without waits, for lower bounds.

Its vertices are the stops, and then a head and a tail for each pattern, which in-seat transfers join.
"""

from typing import NamedTuple

import numpy as np

from solver.kernels.arrays import Int32s, Int64s
from solver.kernels.compiled import in_place, inlined, kernel
from solver.timetables.network.calls import Calls
from solver.timetables.network.footpaths import Footpaths
from solver.timetables.network.nodes import FORBIDDEN
from solver.timetables.network.patterns import CALL, NO_PATTERN, PATTERN, Patterns, RunCalls

TICK = 4
"""Times are rounded down to so many seconds, which keeps a search's buckets few."""
FROM, TICKS = range(2)
_TO = 2
_LONGEST = 2**31 - 1


class LeastTimes(NamedTuple):
    first: Int32s  # by vertex: its first row in `entering`
    entering: Int32s  # FROM and TICKS


def build_least_times(
    calls: Calls, patterns: Patterns, footpaths: Footpaths, exit_stops: Int64s, entry_stops: Int64s
) -> LeastTimes:
    stop_count = max(exit_stops.max(), entry_stops.max()) + 1
    transfer_count = footpaths.first[footpaths.exit_count]
    edges = np.empty(
        (transfer_count + patterns.length.sum() + len(patterns.length) + len(patterns.onward), 3), np.int32
    )
    count = _add_all(calls, patterns, footpaths, exit_stops, entry_stops, stop_count, edges)
    return _by_head(edges[:count], stop_count, stop_count + 2 * len(patterns.length))


@kernel
def _add_all(
    calls: Calls, patterns: Patterns, footpaths: Footpaths, exit_stops: Int64s, entry_stops: Int64s, stop_count: int,
    edges: Int32s,
) -> int:  # fmt: skip
    count = 0
    for footpath in range(footpaths.first[footpaths.exit_count]):
        is_transfer = not footpaths.entry_count <= footpaths.place[footpath] < footpaths.first_span
        if is_transfer and footpaths.from_stop[footpath] != footpaths.to_stop[footpath]:
            count = _add(
                edges, count, footpaths.from_stop[footpath], footpaths.to_stop[footpath], footpaths.delay[footpath]
            )
    for pattern in range(len(patterns.length)):
        count = _add_pattern(calls, patterns, pattern, exit_stops, entry_stops, stop_count, edges, count)
    return count


def lowered(
    planned: LeastTimes, calls: Calls, runs: RunCalls, pattern_of: Int64s, exit_stops: Int64s, entry_stops: Int64s
) -> LeastTimes:
    """The plan's graph with the connections of some more runs. What no longer runs stays, as bounds may be too low.

    A run shares the head and the tail of the plan's pattern that `pattern_of` gives, and so its in-seat transfers.
    """
    stop_count, vertex_count = max(exit_stops.max(), entry_stops.max()) + 1, len(planned.first) - 1
    heads = np.where(pattern_of == NO_PATTERN, vertex_count, stop_count + 2 * pattern_of)
    count = len(planned.entering)
    edges = np.empty((count + runs.length.sum() + len(heads), 3), np.int32)
    edges[:count, FROM], edges[:count, TICKS] = planned.entering.T
    edges[:count, _TO] = np.repeat(np.arange(vertex_count, dtype=np.int32), np.diff(planned.first))
    connections = np.zeros(runs.length.max(initial=0), np.int32)
    count = _add_runs(calls, runs, heads, exit_stops, entry_stops, connections, edges, count)
    return _by_head(edges[:count], stop_count, vertex_count + 2)


@in_place
def _add_runs(
    calls: Calls, runs: RunCalls, heads: Int64s, exit_stops: Int64s, entry_stops: Int64s, connections: Int32s,
    edges: Int32s, count: int,
) -> int:  # fmt: skip
    for run, head in enumerate(heads):
        first, length = runs.first_call[run], runs.length[run]
        for position in range(1, length):
            connections[position] = calls.arrival[first + position] - calls.departure[first + position - 1]
        count = _add_way(calls, first, connections[:length], head, exit_stops, entry_stops, edges, count)
    return count


@kernel
def _add_pattern(
    calls: Calls,
    patterns: Patterns,
    pattern: int,
    exit_stops: Int64s,
    entry_stops: Int64s,
    stop_count: int,
    edges: Int32s,
    count: int,
) -> int:
    first_row, end_row = patterns.first_run[pattern], patterns.first_run[pattern + 1]
    connections = np.full(patterns.length[pattern], _LONGEST, np.int32)
    connections[0] = 0
    for row in range(first_row, end_row):
        _lower_connections(calls, patterns.runs[row, CALL], connections)
    model_call, head = patterns.runs[first_row, CALL], stop_count + 2 * pattern
    count = _add_way(calls, model_call, connections, head, exit_stops, entry_stops, edges, count)
    for onward in range(patterns.first_onward[first_row], patterns.first_onward[end_row]):
        count = _add(edges, count, head + 1, stop_count + 2 * patterns.onward[onward, PATTERN], 0)
    return count


@in_place
def _add_way(
    calls: Calls, first_call: int, connections: Int32s, head: int, exit_stops: Int64s, entry_stops: Int64s,
    edges: Int32s, count: int,
) -> int:  # fmt: skip
    """From a head, by the stops that are served, to its tail. `connections` has the seconds to each call."""
    before, seconds = head, 0
    for position in range(len(connections)):
        seconds += connections[position]
        node, entry = calls.exit[first_call + position], calls.entry[first_call + position]
        if node != FORBIDDEN or entry != FORBIDDEN:
            stop = entry_stops[entry] if node == FORBIDDEN else exit_stops[node]
            count = _add(edges, count, before, stop, seconds)
            before, seconds = stop, 0
    return _add(edges, count, before, head + 1, seconds)


@in_place
def _lower_connections(calls: Calls, first_call: int, connections: Int32s) -> None:
    arrivals, departures, later_connections = (
        calls.arrival[first_call + 1 :],
        calls.departure[first_call:],
        connections[1:],
    )
    for position in range(len(later_connections)):
        later_connections[position] = min(later_connections[position], arrivals[position] - departures[position])


@inlined
def _add(edges: Int32s, count: int, tail: int, head: int, seconds: int) -> int:
    edges[count, FROM], edges[count, _TO], edges[count, TICKS] = tail, head, max(0, seconds) // TICK
    return count + 1


@kernel
def _by_head(edges: Int32s, stop_count: int, vertex_count: int) -> LeastTimes:
    """Of the edges between two vertices, only the quickest stays. None stays from a head that nothing leads to."""
    last, before = np.full(vertex_count, -1, np.int32), np.empty(len(edges), np.int32)
    for edge in range(len(edges)):
        before[edge], last[edges[edge, _TO]] = last[edges[edge, _TO]], edge
    first, entering = np.zeros(vertex_count + 1, np.int32), np.empty((len(edges), 2), np.int32)
    row_of_tail = np.full(vertex_count, -1, np.int32)
    count = 0
    for vertex in range(vertex_count):
        edge = last[vertex]
        while edge >= 0:
            tail = edges[edge, FROM]
            if tail < stop_count or last[tail] >= 0:
                if row_of_tail[tail] < first[vertex]:
                    row_of_tail[tail], entering[count, FROM], entering[count, TICKS] = count, tail, _LONGEST
                    count += 1
                entering[row_of_tail[tail], TICKS] = min(entering[row_of_tail[tail], TICKS], edges[edge, TICKS])
            edge = before[edge]
        first[vertex + 1] = count
    return LeastTimes(first, entering[:count].copy())
