"""One search from one origin, in rounds of one ride each (RAPTOR, by Delling, Pajor and Werneck).

It gives the earliest arrival for each number of rides, so journeys never change trains for nothing, as
those read from a matrix's last edges would. Its time does not grow with how far ahead it may look.

A round follows the footpaths of the last round's labels, and then rides every pattern that calls at an entry which
was thereby reached sooner. Each exit that a ride reaches sooner than before gets a label.

With `via`, all of that happens once for each *stage*, which is the number of those stations that are behind the
traveller. `vias.py` moves travellers on to the next.
"""

from typing import NamedTuple

import numpy as np

from solver.kernels.arrays import Int64s
from solver.kernels.compiled import in_place, kernel, unsigned
from solver.timetables.network.calls import Calls
from solver.timetables.network.footpaths import Footpaths
from solver.timetables.network.patterns import Patterns
from solver.timetables.network.spans import END, START
from solver.timetables.routing.raptor.first_runs import find_first_runs
from solver.timetables.routing.raptor.in_seat import ride_on
from solver.timetables.routing.raptor.labels import (
    BY_FOOTPATH,
    BY_LABEL,
    LABEL_COLUMNS,
    NODE,
    NONE,
    PARENT,
    TIME,
    TRANSFER_COLUMNS,
    Findings,
    State,
    mark_fresh,
    new_state,
)
from solver.timetables.routing.raptor.lower_bounds import LowerBounds, takes_more
from solver.timetables.routing.raptor.rides import ride_patterns, touch_patterns
from solver.timetables.routing.raptor.vias import ViaNodes, board_through_via, ride_through_via, stay_at_via

# The columns of a finish: the best arrival at a target with so many rides, and its last label and footpath.
RIDES, ARRIVAL, LAST_LABEL, LAST_FOOTPATH = range(4)
_NO_RIDES = 2**31 - 1  # the count for a node that was not reached


class Start(NamedTuple):
    """Where a search begins: at an origin's node, or for a traveller who is under way, at an exit."""

    stage: int
    time: int
    node: int


_START_STAGE, _START_TIME, _START_NODE = range(3)


@kernel
def search(
    calls: Calls, patterns: Patterns, footpaths: Footpaths, starts: Int64s, targets: Int64s, deadline: int,
    most_rides: int, needs_ride: bool, lower_bounds: LowerBounds, via: ViaNodes,
) -> tuple[Findings, Int64s, Int64s, Int64s]:  # fmt: skip
    """Returns where it came, the finishes at `targets`, the labels, and the in-seat transfers that it took.

    `starts` are the first labels, in order of stage. Nothing that cannot beat the best finish is explored.
    With `needs_ride`, a walk alone is no journey.
    """
    stages = _new_stages(patterns, footpaths, targets, lower_bounds.opposite, via)
    findings = _new_findings(footpaths)
    first_label = np.zeros(len(stages) + 1, np.int64)  # by stage, of the last round, and then the count of all
    labels = _first_labels(footpaths, starts, first_label)
    fresh_counts = np.zeros(len(stages), np.int64)
    finishes = np.empty((0, 4), np.int64)
    bound = deadline + 1
    rides = transfer_count = 0
    while first_label[0] < first_label[-1]:
        may_finish, rides_left = rides > 0 or not needs_ride, most_rides - rides
        arrival, label, footpath = _walk_round(
            footpaths, lower_bounds, via, stages, labels, first_label, fresh_counts, bound, may_finish, rides_left
        )
        if label != NONE:
            bound = arrival
            finishes = _lengthened(finishes, len(finishes), len(finishes) + 1)
            finishes[-1, RIDES], finishes[-1, ARRIVAL] = rides, arrival
            finishes[-1, LAST_LABEL], finishes[-1, LAST_FOOTPATH] = label, footpath
        if rides_left == 0:
            break
        most_labels = first_label[-1] + len(stages) * footpaths.exit_count
        if most_labels > len(labels):
            labels = _lengthened(labels, first_label[-1], 2 * most_labels)
        transfer_count = _ride_round(
            calls, patterns, lower_bounds, via, stages, labels, first_label, fresh_counts, transfer_count, bound,
            rides_left,
        )  # fmt: skip
        rides += 1
        for stage, state in enumerate(stages):
            _end_round(state, fresh_counts[stage], labels[first_label[stage] : first_label[stage + 1]], rides, findings)
    return _with_times(findings, stages), finishes, labels[: first_label[-1]], stages[0].in_seat


