"""The rides of one round of RAPTOR."""

from solver.kernels.arrays import Int32s, Int64s
from solver.kernels.bitsets import prefetch
from solver.kernels.compiled import in_place, inlined, unsigned
from solver.timetables.network.calls import Calls
from solver.timetables.network.nodes import FORBIDDEN
from solver.timetables.network.patterns import CALL, PATTERN, POSITION, RUN, SHIFT, Patterns
from solver.timetables.routing.raptor.first_runs import prefetch_ride
from solver.timetables.routing.raptor.in_seat import transfer_riders
from solver.timetables.routing.raptor.labels import (
    FIRST_RUN,
    NEVER,
    NONE,
    State,
    boarding_at,
    label_arrival,
    label_boarding,
)
from solver.timetables.routing.raptor.lower_bounds import NO_WAY, LowerBounds, takes_more

_PATTERNS_AHEAD = 3
_BOARDINGS_IN_LINE = 8


@in_place
def touch_patterns(
    patterns: Patterns, lower_bounds: LowerBounds, state: State, fresh_count: int, rides_left: int
) -> int:
    """List the patterns that can be boarded at a fresh entry, and return their number."""
    first_boarding, boardings = patterns.first_boarding, patterns.boardings
    from_position, to_position, touched = state.from_position, state.to_position, state.touched
    touched_count = 0
    for place in state.fresh[:fresh_count]:
        boarding = first_boarding[unsigned(min(place, len(first_boarding) - 1))]
        prefetch(boardings, unsigned(boarding + _BOARDINGS_IN_LINE // 2) // _BOARDINGS_IN_LINE)
    for place in state.fresh[:fresh_count]:
        entry = unsigned(place)
        is_span = entry >= len(first_boarding) - 1
        if is_span or takes_more(lower_bounds.opposite.exit_rides, entry, rides_left):
            continue
        for boarding in range(unsigned(first_boarding[entry]), unsigned(first_boarding[entry + 1])):
            pattern, position = unsigned(boardings[boarding, PATTERN]), boardings[boarding, POSITION]
            touched[unsigned(touched_count)] = pattern
            touched_count += from_position[pattern] == NEVER
            from_position[pattern] = min(from_position[pattern], position)
            to_position[pattern] = max(to_position[pattern], position)
    _put_near_patterns_first(lower_bounds, touched[:touched_count])
    return touched_count


@in_place
def _put_near_patterns_first(lower_bounds: LowerBounds, touched: Int64s) -> None:
    """They give the bound that cuts short the rides on all others."""
    near_count = 0
    for at in range(len(touched)):
        if lower_bounds.is_near[touched[at]]:
            touched[near_count], touched[at] = touched[at], touched[near_count]
            near_count += 1


@in_place
def ride_patterns(
    calls: Calls, patterns: Patterns, lower_bounds: LowerBounds, state: State, touched_count: int, labels: Int64s,
    first_label: int, transfer_count: int, bound: int, may_finish: bool,
) -> tuple[int, int, int]:  # fmt: skip
    """Ride each touched pattern on the earliest run that can be caught so far.

    From where an earlier round boarded a run, only the runs before that one can bring anybody anywhere sooner.
    Returns the counts of in-seat transfers and of labels, and the bound, which falls only if riders `may_finish`.
    """
    exits, entries, arrivals, departures = calls
    runs, reached = patterns.runs, state.reached
    label_count = first_label
    for at in range(touched_count):
        prefetch_ride(calls, patterns, state, min(at + _PATTERNS_AHEAD, touched_count - 1))
        pattern = unsigned(state.touched[at])
        earliest, end = unsigned(patterns.first_run[pattern]), unsigned(patterns.first_run[pattern + 1])
        first_fresh, last_fresh = unsigned(state.from_position[pattern]), state.to_position[pattern]
        known_run, known_from = unsigned(state.boarded_from[pattern]), max(state.boarded_at[pattern], first_fresh)
        first_call, run = unsigned(runs[earliest, CALL]), known_run if known_from == first_fresh else end
        boarded = boarded_entry = NONE
        call = shift = 0
        call_before, shift_before = _run_before(runs, earliest, run)
        for position in range(first_fresh, unsigned(patterns.length[pattern])):
            if boarded != NONE and exits[first_call + position] != FORBIDDEN:
                node, time = unsigned(exits[first_call + position]), shift + arrivals[unsigned(call + position)]
                if time + lower_bounds.exit_ahead[node] >= bound:
                    if position > last_fresh:  # the sum never falls along a run
                        break
                elif time < state.alighted[node]:
                    label_count = label_arrival(state, labels, first_label, label_count, node, time, position)
                    label_boarding(
                        state, labels, node, boarding_at(state, boarded_entry, runs[run, RUN], boarded), NONE
                    )
                    if may_finish and lower_bounds.closing[node] != NO_WAY:  # the next round finds that finish
                        bound = min(bound, time + lower_bounds.closing[node] + 1)
            if position == known_from and known_run <= run:
                run, boarded = known_run, NONE
                call_before, shift_before = _run_before(runs, earliest, run)
            if position > last_fresh:
                if boarded == NONE:
                    break
            elif entries[first_call + position] != FORBIDDEN:
                entry = unsigned(entries[first_call + position])
                leaves = shift_before + departures[unsigned(call_before + position)]
                if state.is_fresh[entry] & (reached[entry] <= min(leaves, bound - lower_bounds.place_ahead[entry] - 1)):
                    if position == first_fresh:
                        run = unsigned(state.searches[at, FIRST_RUN])
                    else:
                        run = first_catchable(departures, runs, earliest, run - 1, position, reached[entry], run < end)
                    if run <= known_run:
                        state.boarded_at[pattern] = position
                    boarded, boarded_entry = position, entry
                    call, shift = unsigned(runs[run, CALL]), runs[run, SHIFT]
                    call_before, shift_before = _run_before(runs, earliest, run)
        state.from_position[pattern], state.to_position[pattern] = NEVER, 0
        if len(patterns.onward) and patterns.first_onward[run] < patterns.first_onward[known_run]:
            transfer_count = transfer_riders(
                calls, patterns, state, transfer_count, pattern, run, boarded_entry, boarded, bound
            )
        state.boarded_from[pattern] = min(run, known_run)
    return transfer_count, label_count, bound


@in_place
def _run_before(runs: Int64s, earliest: int, run: int) -> tuple[int, int]:
    """Its first call and its shift. Before a pattern's earliest run comes one that nobody can catch."""
    before = max(earliest, run - 1)
    return unsigned(runs[before, CALL]), runs[before, SHIFT] if run > earliest else -NEVER


@inlined
def first_catchable(
    departures: Int32s, runs: Int64s, start: int, stop: int, position: int, ready: int, is_near_stop: bool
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
