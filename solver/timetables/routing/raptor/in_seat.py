"""Staying seated, in a round of RAPTOR.

Taking a line's earliest run is not enough here: a later one may go on where that one does not. So the continuations
of every run that can be caught are followed, each once in a search. Of the runs that they lead to, only a line's
earliest has to be ridden.
"""

from solver.kernels.compiled import Array, in_place, inlined
from solver.timetables.network.calls import Calls
from solver.timetables.network.nodes import FORBIDDEN
from solver.timetables.network.patterns import CALL, LINE, ROW, RUN, SHIFT, Lines
from solver.timetables.routing.raptor.labels import (
    FIRST_ENTRY,
    FIRST_POSITION,
    FIRST_RUN,
    NONE,
    SEAT_BEFORE,
    SEAT_LINE,
    SEAT_ROW,
    State,
    label_arrival,
    label_boarding,
)

Start = tuple[int, int, int]
"""Where a ride began: the entry, the run, and the position along it."""


@in_place
def seat_riders(
    calls: Calls,
    lines: Lines,
    state: State,
    seat_count: int,
    line: int,
    row: int,
    entry: int,
    position: int,
    bound: int,
) -> int:
    """Give seats to those who board this run of a line, or any later one. Returns the count of seats."""
    end = state.boarded_from[line]
    state.boarded_from[line] = min(row, end)
    last = lines.length[line] - 1
    while row < end and lines.first_onward[row] < lines.first_onward[end]:
        if lines.runs[row, SHIFT] + calls.arrival[lines.runs[row, CALL] + last] >= bound:
            break
        seat_count = _go_on(lines, state, seat_count, row, NONE, (entry, lines.runs[row, RUN], position))
        row += 1
    return seat_count


@in_place
def ride_seated(
    calls: Calls, lines: Lines, state: State, seat: int, seat_count: int, labels: Array, first_label: int,
    label_count: int, bound: int,
) -> tuple[int, int]:  # fmt: skip
    """Ride the seats from `seat` on, and those that they lead to. Returns the counts of seats and of labels."""
    seats = state.seats
    while seat < seat_count:
        line, row = seats[seat, SEAT_LINE], seats[seat, SEAT_ROW]
        start = seats[seat, FIRST_ENTRY], seats[seat, FIRST_RUN], seats[seat, FIRST_POSITION]
        call, shift = lines.runs[row, CALL], lines.runs[row, SHIFT]
        if row < state.seated_from[line]:
            state.seated_from[line] = row
            for position in range(1, lines.length[line]):
                node = calls.exit[call + position]
                time = shift + calls.arrival[call + position]
                if node != FORBIDDEN and time < min(bound, state.alighted[node]):
                    label_count = label_arrival(state, labels, first_label, label_count, node, time, position)
                    label_boarding(state, labels, node, start[0], start[1], start[2], seat)
        if shift + calls.arrival[call + lines.length[line] - 1] < bound:
            seat_count = _go_on(lines, state, seat_count, row, seat, start)
        seat += 1
    return seat_count, label_count


@inlined
def _go_on(lines: Lines, state: State, seat_count: int, row: int, seat_before: int, start: Start) -> int:
    """Add a seat for each run that this one goes on as, unless it has one."""
    seats = state.seats
    for onward in range(lines.first_onward[row], lines.first_onward[row + 1]):
        next_row = lines.onward[onward, ROW]
        if not state.has_seat[next_row]:
            state.has_seat[next_row] = True
            seats[seat_count, SEAT_LINE] = lines.onward[onward, LINE]
            seats[seat_count, SEAT_ROW] = next_row
            seats[seat_count, SEAT_BEFORE] = seat_before
            seats[seat_count, FIRST_ENTRY], seats[seat_count, FIRST_RUN], seats[seat_count, FIRST_POSITION] = start
            seat_count += 1
    return seat_count
