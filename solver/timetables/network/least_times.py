"""The least time that each hop and change ever takes, as a graph without waits, from which searches get lower bounds.

Its vertices are the stops, and then a head and a tail for each line, which continuations join.
"""

from typing import NamedTuple

import numpy as np

from solver.kernels.compiled import Array, in_place, inlined, kernel
from solver.timetables.network.calls import Calls
from solver.timetables.network.footpaths import Links
from solver.timetables.network.nodes import FORBIDDEN
from solver.timetables.network.patterns import CALL, LINE, Lines

TICK = 4
"""Times are rounded down to so many seconds, which keeps a search's buckets few."""
FROM, TICKS = range(2)
_TO = 2
_LONGEST = 2**31 - 1


class LeastTimes(NamedTuple):
    first: Array  # by vertex: its first row in `entering`
    entering: Array  # FROM and TICKS


@kernel
def build_least_times(calls: Calls, lines: Lines, links: Links, exit_stops: Array, entry_stops: Array) -> LeastTimes:
    stop_count = max(exit_stops.max(), entry_stops.max()) + 1
    change_count = links.first[links.exit_count]
    edges = np.empty((change_count + lines.length.sum() + len(lines.length) + len(lines.onward), 3), np.int32)
    count = 0
    for link in range(change_count):
        is_change = not links.entry_count <= links.place[link] < links.first_span
        if is_change and links.from_stop[link] != links.to_stop[link]:
            count = _add(edges, count, links.from_stop[link], links.to_stop[link], links.delay[link])
    for line in range(len(lines.length)):
        count = _add_line(calls, lines, line, exit_stops, entry_stops, stop_count, edges, count)
    return _by_head(edges[:count], stop_count + 2 * len(lines.length))


@kernel
def _add_line(
    calls: Calls,
    lines: Lines,
    line: int,
    exit_stops: Array,
    entry_stops: Array,
    stop_count: int,
    edges: Array,
    count: int,
) -> int:
    first_row, end_row = lines.first_run[line], lines.first_run[line + 1]
    hops = np.full(lines.length[line], _LONGEST, np.int32)
    hops[0] = 0
    for row in range(first_row, end_row):
        _lower_hops(calls, lines.runs[row, CALL], hops)
    pattern, head = lines.runs[first_row, CALL], stop_count + 2 * line
    before, seconds = head, 0
    for position in range(len(hops)):
        seconds += hops[position]
        node, entry = calls.exit[pattern + position], calls.entry[pattern + position]
        if node != FORBIDDEN or entry != FORBIDDEN:
            stop = entry_stops[entry] if node == FORBIDDEN else exit_stops[node]
            count = _add(edges, count, before, stop, seconds)
            before, seconds = stop, 0
    count = _add(edges, count, before, head + 1, seconds)
    for onward in range(lines.first_onward[first_row], lines.first_onward[end_row]):
        count = _add(edges, count, head + 1, stop_count + 2 * lines.onward[onward, LINE], 0)
    return count


@in_place
def _lower_hops(calls: Calls, first_call: int, hops: Array) -> None:
    arrivals, departures, later_hops = calls.arrival[first_call + 1 :], calls.departure[first_call:], hops[1:]
    for position in range(len(later_hops)):
        later_hops[position] = min(later_hops[position], arrivals[position] - departures[position])


@inlined
def _add(edges: Array, count: int, tail: int, head: int, seconds: int) -> int:
    edges[count, FROM], edges[count, _TO], edges[count, TICKS] = tail, head, max(0, seconds) // TICK
    return count + 1


@kernel
def _by_head(edges: Array, vertex_count: int) -> LeastTimes:
    """Of the edges between two vertices, only the quickest stays."""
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
            if row_of_tail[tail] < first[vertex]:
                row_of_tail[tail], entering[count, FROM], entering[count, TICKS] = count, tail, _LONGEST
                count += 1
            entering[row_of_tail[tail], TICKS] = min(entering[row_of_tail[tail], TICKS], edges[edge, TICKS])
            edge = before[edge]
        first[vertex + 1] = count
    return LeastTimes(first, entering[:count].copy())
