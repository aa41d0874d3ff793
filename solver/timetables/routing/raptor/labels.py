"""What a RAPTOR search remembers, from which its journeys can be read backwards."""

from typing import NamedTuple

import numpy as np

from solver.kernels.arrays import Bools, Int32s, Int64s
from solver.kernels.compiled import inlined, kernel, unsigned
from solver.timetables.network.footpaths import Footpaths
from solver.timetables.network.patterns import Patterns

NEVER = 2**62
NONE = -1

# The columns of a label: when it reached which node, the label and footpath before the ride, the run that was boarded
# and the position along it, the position at which the ride ended, and the ride's last in-seat transfer.
# An origin's label has only a time and a node.
TIME, NODE, PARENT, FOOTPATH, RIDDEN, BOARDED, LEFT, IN_SEAT = range(8)
LABEL_COLUMNS = 8
# The columns of an in-seat transfer that the search took: the pattern and row of the run that it leads onto, the
# position from which that is ridden, the transfer before it, and then the four of the ride's `Boarding`.
ONTO_PATTERN, ONTO_ROW, FROM_POSITION, TRANSFER_BEFORE, BOARDING = range(5)
TRANSFER_COLUMNS = 8
BY_LABEL, BY_FOOTPATH = range(2)
# The columns of a search for the run to catch: the range of rows that is left, and where and when the traveller is.
FIRST_RUN, RUN_AFTER, START_POSITION, READY = range(4)

Boarding = tuple[int, int, int, int]
"""How a ride began: the label and the footpath that led there, the run, and the position along it."""


class Findings(NamedTuple):
    """The earliest time at which a search came to each place and exit, and the fewest rides with which it did."""

    reached: Int64s
    alighted: Int64s
    entry_rides: Int32s
    exit_rides: Int32s


class State(NamedTuple):
    """A search has one for each stage."""

    # By place.
    reached: Int64s
    came_by: Int32s  # BY_LABEL and BY_FOOTPATH
    is_target: Bools
    is_fresh: Bools  # reached sooner in this round
    fresh: Int32s  # a list of those
    # By exit.
    alighted: Int64s
    label_of: Int32s
    # By pattern.
    from_position: Int64s  # of its first fresh entry
    touched: Int64s  # a list of the patterns that have one
    to_position: Int64s  # of its last one
    boarded_from: Int64s  # the row of its earliest run that was boarded
    boarded_at: Int64s  # the position at which it was
    seated_from: Int64s  # the row of its earliest run that was ridden whole after an in-seat transfer
    # By touched pattern.
    searches: Int64s
    unfinished: Int64s  # a list of those
    # By row of the patterns' runs.
    calls_ahead: Int32s  # the most calls that were still ahead after an in-seat transfer onto it
    in_seat: Int64s  # the in-seat transfers taken, which all stages share


@kernel
def new_state(patterns: Patterns, footpaths: Footpaths, targets: Int64s, in_seat: Int64s) -> State:
    place_count = footpaths.first_span + len(footpaths.spans)
    is_target = np.zeros(place_count, np.bool_)
    for target in targets:
        is_target[footpaths.entry_count + target] = True
    return State(
        np.full(place_count, NEVER, np.int64),
        np.empty((place_count, 2), np.int32),
        is_target,
        np.zeros(place_count, np.bool_),
        np.empty(place_count + 1, np.int32),
        np.full(footpaths.exit_count, NEVER, np.int64),
        np.full(footpaths.exit_count, NONE, np.int32),
        np.full(len(patterns.length), NEVER, np.int64),
        np.empty(len(patterns.length) + 1, np.int64),
        np.zeros(len(patterns.length), np.int64),
        patterns.first_run[1:].copy(),
        np.full(len(patterns.length), NEVER, np.int64),
        patterns.first_run[1:].copy(),
        np.empty((len(patterns.length), READY + 1), np.int64),
        np.empty(len(patterns.length) + 1, np.int64),
        np.zeros(len(patterns.runs) if len(in_seat) else 0, np.int32),
        in_seat,
    )


@inlined
def mark_fresh(is_fresh: Bools, fresh: Int32s, fresh_count: int, place: int) -> int:
    """It takes no branch, and so needs room for one place more."""
    fresh[unsigned(fresh_count)] = place
    was_fresh = is_fresh[place]
    is_fresh[place] = True
    return fresh_count + (not was_fresh)


@inlined
def boarding_at(state: State, entry: int, run: int, position: int) -> Boarding:
    came_by, at = state.came_by, unsigned(entry)
    return unsigned(came_by[at, BY_LABEL]), unsigned(came_by[at, BY_FOOTPATH]), run, position


@inlined
def label_arrival(
    state: State, labels: Int64s, first_label: int, label_count: int, node: int, time: int, left: int
) -> int:
    """Put a sooner arrival into the exit's label of this round, which may be a new one. Returns the count of labels."""
    is_new = int(state.label_of[node] < first_label)
    label = unsigned(max(state.label_of[node], label_count * is_new))
    state.label_of[node] = label
    state.alighted[node] = time
    labels[label, TIME] = time
    labels[label, NODE] = node
    labels[label, LEFT] = left
    return label_count + is_new


@inlined
def label_boarding(state: State, labels: Int64s, node: int, boarding: Boarding, in_seat: int) -> None:
    """Complete that label with how its ride began."""
    label = unsigned(state.label_of[node])
    labels[label, PARENT], labels[label, FOOTPATH], labels[label, RIDDEN], labels[label, BOARDED] = boarding
    labels[label, IN_SEAT] = in_seat