@kernel
def _new_stages(
    patterns: Patterns, footpaths: Footpaths, targets: Int64s, opposite: Findings, via: ViaNodes
) -> list[State]:
    stage_count = via.via_count + 1
    in_seat = np.empty((stage_count * len(patterns.onward) + via.most_transfers, TRANSFER_COLUMNS), np.int64)
    stages = [new_state(patterns, footpaths, targets, in_seat) for _ in range(stage_count)]
    for state in stages:
        _limit_times(opposite, state)
    return stages


@kernel
def _new_findings(footpaths: Footpaths) -> Findings:
    no_times = np.empty(0, np.int64)
    entry_rides = np.full(footpaths.entry_count, _NO_RIDES, np.int32)
    return Findings(no_times, no_times, entry_rides, np.full(footpaths.exit_count, _NO_RIDES, np.int32))


@kernel
def _walk_round(
    footpaths: Footpaths, lower_bounds: LowerBounds, via: ViaNodes, stages: list[State], labels: Int64s,
    first_label: Int64s, fresh_counts: Int64s, bound: int, may_finish: bool, rides_left: int,
) -> tuple[int, int, int]:  # fmt: skip
    """Follow the footpaths of the last round's labels. Returns the arrival, label and footpath of any finish."""
    arrival, label, footpath = bound, NONE, NONE
    for stage, state in enumerate(stages):
        first, end, is_last = first_label[stage], first_label[stage + 1], stage == via.via_count
        fresh_count, arrival, label, footpath = _follow_footpaths(
            footpaths, lower_bounds, state, labels, first, end, bound, may_finish and is_last, rides_left
        )
        if stage > 0 and via.stay > 0:
            fresh_count = stay_at_via(
                footpaths, via, stage - 1, labels, first_label[stage - 1], first, state, fresh_count
            )
        fresh_counts[stage] = _spread_over_spans(footpaths, state, fresh_count)
    return arrival, label, footpath


@kernel
def _ride_round(
    calls: Calls, patterns: Patterns, lower_bounds: LowerBounds, via: ViaNodes, stages: list[State], labels: Int64s,
    first_label: Int64s, fresh_counts: Int64s, transfer_count: int, bound: int, rides_left: int,
) -> int:  # fmt: skip
    """Ride from the fresh entries, and move `first_label` on to the new labels. Returns the count of transfers."""
    first_label[0], first_transfer = first_label[-1], transfer_count
    for stage, state in enumerate(stages):
        first, is_last = first_label[stage], stage == via.via_count
        touched_count = touch_patterns(patterns, lower_bounds, state, fresh_counts[stage], rides_left)
        find_first_runs(calls, patterns, state, touched_count)
        transfer_count, label_count, own_bound = ride_patterns(
            calls, patterns, lower_bounds, state, touched_count, labels, first, transfer_count, bound, is_last
        )
        transfer_count, first_label[stage + 1] = ride_on(
            calls, patterns, state, first_transfer, transfer_count, labels, first, label_count, own_bound
        )
        ridden, first_transfer = first_transfer, transfer_count
        if not is_last and via.stay == 0:
            beyond, fresh_count = stages[stage + 1], fresh_counts[stage]
            transfer_count = board_through_via(calls, patterns, via, stage, state, fresh_count, beyond, transfer_count)
            transfer_count = ride_through_via(
                calls, patterns, via, stage, ridden, first_transfer, beyond, transfer_count
            )
    return transfer_count


@in_place
def _end_round(state: State, fresh_count: int, new_labels: Int64s, rides: int, findings: Findings) -> None:
    """Note the rides with which the round came to its entries and exits, which are then fresh no more."""
    entry_rides, exit_rides = findings.entry_rides, findings.exit_rides
    for place in state.fresh[:fresh_count]:
        state.is_fresh[place] = False
        if place < len(entry_rides):
            entry_rides[place] = min(entry_rides[place], rides - 1)
    for label in range(len(new_labels)):
        exit_rides[new_labels[label, NODE]] = min(exit_rides[new_labels[label, NODE]], rides)


