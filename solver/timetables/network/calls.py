"""The calls of the trips that run, as the kernels see them."""

from typing import NamedTuple

import numpy as np

from solver.kernels.arrays import Bools, Int32s, Int64s
from solver.kernels.compiled import kernel
from solver.timetables.model.timetable import PlannedCalls, TimetableModel
from solver.timetables.network.nodes import FORBIDDEN, Nodes
from solver.timetables.network.runs import Runs


class Calls(NamedTuple):
    exit: Int32s  # or FORBIDDEN
    entry: Int32s  # or FORBIDDEN
    arrival: Int32s
    departure: Int32s

    def reversed(self) -> "Calls":
        """With time reversed: the last call comes first, times are negated, and boarding and alighting swap."""
        return Calls(self.entry[::-1].copy(), self.exit[::-1].copy(), -self.departure[::-1], -self.arrival[::-1])


def build_calls(model: TimetableModel, runs: Runs, exits: Nodes, entries: Nodes, allowed_stops: Bools) -> Calls:
    calls = Calls(*np.empty((len(Calls._fields), runs.call_bounds[-1]), np.int32))
    _copy_planned(model.calls, model.first_call[runs.trips], runs.call_bounds, calls)
    stop_count = len(model.tables.stops)
    if not allowed_stops.all():
        for stop_of_call in calls.exit, calls.entry:
            stop_of_call[~allowed_stops[stop_of_call]] = FORBIDDEN
    split_stops(calls.exit, exits, stop_count, runs.call_bounds, runs.trips)
    split_stops(calls.entry, entries, stop_count, runs.call_bounds, runs.trips)
    return calls


@kernel
def _copy_planned(planned: PlannedCalls, first_planned: Int64s, call_bounds: Int64s, calls: Calls) -> None:
    """Every call gets its stop's plain nodes."""
    for trip in range(len(first_planned)):
        first, end = call_bounds[trip], call_bounds[trip + 1]
        for call in range(first, end):
            source = first_planned[trip] + call - first
            calls.exit[call] = planned.stop[source] if planned.alights[source] else FORBIDDEN
            calls.entry[call] = planned.stop[source] if planned.boards[source] else FORBIDDEN
            calls.arrival[call] = planned.arrival[source]
            calls.departure[call] = planned.departure[source]
        calls.exit[first] = FORBIDDEN
        calls.entry[end - 1] = FORBIDDEN


def split_stops(
    node_of_call: Int32s,
    nodes: Nodes,
    stop_count: int,
    call_bounds: Int64s,
    trips: Int64s,
    routes: Int64s | None = None,
) -> None:
    """At the stops that have several nodes, give each call the one of its trip. `routes` is as for `Nodes.find`."""
    if len(nodes.stop) == stop_count:
        return
    is_split = np.zeros(stop_count + 1, np.bool_)  # FORBIDDEN picks the last
    is_split[nodes.stop[stop_count:]] = True
    calls = np.flatnonzero(is_split[node_of_call])
    owner = call_bounds.searchsorted(calls, side="right") - 1
    node_of_call[calls] = nodes.find(node_of_call[calls], trips[owner], None if routes is None else routes[owner])
