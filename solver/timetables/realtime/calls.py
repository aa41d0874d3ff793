"""Which call each stop update means, and what it says of that. docs/live-rules.md has the rules."""

from typing import NamedTuple

import numpy as np

from solver.kernels.allocation import read_only
from solver.kernels.arrays import Float64s, Int32s, Int64s
from solver.kernels.compiled import in_place
from solver.timetables.model.geometry import Places
from solver.timetables.model.live_runs import (
    ALIGHTS,
    BOARDS,
    FLAGS,
    PLANNED_ARRIVAL,
    PLANNED_STOP,
    SKIPPED,
    STOP,
)
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.realtime.stop_ids import NO_STOP, StopIds, find_stop, first_from, stop_ids_of
from solver.timetables.realtime.times import NO_DATA
from solver.timetables.realtime.wire import (
    ABSENT,
    ARRIVAL_DELAY,
    ARRIVAL_TIME,
    ASSIGNED_ID,
    DEPARTURE_DELAY,
    DEPARTURE_TIME,
    DROP_OFF,
    NO_DATA_STOP,
    NOT_ALLOWED,
    PICKUP,
    RELATIONSHIP,
    SEQUENCE,
    SKIPPED_STOP,
    STOP_ID,
)

NO_CALL = -1
WEIGHT_OF_THE_PAST = 3  # publishers tell of what is ahead, and keep what is over only for a while
_NEARBY_METRES = 500

# The columns of a table with a row for each run: the range of its stop updates, and what they are read against.
FIRST_UPDATE, END_UPDATE, TRIP, SHIFT, TRIP_DELAY = range(5)


class Plan(NamedTuple):
    """What matching needs of a timetable."""

    first_call: Int64s
    sequence: Int64s  # by call
    station: Int64s  # by stop
    vectors: Float64s  # by stop, as `Places` has them
    ids: StopIds


def plan_of(model: TimetableModel) -> Plan:
    def build() -> Plan:
        sequences = read_only(model.tables.calls["sequence"].fill_null(-1).to_numpy())
        vectors = Places.at(*model.stop_coordinates).vectors
        return Plan(model.first_call, sequences, model.station_of_stop, vectors, stop_ids_of(model))

    return model.derived("plan for stop updates", build)


@in_place
def match_calls(
    plan: Plan, updates: Int64s, runs: Int64s, now: int, bounds: Int64s, calls: Int32s, given: Int64s, matched: Int64s
) -> None:
    """Note each stop update in its run's `calls` and `given` times, and its position or NO_CALL in `matched`."""
    for number in range(len(runs)):
        own = slice(bounds[number], bounds[number + 1])
        listed = slice(runs[number, FIRST_UPDATE], runs[number, END_UPDATE])
        _match_run(plan, updates[listed], runs[number], now, calls[own], given[own], matched[listed])


@in_place
def _match_run(
    plan: Plan, updates: Int64s, run: Int64s, now: int, calls: Int32s, given: Int64s, matched: Int64s
) -> None:
    feed = plan.ids.feed_of_stop[calls[0, PLANNED_STOP]]
    first_call = plan.first_call[run[TRIP]]
    last, delay = NO_CALL, 0 if run[TRIP_DELAY] == ABSENT else run[TRIP_DELAY]
    for number in range(len(updates)):
        update = updates[number]
        position = first_from(plan.sequence, first_call, first_call + len(calls), update[SEQUENCE]) - first_call
        if position == len(calls) or plan.sequence[first_call + position] != update[SEQUENCE]:
            position = NO_CALL
        assigned, is_assigned = NO_STOP, False
        if update[ASSIGNED_ID] != ABSENT:
            assigned, is_assigned = find_stop(plan.ids, update[ASSIGNED_ID], feed)
        stop, is_own_id = NO_STOP, False
        names_assigned = update[STOP_ID] == ABSENT or update[STOP_ID] == update[ASSIGNED_ID]
        if position == NO_CALL or not (
            names_assigned or update[STOP_ID] + feed == plan.ids.key_of_stop[calls[position, PLANNED_STOP]]
        ):
            stop, is_own_id = (assigned, False) if names_assigned else find_stop(plan.ids, update[STOP_ID], feed)
            if stop == NO_STOP:
                position = NO_CALL
            elif position == NO_CALL or plan.station[calls[position, PLANNED_STOP]] != plan.station[stop]:
                position = _later_call(plan, updates[number:], calls, stop, is_own_id, last, run[SHIFT], delay, now)
                if position == NO_CALL and names_assigned:
                    position = _nearest_call(plan, calls, stop, last)
        matched[number] = position
        if position == NO_CALL:
            continue
        last, call = position, calls[position]
        if not names_assigned and (is_own_id or stop == NO_STOP):
            call[STOP] = stop if is_own_id else call[PLANNED_STOP]
        if is_assigned and _is_nearby(plan, assigned, call[PLANNED_STOP]):
            call[STOP] = assigned
        _note(update, run[SHIFT], call, given[position])
        for event in range(2):
            if given[position, event] != ABSENT:
                delay = given[position, event] - call[PLANNED_ARRIVAL + event]


