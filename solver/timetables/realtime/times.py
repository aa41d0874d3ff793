"""A run's times under what was given of some of them. docs/live-rules.md has the rules.

A run's events are numbered along it: 2n is the arrival of its call n, and 2n + 1 the departure.
"""

import numpy as np

from solver.kernels.arrays import Bools, Int32s, Int64s
from solver.kernels.compiled import in_place
from solver.timetables.model.live_runs import (
    ARRIVAL,
    ARRIVAL_GIVEN,
    ARRIVAL_PREDICTED,
    DEPARTURE_GIVEN,
    DEPARTURE_PREDICTED,
    FLAGS,
    HAS_NO_DATA,
    PLANNED_ARRIVAL,
)
from solver.timetables.realtime.faults import IgnoredError
from solver.timetables.realtime.wire import ABSENT

FARTHEST_MOVE = 12 * 3600
_LONGEST_HALT = 120  # a longer one is a layover
_LATEST_OFFSET = 2**31 - 1  # a network holds a call's times in 32 bits

_OF_TIMES = ARRIVAL_PREDICTED | DEPARTURE_PREDICTED | ARRIVAL_GIVEN | DEPARTURE_GIVEN | HAS_NO_DATA

NO_DATA = 2
"""In a table of what is given of each call, the column after those of its arrival and its departure."""


def nothing_given(call_count: int) -> Int64s:
    return np.full((call_count, 3), ABSENT, np.int64)


def given_of(calls: Int32s) -> Int64s:
    """What these times were predicted from."""
    is_given = calls[:, FLAGS, None] & np.array([ARRIVAL_GIVEN, DEPARTURE_GIVEN, HAS_NO_DATA]) != 0
    return np.where(is_given, calls[:, ARRIVAL : ARRIVAL + 3].astype(np.int64), ABSENT)


def predict(calls: Int32s, given: Int64s, delay: int | None = None) -> None:
    """Set the times of one run, or raise IgnoredError. `delay` holds until a time is given."""
    if not _predict(calls, given, ABSENT if delay is None else delay):
        raise IgnoredError("moved-too-far")


@in_place
def predict_each(bounds: Int64s, calls: Int32s, given: Int64s, delays: Int64s, fits: Bools) -> None:
    for run in range(len(fits)):
        own = slice(bounds[run], bounds[run + 1])
        fits[run] = _predict(calls[own], given[own], delays[run])


@in_place
def _predict(calls: Int32s, given: Int64s, trip_delay: int) -> bool:
    """False if the run would move too far. `given` is used up."""
    events = 2 * len(calls)
    _put_in_order(calls, given)
    delay = 0 if trip_delay == ABSENT else trip_delay
    is_predicted, first_without_data = trip_delay != ABSENT, events
    start = -1  # the last given event so far
    for call in range(len(calls)):
        calls[call, FLAGS] &= ~_OF_TIMES
    for event in range(events):
        call, side = event >> 1, event & 1
        planned = _planned(calls, event)
        if side == 0 and given[call, NO_DATA] != ABSENT:
            is_predicted, first_without_data = False, min(first_without_data, event)
            calls[call, FLAGS] |= HAS_NO_DATA
        if given[call, side] != ABSENT:
            delay, is_predicted = given[call, side] - planned, True
            _fit_before(calls, given, start, event, first_without_data if start < 0 else 0)
            start = event
            calls[call, FLAGS] |= ARRIVAL_GIVEN << side
        else:
            halt = planned - _planned(calls, event - side)
            if side == 1 and start == event - 1 and halt > _LONGEST_HALT:
                delay = max(0, delay - halt, min(delay, _next_delay(calls, given, event)))
            given[call, side] = planned + delay
        if is_predicted:
            calls[call, FLAGS] |= ARRIVAL_PREDICTED << side
    for event in range(events):
        time = given[event >> 1, event & 1]
        if (event & 1 and abs(time - _planned(calls, event)) > FARTHEST_MOVE) or abs(time) > _LATEST_OFFSET:
            return False
        calls[event >> 1, ARRIVAL + (event & 1)] = time
    return True


@in_place
def _put_in_order(calls: Int32s, given: Int64s) -> None:
    """Raise each given time to those before it."""
    if given[0, 0] != ABSENT:  # the limit on departures bounds every other arrival
        given[0, 0] = max(given[0, 0], _planned(calls, 0) - FARTHEST_MOVE)
    latest = ABSENT
    for event in range(2 * len(calls)):
        if given[event >> 1, event & 1] != ABSENT:
            latest = max(latest, given[event >> 1, event & 1])
            given[event >> 1, event & 1] = latest


@in_place
def _next_delay(calls: Int32s, given: Int64s, after: int) -> int:
    """That of the next given time, or else 0."""
    for event in range(after + 1, 2 * len(calls)):
        if given[event >> 1, event & 1] != ABSENT:
            return given[event >> 1, event & 1] - _planned(calls, event)  # type: ignore[no-any-return]
    return 0


@in_place
def _fit_before(calls: Int32s, times: Int64s, start: int, end: int, marks_until: int) -> None:
    """Bring the estimates between two given events forward, so that the second can be reached. `start` may be -1.

    Those before the event `marks_until` become predictions by being moved.
    """
    riding = 0
    for event in range(max(start, 0) + 1, end + 1):
        riding += _hop_before(calls, event)
    latest = times[end >> 1, end & 1]
    earliest = times[start >> 1, start & 1] if start >= 0 else ABSENT
    left = riding
    for event in range(end - 1, start, -1):
        left -= _hop_before(calls, event + 1)
        call, side = event >> 1, event & 1
        if start >= 0 and latest - earliest < riding:
            times[call, side] = earliest + left * (latest - earliest) // riding
        elif latest - (riding - left) < times[call, side]:
            times[call, side] = latest - (riding - left)
            if event < marks_until:
                calls[call, FLAGS] |= ARRIVAL_PREDICTED << side


@in_place
def _hop_before(calls: Int32s, event: int) -> int:
    """The planned seconds of riding that end at an event, which for a departure are none."""
    return 0 if event & 1 else _planned(calls, event) - _planned(calls, event - 1)


@in_place
def _planned(calls: Int32s, event: int) -> int:
    return np.int64(calls[event >> 1, PLANNED_ARRIVAL + (event & 1)])  # type: ignore[return-value]
