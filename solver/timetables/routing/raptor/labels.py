"""What a RAPTOR search remembers, from which its journeys can be read backwards."""

from typing import NamedTuple

import numpy as np

from solver.kernels.compiled import Array, inlined, kernel
from solver.kernels.indices import unsigned
from solver.timetables.network.footpaths import Links
from solver.timetables.network.patterns import Lines

NEVER = 2**62
NONE = -1

# The columns of a label: when it reached which node, the label and link before the ride, the run that was boarded
# and the position along it, the position at which the ride ended, and the last seat of a rider who stayed seated.
# An origin's label has only a time and a node.
TIME, NODE, PARENT, LINK, RIDDEN, BOARDED, LEFT, SEAT = range(8)
LABEL_COLUMNS = 8
# The columns of a seat, which is a run that is entered by staying seated: its line and its row there, the seat
# before it, and where the ride began: at which entry, on which run, and at which position along that.
SEAT_LINE, SEAT_ROW, SEAT_BEFORE, FIRST_ENTRY, FIRST_RUN, FIRST_POSITION = range(6)
BY_LABEL, BY_LINK = range(2)


class Findings(NamedTuple):
    """The earliest time at which a search came to each place and exit, and the fewest rides with which it did."""

    reached: Array
    alighted: Array
    entry_rides: Array
    exit_rides: Array


class State(NamedTuple):
    # By place.
    reached: Array
    came_by: Array  # BY_LABEL and BY_LINK
    is_target: Array
    is_fresh: Array  # reached sooner in this round
    fresh: Array  # a list of those
    # By exit.
    alighted: Array
    label_of: Array
    # By line.
    from_position: Array  # of its first fresh entry
    touched: Array  # a list of the lines that have one
    to_position: Array  # of its last one
    boarded_from: Array  # the row of its earliest run that was boarded
    seated_from: Array  # the row of its earliest run that was entered by staying seated
    # For staying seated.
    has_seat: Array  # by row of the lines' runs
    seats: Array


@kernel
def new_state(lines: Lines, links: Links, targets: Array) -> State:
    place_count = links.first_span + len(links.spans)
    is_target = np.zeros(place_count, np.bool_)
    for target in targets:
        is_target[links.entry_count + target] = True
    return State(
        np.full(place_count, NEVER, np.int64),
        np.empty((place_count, 2), np.int64),
        is_target,
        np.zeros(place_count, np.bool_),
        np.empty(place_count + 1, np.int64),
        np.full(links.exit_count, NEVER, np.int64),
        np.full(links.exit_count, NONE, np.int64),
        np.full(len(lines.length), NEVER, np.int64),
        np.empty(len(lines.length) + 1, np.int64),
        np.zeros(len(lines.length), np.int64),
        lines.first_run[1:].copy(),
        lines.first_run[1:].copy(),
        np.zeros(len(lines.runs) if len(lines.onward) else 0, np.bool_),
        np.empty((len(lines.onward), 6), np.int64),
    )


@inlined
def label_arrival(
    state: State, labels: Array, first_label: int, label_count: int, node: int, time: int, left: int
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
def label_boarding(state: State, labels: Array, node: int, entry: int, run: int, boarded: int, seat: int) -> None:
    """Complete that label with how its ride began."""
    label = unsigned(state.label_of[node])
    labels[label, PARENT] = state.came_by[entry, BY_LABEL]
    labels[label, LINK] = state.came_by[entry, BY_LINK]
    labels[label, RIDDEN] = run
    labels[label, BOARDED] = boarded
    labels[label, SEAT] = seat
