"""The calls of a run that an update lists in full, because it is new or replaces another."""

from typing import Any, NamedTuple

import numpy as np

from solver.kernels.arrays import Int32s, Int64s
from solver.timetables.model.live_runs import (
    ALIGHTS,
    BOARDS,
    CALL_COLUMNS,
    FLAGS,
    PLANNED_ARRIVAL,
    PLANNED_STOP,
    SKIPPED,
    STOP,
    UNPLANNED,
)
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.realtime.calls import NO_CALL
from solver.timetables.realtime.descriptors import read_moment
from solver.timetables.realtime.faults import IgnoredError
from solver.timetables.realtime.stop_ids import NO_STOP, find_stop, stop_ids_of
from solver.timetables.realtime.times import NO_DATA, nothing_given, predict
from solver.timetables.realtime.wire import (
    ABSENT,
    ASSIGNED_ID,
    DROP_OFF,
    NO_DATA_STOP,
    NOT_ALLOWED,
    PICKUP,
    RELATIONSHIP,
    SKIPPED_STOP,
    STOP_ID,
)

_LONGEST_RUN = 1000 * 3600


class _Call(NamedTuple):
    stop: int
    flags: int
    planned: list[int]  # its arrival and departure, as moments
    given: list[int]  # the same, or ABSENT
    has_no_data: bool


class OwnCalls(NamedTuple):
    start: int  # the planned first departure, from which the times count
    calls: Int32s
    positions: list[int]  # by stop update, or NO_CALL


def own_calls(model: TimetableModel, update: Any, rows: Int64s, feed: int | None) -> OwnCalls:
    """`rows` are its stop updates as `wire` reads them. Without a `feed`, it is the one that has the most of them."""
    ids = stop_ids_of(model)
    hashes = np.where(rows[:, STOP_ID] == ABSENT, rows[:, ASSIGNED_ID], rows[:, STOP_ID]).tolist()
    if feed is None:
        feeds = range(max(1, len(model.timing.labels)))
        keys = np.array(hashes, np.int64)[:, None] + np.array(feeds)
        is_known = ids.keys[ids.keys.searchsorted(keys).clip(max=len(ids.keys) - 1)] == keys
        feed = int(is_known.sum(axis=0).argmax())
    listed, positions = list[_Call](), []
    for stop_update, row, hashed in zip(update.stop_time_update, rows.tolist(), hashes, strict=True):
        call = _read_call(stop_update, row, find_stop(ids, hashed, feed)[0])
        positions.append(NO_CALL if call is None else len(listed))
        listed += [call] if call else []
    if len(listed) < 2:
        raise IgnoredError("too-few-calls")
    planned = np.maximum.accumulate(np.array([call.planned for call in listed]).ravel()).reshape(-1, 2)
    first, last = model.timing.running_period
    start = planned.item(0, 1)
    if not first - _LONGEST_RUN <= start <= last + _LONGEST_RUN or planned[-1, 1] - planned[0, 0] > _LONGEST_RUN:
        raise IgnoredError("moved-too-far")
    calls, given = np.zeros((len(listed), CALL_COLUMNS), np.int32), nothing_given(len(listed))
    calls[:, STOP] = calls[:, PLANNED_STOP] = [call.stop for call in listed]
    calls[:, FLAGS] = [call.flags for call in listed]
    calls[:, PLANNED_ARRIVAL : PLANNED_ARRIVAL + 2] = planned - start
    given[:, :2] = [[ABSENT if time == ABSENT else time - start for time in call.given] for call in listed]
    given[[call.has_no_data for call in listed], NO_DATA] = 1
    predict(calls, given, update.delay if update.HasField("delay") else None)
    return OwnCalls(start, calls, positions)


def first_scheduled_time(update: Any) -> int | None:
    events = (event for stop in update.stop_time_update for event in (stop.arrival, stop.departure))
    return next((read_moment(event.scheduled_time) for event in events if event.scheduled_time), None)


def _read_call(update: Any, row: list[int], stop: int) -> _Call | None:
    events = update.arrival, update.departure
    is_skipped, has_no_data = row[RELATIONSHIP] == SKIPPED_STOP, row[RELATIONSHIP] == NO_DATA_STOP
    scheduled = [read_moment(event.scheduled_time) for event in events]
    times = [None if is_skipped or has_no_data else read_moment(event.time) for event in events]
    known = [time for time in (scheduled if any(scheduled) else times) if time]
    if stop == NO_STOP or not known:
        return None
    planned = [known[0], known[-1]]
    flags = BOARDS * (row[PICKUP] != NOT_ALLOWED) | ALIGHTS * (row[DROP_OFF] != NOT_ALLOWED) | SKIPPED * is_skipped
    if not any(scheduled):
        return _Call(stop, flags | UNPLANNED, planned, planned, has_no_data)
    given = [
        time or (plan + event.delay if event.HasField("delay") and not (is_skipped or has_no_data) else ABSENT)
        for time, plan, event in zip(times, planned, events, strict=True)
    ]
    return _Call(stop, flags, planned, given, has_no_data)