@in_place
def _later_call(
    plan: Plan, updates: Int64s, calls: Int32s, stop: int, is_own_id: bool, last: int, shift: int, delay: int, now: int
) -> int:
    """For the first of these updates, a call at the stop's station. Only on a loop are there several."""
    found, count, station, is_exact = NO_CALL, 0, plan.station[stop], False
    for position in range(len(calls) - 1, last, -1):
        own = calls[position, PLANNED_STOP]
        if own == stop and is_own_id and not is_exact:
            count, is_exact = 0, True
        if own == stop or (not is_exact and plan.station[own] == station):
            found, count = position, count + 1
    if count <= 1:
        return found
    end = len(calls)
    if len(updates) > 1:
        following, _ = find_stop(plan.ids, updates[1, STOP_ID], plan.ids.feed_of_stop[calls[0, PLANNED_STOP]])
        for position in range(found + 1, len(calls)):
            if following != NO_STOP and plan.station[calls[position, PLANNED_STOP]] == plan.station[following]:
                end = position
    least = -ABSENT
    for position in range(found, end):
        own = calls[position, PLANNED_STOP]
        if own == stop or (not is_exact and plan.station[own] == station):
            misfit = _misfit(updates[0], calls[position], shift, delay, now, last == NO_CALL)
            if misfit < least:
                found, least = position, misfit
    return found


@in_place
def _misfit(update: Int64s, call: Int32s, shift: int, delay: int, now: int, is_first: bool) -> int:
    has_events = update[RELATIONSHIP] != SKIPPED_STOP and update[RELATIONSHIP] != NO_DATA_STOP
    for event in range(2):
        time = update[ARRIVAL_TIME + 2 * event]
        if has_events and time != ABSENT:
            return abs(time - shift - call[PLANNED_ARRIVAL + event] - delay)  # type: ignore[no-any-return]
    for column in DEPARTURE_DELAY, ARRIVAL_DELAY:
        if has_events and update[column] != ABSENT:
            delay = update[column]
    ahead = shift + call[PLANNED_ARRIVAL] + delay - now
    return max(ahead, -WEIGHT_OF_THE_PAST * ahead) if is_first else 0


@in_place
def _nearest_call(plan: Plan, calls: Int32s, stop: int, last: int) -> int:
    found, least = NO_CALL, np.inf
    for position in range(last + 1, len(calls)):
        squared = _squared_metres(plan, stop, calls[position, PLANNED_STOP])
        if squared <= _NEARBY_METRES**2 and squared < least:
            found, least = position, squared
    return found


@in_place
def _is_nearby(plan: Plan, one: int, other: int) -> bool:
    return bool(plan.station[one] == plan.station[other] or _squared_metres(plan, one, other) <= _NEARBY_METRES**2)


@in_place
def _squared_metres(plan: Plan, one: int, other: int) -> float:
    squared = 0.0
    for axis in range(3):
        squared += (plan.vectors[one, axis] - plan.vectors[other, axis]) ** 2
    return squared


@in_place
def _note(update: Int64s, shift: int, call: Int32s, given: Int64s) -> None:
    """A later update of a call takes the place of an earlier one."""
    for column, flag in (PICKUP, BOARDS), (DROP_OFF, ALIGHTS):
        if update[column] != ABSENT:
            call[FLAGS] = call[FLAGS] & ~flag if update[column] == NOT_ALLOWED else call[FLAGS] | flag
    is_skipped, has_no_data = update[RELATIONSHIP] == SKIPPED_STOP, update[RELATIONSHIP] == NO_DATA_STOP
    call[FLAGS] = call[FLAGS] | SKIPPED if is_skipped else call[FLAGS] & ~SKIPPED
    given[NO_DATA] = 1 if has_no_data else ABSENT
    for event, column in (0, ARRIVAL_TIME), (1, DEPARTURE_TIME):
        time, delay = update[column], update[column + 1]
        if is_skipped or has_no_data or (time == ABSENT and delay == ABSENT):
            given[event] = ABSENT
        else:
            given[event] = time - shift if time != ABSENT else call[PLANNED_ARRIVAL + event] + delay
