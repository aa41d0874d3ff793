"""In-seat transfers, in a round of RAPTOR.

Taking a pattern's earliest run is not enough here: a later one may go on where that one does not. So the in-seat
transfers of every run that can be caught are taken, each once in a search. Of the runs that they lead onto, only a
pattern's earliest has to be ridden.
"""

from solver.kernels.arrays import Int64s
from solver.kernels.compiled import in_place, inlined
from solver.timetables.network.calls import Calls
from solver.timetables.network.nodes import FORBIDDEN
from solver.timetables.network.patterns import CALL, PATTERN, ROW, RUN, SHIFT, Patterns
from solver.timetables.routing.raptor.labels import (
    BOARDING,
    FROM_POSITION,
    NONE,
    ONTO_PATTERN,
    ONTO_ROW,
    TRANSFER_BEFORE,
    Boarding,
    State,
    boarding_at,
    label_arrival,
    label_boarding,
)


@in_place
def transfer_riders(
    calls: Calls, patterns: Patterns, state: State, transfer_count: int, pattern: int, row: int, entry: int,
    position: int, bound: int,
) -> int:  # fmt: skip
    """Take the transfers of those who board this run of a pattern, or any later one. Returns the count of transfers."""
    end = state.boarded_from[pattern]
    last = patterns.length[pattern] - 1
    while row < end and patterns.first_onward[row] < patterns.first_onward[end]:
        if patterns.runs[row, SHIFT] + calls.arrival[patterns.runs[row, CALL] + last] >= bound:
            break
        boarding = boarding_at(state, entry, patterns.runs[row, RUN], position)
        transfer_count = _go_on(patterns, state, transfer_count, row, NONE, boarding)
        row += 1
    return transfer_count


@in_place
def ride_on(
    calls: Calls, patterns: Patterns, state: State, first_transfer: int, transfer_count: int, labels: Int64s,
    first_label: int, label_count: int, bound: int,
) -> tuple[int, int]:  # fmt: skip
    """Ride the runs that these transfers lead onto, and those after. Returns the counts of transfers and of labels."""
    transfer = first_transfer
    while transfer < transfer_count:
        pattern, row = state.in_seat[transfer, ONTO_PATTERN], state.in_seat[transfer, ONTO_ROW]
        start, boarding = state.in_seat[transfer, FROM_POSITION], boarding_before(state, transfer)
        call, shift = patterns.runs[row, CALL], patterns.runs[row, SHIFT]
        if row < state.seated_from[pattern]:
            if start == 0:
                state.seated_from[pattern] = row
            for position in range(max(1, start), patterns.length[pattern]):
                node = calls.exit[call + position]
                time = shift + calls.arrival[call + position]
                if node != FORBIDDEN and time < min(bound, state.alighted[node]):
                    label_count = label_arrival(state, labels, first_label, label_count, node, time, position)
                    label_boarding(state, labels, node, boarding, transfer)
        if shift + calls.arrival[call + patterns.length[pattern] - 1] < bound:
            transfer_count = _go_on(patterns, state, transfer_count, row, transfer, boarding)
        transfer += 1
    return transfer_count, label_count


@inlined
def boarding_before(state: State, transfer: int) -> Boarding:
    taken = state.in_seat
    return (
        taken[transfer, BOARDING],
        taken[transfer, BOARDING + 1],
        taken[transfer, BOARDING + 2],
        taken[transfer, BOARDING + 3],
    )


@in_place
def add_transfer(
    patterns: Patterns, state: State, transfer_count: int, pattern: int, row: int, position: int, before: int,
    boarding: Boarding,
) -> int:  # fmt: skip
    """Onto a run, from a position on, unless someone is aboard from there already. Returns the count of transfers."""
    calls_ahead = patterns.length[pattern] - position
    if calls_ahead <= state.calls_ahead[row]:
        return transfer_count
    state.calls_ahead[row] = calls_ahead
    added = state.in_seat[transfer_count]
    added[ONTO_PATTERN], added[ONTO_ROW], added[FROM_POSITION], added[TRANSFER_BEFORE] = pattern, row, position, before
    added[BOARDING], added[BOARDING + 1], added[BOARDING + 2], added[BOARDING + 3] = boarding
    return transfer_count + 1


@inlined
def _go_on(patterns: Patterns, state: State, transfer_count: int, row: int, before: int, boarding: Boarding) -> int:
    """Add a transfer onto each run that this one goes on as."""
    for onward in range(patterns.first_onward[row], patterns.first_onward[row + 1]):
        pattern, next_row = patterns.onward[onward, PATTERN], patterns.onward[onward, ROW]
        transfer_count = add_transfer(patterns, state, transfer_count, pattern, next_row, 0, before, boarding)
    return transfer_count