@kernel
def _with_times(findings: Findings, stages: list[State]) -> Findings:
    """The earliest in any stage."""
    reached, alighted = stages[0].reached, stages[0].alighted
    for state in stages[1:]:
        for place in range(len(reached)):
            reached[place] = min(reached[place], state.reached[place])
        for node in range(len(alighted)):
            alighted[node] = min(alighted[node], state.alighted[node])
    return Findings(reached, alighted, findings.entry_rides, findings.exit_rides)


@in_place
def _limit_times(opposite: Findings, state: State) -> None:
    """In reverse, exits and entries swap. What lies before the opposite search came there is of no use."""
    for node in range(len(opposite.entry_rides)):
        state.alighted[node] = 1 - opposite.reached[node]
    for entry in range(len(opposite.exit_rides)):
        state.reached[entry] = 1 - opposite.alighted[entry]


@kernel
def _first_labels(footpaths: Footpaths, starts: Int64s, first_label: Int64s) -> Int64s:
    labels = np.empty((len(starts) + 4 * footpaths.exit_count, LABEL_COLUMNS), np.int64)
    for label in range(len(starts)):
        labels[label, TIME], labels[label, NODE] = starts[label, _START_TIME], starts[label, _START_NODE]
        labels[label, PARENT] = NONE
        for stage in range(starts[label, _START_STAGE] + 1, len(first_label)):
            first_label[stage] += 1
    return labels


@kernel
def _lengthened(rows: Int64s, kept: int, length: int) -> Int64s:
    """A new table that begins with the first `kept` of these rows."""
    longer = np.empty((length, rows.shape[1]), np.int64)
    for row in range(kept):
        for column in range(rows.shape[1]):
            longer[row, column] = rows[row, column]
    return longer


@in_place
def _follow_footpaths(
    footpaths: Footpaths,
    lower_bounds: LowerBounds,
    state: State,
    labels: Int64s,
    first_label: int,
    label_count: int,
    bound: int,
    may_finish: bool,
    rides_left: int,
) -> tuple[int, int, int, int]:
    """Returns the number of fresh places, and the arrival, label and footpath of any finish before `bound`."""
    reached, came_by, is_target, is_fresh, fresh = state[:5]
    first_footpath, places, delays = footpaths.first, footpaths.place, footpaths.delay
    fresh_count = 0
    last_label = last_footpath = NONE
    for label in range(first_label, label_count):
        node, alighted = unsigned(labels[label, NODE]), labels[label, TIME]
        if node < footpaths.exit_count and (
            alighted + lower_bounds.exit_ahead[node] >= bound
            or takes_more(lower_bounds.opposite.entry_rides, node, rides_left)
        ):
            continue
        for footpath in range(unsigned(first_footpath[node]), unsigned(first_footpath[node + 1])):
            time = alighted + delays[footpath]
            if time >= bound:
                break
            place = unsigned(places[footpath])
            if time >= min(reached[place], bound - lower_bounds.place_ahead[place]):
                continue
            if not footpaths.entry_count <= place < footpaths.first_span:
                reached[place] = time
                came_by[place, BY_LABEL], came_by[place, BY_FOOTPATH] = label, footpath
                fresh_count = mark_fresh(is_fresh, fresh, fresh_count, place)
            elif may_finish:
                reached[place] = time
                if is_target[place]:
                    bound, last_label, last_footpath = time, label, footpath
    return fresh_count, bound, last_label, last_footpath


@in_place
def _spread_over_spans(footpaths: Footpaths, state: State, fresh_count: int) -> int:
    """Pass each fresh span's time on to its entries. Returns the new number of fresh places."""
    reached, came_by, _, is_fresh, fresh = state[:5]
    for place in fresh[: fresh_count if len(footpaths.spans) else 0]:
        span = place - footpaths.first_span
        if span < 0:
            continue
        for entry in range(footpaths.spans[span, START], footpaths.spans[span, END]):
            if reached[place] < reached[entry]:
                reached[entry] = reached[place]
                came_by[entry, BY_LABEL] = came_by[place, BY_LABEL]
                came_by[entry, BY_FOOTPATH] = came_by[place, BY_FOOTPATH]
                fresh_count = mark_fresh(is_fresh, fresh, fresh_count, entry)
    return fresh_count
