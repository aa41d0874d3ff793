"""The rides of one round of RAPTOR."""

from solver.kernels.compiled import Array, in_place, inlined
from solver.kernels.indices import unsigned
from solver.timetables.network.calls import Calls
from solver.timetables.network.nodes import FORBIDDEN
from solver.timetables.network.patterns import CALL, LINE, POSITION, RUN, SHIFT, Lines
from solver.timetables.routing.raptor.in_seat import ride_seated, seat_riders
from solver.timetables.routing.raptor.labels import NEVER, NONE, State, label_arrival, label_boarding
from solver.timetables.routing.raptor.lower_bounds import Guide, takes_more


@in_place
def touch_lines(lines: Lines, guide: Guide, state: State, fresh_count: int, rides_left: int) -> int:
    """List the lines that can be boarded at a fresh entry, and return their number."""
    first_boarding, boardings = lines.first_boarding, lines.boardings
    from_position, to_position, touched = state.from_position, state.to_position, state.touched
    touched_count = 0
    for place in state.fresh[:fresh_count]:
        entry = unsigned(place)
        is_span = entry >= len(first_boarding) - 1
        if is_span or takes_more(guide.opposite.exit_rides, entry, rides_left):
            continue
        for boarding in range(unsigned(first_boarding[entry]), unsigned(first_boarding[entry + 1])):
            line, position = unsigned(boardings[boarding, LINE]), boardings[boarding, POSITION]
            touched[unsigned(touched_count)] = line
            touched_count += from_position[line] == NEVER
            from_position[line] = min(from_position[line], position)
            to_position[line] = max(to_position[line], position)
    _put_near_lines_first(guide, touched[:touched_count])
    return touched_count


@in_place
def _put_near_lines_first(guide: Guide, touched: Array) -> None:
    """They give the bound that cuts short the rides on all others."""
    near_count = 0
    for at in range(len(touched)):
        if guide.is_near[touched[at]]:
            touched[near_count], touched[at] = touched[at], touched[near_count]
            near_count += 1


@in_place
def ride_lines(
    calls: Calls, lines: Lines, guide: Guide, state: State, touched_count: int, labels: Array, label_count: int,
    seat_count: int, bound: int,
) -> tuple[int, int]:  # fmt: skip
    """Ride each touched line on the earliest run that can be caught so far. Returns the counts of seats and labels."""
    exits, entries, arrivals, departures = calls
    runs, reached = lines.runs, state.reached
    first_label, first_seat = label_count, seat_count
    for at in range(touched_count):
        line = unsigned(state.touched[at])
        earliest, run = unsigned(lines.first_run[line]), unsigned(lines.first_run[line + 1])
        pattern, last_fresh = unsigned(runs[earliest, CALL]), state.to_position[line]
        boarded = boarded_entry = NONE
        call = shift = 0
        call_before, shift_before = _run_before(runs, earliest, run)
        for position in range(unsigned(state.from_position[line]), unsigned(lines.length[line])):
            if boarded != NONE and exits[pattern + position] != FORBIDDEN:
                node, time = unsigned(exits[pattern + position]), shift + arrivals[call + position]
                if time + guide.exit_ahead[node] >= bound:
                    if position > last_fresh:  # the sum never falls along a run
                        break
                elif time < state.alighted[node]:
                    label_count = label_arrival(state, labels, first_label, label_count, node, time, position)
                    label_boarding(state, labels, node, boarded_entry, runs[run, RUN], boarded, NONE)
                    bound = min(bound, time + guide.closing[node] + 1)  # the next round finds that finish
            if position > last_fresh:
                if boarded == NONE:
                    break
            elif entries[pattern + position] != FORBIDDEN:
                entry = unsigned(entries[pattern + position])
                latest = min(shift_before + departures[call_before + position], bound - guide.place_ahead[entry] - 1)
                if state.is_fresh[entry] & (reached[entry] <= latest):
                    run = first_catchable(
                        departures, runs, earliest, run - 1, position, reached[entry], boarded != NONE
                    )
                    boarded, boarded_entry = position, entry
                    call, shift = unsigned(runs[run, CALL]), runs[run, SHIFT]
                    call_before, shift_before = _run_before(runs, earliest, run)
        state.from_position[line], state.to_position[line] = NEVER, 0
        if len(lines.onward) and lines.first_onward[run] < lines.first_onward[state.boarded_from[line]]:
            seat_count = seat_riders(calls, lines, state, seat_count, line, run, boarded_entry, boarded, bound)
    return ride_seated(calls, lines, state, first_seat, seat_count, labels, first_label, label_count, bound)


@inlined
def _run_before(runs: Array, earliest: int, run: int) -> tuple[int, int]:
    """Its first call and its shift. Before a line's earliest run comes one that nobody can catch."""
    before = max(earliest, run - 1)
    return unsigned(runs[before, CALL]), runs[before, SHIFT] if run > earliest else -NEVER


@inlined
def first_catchable(
    departures: Array, runs: Array, start: int, stop: int, position: int, ready: int, is_near_stop: bool
) -> int:
    """The first of the runs before `stop` to leave `position` from `ready` on, or else `stop`.

    Once aboard, the answer is nearly always `stop` or just before it, so the search steps back from there.
    """
    step = 1 if is_near_stop else stop - start
    while start < stop:
        middle = unsigned(max(stop - step, (start + stop) >> 1))
        if runs[middle, SHIFT] + departures[unsigned(runs[middle, CALL] + position)] >= ready:
            stop = middle
        else:
            start = middle + 1
        step = min(2 * step, stop)
    return stop
