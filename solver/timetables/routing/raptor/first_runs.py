"""The run on which a round begins to ride each of its patterns.

In a large network, each step of a binary search among a pattern's runs waits for memory. So the searches of all
patterns take their steps in turns and without a branch, and the processor waits for many at once.
"""

from solver.kernels.bitsets import prefetch
from solver.kernels.compiled import in_place, unsigned
from solver.timetables.network.calls import Calls
from solver.timetables.network.patterns import CALL, SHIFT, Patterns
from solver.timetables.routing.raptor.labels import FIRST_RUN, READY, RUN_AFTER, START_POSITION, State

_CALLS_IN_LINE = 16


@in_place
def find_first_runs(calls: Calls, patterns: Patterns, state: State, touched_count: int) -> None:
    """Give each touched pattern the FIRST_RUN that can be caught at its first fresh entry, and is worth catching."""
    runs, searches, unfinished = patterns.runs, state.searches, state.unfinished
    count = 0
    for at in range(touched_count):
        pattern = unsigned(state.touched[at])
        position, earliest = state.from_position[pattern], unsigned(patterns.first_run[pattern])
        end = state.boarded_from[pattern] if state.boarded_at[pattern] <= position else patterns.first_run[pattern + 1]
        searches[at, FIRST_RUN], searches[at, RUN_AFTER], searches[at, START_POSITION] = earliest, end, position
        searches[at, READY] = state.reached[unsigned(calls.entry[unsigned(runs[earliest, CALL] + position)])]
        unfinished[unsigned(count)] = at
        count += earliest < end
    is_first_step = True  # it tries the last run, which often settles the matter
    while count:
        listed, count = count, 0
        for number in range(listed):
            at = unsigned(unfinished[number])
            start, stop = searches[at, FIRST_RUN], searches[at, RUN_AFTER]
            middle = unsigned(stop - 1 if is_first_step else (start + stop) >> 1)
            leaves = runs[middle, SHIFT] + calls.departure[unsigned(runs[middle, CALL] + searches[at, START_POSITION])]
            is_missed = (leaves - searches[at, READY]) >> 63  # all bits or none
            start, stop = start + (is_missed & (middle + 1 - start)), middle + (is_missed & (stop - middle))
            searches[at, FIRST_RUN], searches[at, RUN_AFTER] = start, stop
            unfinished[unsigned(count)] = at
            count += start < stop
        is_first_step = False


@in_place
def prefetch_ride(calls: Calls, patterns: Patterns, state: State, at: int) -> None:
    """Start to load the first calls that the ride on one of the touched patterns will read."""
    pattern, position = unsigned(state.touched[at]), state.searches[at, START_POSITION]
    earliest, run = unsigned(patterns.first_run[pattern]), state.searches[at, FIRST_RUN]
    nodes = unsigned(patterns.runs[earliest, CALL] + position) // _CALLS_IN_LINE
    ridden = unsigned(patterns.runs[unsigned(min(run, len(patterns.runs) - 1)), CALL] + position) // _CALLS_IN_LINE
    before = unsigned(patterns.runs[unsigned(max(run - 1, earliest)), CALL] + position) // _CALLS_IN_LINE
    for line in range(3):
        prefetch(calls.exit, nodes + line)
        prefetch(calls.entry, nodes + line)
        prefetch(calls.arrival, ridden + line)
        prefetch(calls.departure, before + line)
