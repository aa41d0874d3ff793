"""The rides of a search that has to pass some stations.

Its state is RAPTOR's, once for each *stage*, which is the number of those stations that are behind the traveller. A
rider moves on a stage in mid-ride, so runs are ridden one by one, each only until it meets one that does as well.
"""

from typing import NamedTuple

from solver.kernels.compiled import Array, in_place, inlined
from solver.timetables.network.calls import Calls
from solver.timetables.network.nodes import FORBIDDEN
from solver.timetables.network.patterns import CALL, LINE, POSITION, ROW, RUN, SHIFT, Lines
from solver.timetables.routing.raptor.in_seat import Start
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
from solver.timetables.routing.raptor.rides import first_catchable
from solver.timetables.routing.raptor.vias import ViaNodes

SEAT_STAGE = 6
"""One more column of a seat."""
LABELS, FIRST_LABEL, SEATS, BOUND = range(4)


class Riding(NamedTuple):
    first_slot: Array  # by line: a slot is a position along a line
    # By stage and slot, a row of the lines' runs.
    aboard: Array  # the earliest that someone is on as it leaves
    boardable: Array  # the earliest that someone can have boarded by then
    # By stage and row.
    entered: Array  # the first position from which someone is on it
    has_seat: Array
    counts: Array  # of LABELS and SEATS, the FIRST_LABEL of this round, and the BOUND on arrivals


@in_place
def board(
    calls: Calls, lines: Lines, via: ViaNodes, state: State, riding: Riding, labels: Array, stage: int, entry: int,
    place: int,
) -> None:  # fmt: skip
    """At an entry, which is `place` in the state, take each line's first run, and all later ones that go on."""
    for boarding in range(lines.first_boarding[entry], lines.first_boarding[entry + 1]):
        line, position = lines.boardings[boarding, LINE], lines.boardings[boarding, POSITION]
        slot = riding.first_slot[line] + position
        end = min(riding.boardable[stage, slot], lines.first_run[line + 1])
        earliest, ready = lines.first_run[line], state.reached[place]
        first = first_catchable(
            calls.departure, lines.runs, earliest, end, position, ready, end < lines.first_run[line + 1]
        )
        for row in range(first, end):
            if row > first and lines.first_onward[row] == lines.first_onward[end]:
                break
            if row == first or lines.first_onward[row] < lines.first_onward[row + 1]:
                start = place, lines.runs[row, RUN], position
                _ride(calls, lines, via, state, riding, labels, stage, line, row, position, start, NONE)
        while first < end and slot < riding.first_slot[line + 1] and first < riding.boardable[stage, slot]:
            riding.boardable[stage, slot] = first
            slot += 1


@in_place
def ride_seats(
    calls: Calls, lines: Lines, via: ViaNodes, state: State, riding: Riding, labels: Array, seat: int
) -> None:
    """Ride the seats from `seat` on, and those that they lead to."""
    seats = state.seats
    while seat < riding.counts[SEATS]:
        start = seats[seat, FIRST_ENTRY], seats[seat, FIRST_RUN], seats[seat, FIRST_POSITION]
        stage, line, row = seats[seat, SEAT_STAGE], seats[seat, SEAT_LINE], seats[seat, SEAT_ROW]
        _ride(calls, lines, via, state, riding, labels, stage, line, row, 0, start, seat)
        seat += 1


@in_place
def _ride(
    calls: Calls, lines: Lines, via: ViaNodes, state: State, riding: Riding, labels: Array, stage: int, line: int,
    row: int, boarded: int, start: Start, seat: int,
) -> None:  # fmt: skip
    counts = riding.counts
    call, shift = lines.runs[row, CALL], lines.runs[row, SHIFT]
    goes_on = lines.first_onward[row] < lines.first_onward[row + 1]
    nodes_in_stage = len(state.alighted) // (via.via_count + 1)
    since = boarded  # the position at which this stage began
    for position in range(boarded, lines.length[line]):
        node, time = calls.exit[call + position], shift + calls.arrival[call + position]
        if time >= counts[BOUND]:
            return
        if via.stay == 0 and _is_at_via(via, stage, node, calls.entry[call + position]):
            riding.entered[stage, row] = min(riding.entered[stage, row], since)
            stage, since = stage + 1, position
        if position > boarded and node != FORBIDDEN:
            node += stage * nodes_in_stage
            if time < state.alighted[node]:
                counts[LABELS] = label_arrival(state, labels, counts[FIRST_LABEL], counts[LABELS], node, time, position)
                label_boarding(state, labels, node, start[0], start[1], start[2], seat)
        slot = riding.first_slot[line] + position
        is_known = riding.entered[stage, row] <= position if goes_on else riding.aboard[stage, slot] <= row
        if is_known:
            riding.entered[stage, row] = min(riding.entered[stage, row], since)
            return
        riding.aboard[stage, slot] = min(riding.aboard[stage, slot], row)
    riding.entered[stage, row] = min(riding.entered[stage, row], since)
    _go_on(lines, state, riding, stage, row, start, seat)


@inlined
def _is_at_via(via: ViaNodes, stage: int, node: int, entry: int) -> bool:
    if node != FORBIDDEN:
        return bool(via.of_exit[node] == stage)
    return bool(entry != FORBIDDEN and via.of_entry[entry] == stage)


@inlined
def _go_on(lines: Lines, state: State, riding: Riding, stage: int, row: int, start: Start, seat_before: int) -> None:
    """Add a seat for each run that this one goes on as, unless it has one in this stage."""
    seats = state.seats
    for onward in range(lines.first_onward[row], lines.first_onward[row + 1]):
        next_row = lines.onward[onward, ROW]
        if not riding.has_seat[stage, next_row]:
            riding.has_seat[stage, next_row] = True
            seat = riding.counts[SEATS]
            riding.counts[SEATS] += 1
            seats[seat, SEAT_STAGE], seats[seat, SEAT_BEFORE] = stage, seat_before
            seats[seat, SEAT_LINE], seats[seat, SEAT_ROW] = lines.onward[onward, LINE], next_row
            seats[seat, FIRST_ENTRY], seats[seat, FIRST_RUN], seats[seat, FIRST_POSITION] = start
