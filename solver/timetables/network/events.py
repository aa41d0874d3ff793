"""The boardings and alightings of some days, in the order that the matrix sweep takes them."""

from typing import NamedTuple

import numpy as np

from solver.compiled import Array, kernel
from solver.names import read_only
from solver.sorting import sort_by_key
from solver.timetables.network.calls import Calls, calls_of
from solver.timetables.network.nodes import FORBIDDEN
from solver.timetables.network.runs import Days, runs_of
from solver.timetables.timetable import Timetable

ALIGHTING, INSTANT, BOARDING, KINDS = 0, 1, 2, 3
RUN, NODE = 0, 1
END_OF_TIME = 2**62


class Events(NamedTuple):
    """The events of kind k in the s-th second with any are `events[first[3s + k] : first[3s + k + 1]]`.

    A hop of zero seconds is two INSTANT events, its entry and its exit, and a run's stand in its order.
    """

    seconds: Array  # and END_OF_TIME after them
    first: Array
    events: Array  # run, node
    run_count: int


def events_of(timetable: Timetable, days: Days) -> Events:
    return timetable._memo(("events", days), lambda: _build(timetable, days))


def _build(timetable: Timetable, days: Days) -> Events:
    runs, first_call = runs_of(timetable, days), timetable._first_call
    first, last = first_call[runs.trip], first_call[runs.trip + 1] - 1
    keys, events = _list_events(calls_of(timetable), first, last, runs.shift - runs.start, runs.stop - runs.start)
    order = np.arange(len(keys), dtype=np.uint32)
    tied = sort_by_key(read_only(keys), order)
    starts = np.flatnonzero(~tied)
    distinct = keys[order[starts]]
    seconds = distinct // KINDS
    seconds = seconds[np.diff(seconds, prepend=-1) > 0]
    wanted = np.append((KINDS * seconds[:, None] + np.arange(KINDS)).ravel(), END_OF_TIME)
    first_event = np.append(starts, len(keys))[distinct.searchsorted(wanted)]
    return Events(np.append(seconds + runs.start, END_OF_TIME), first_event, events.take(order, axis=0), len(first))


@kernel
def _list_events(calls: Calls, first: Array, last: Array, shift: Array, length: int) -> tuple[Array, Array]:
    """Sort keys and events for the hops that lie within `length` seconds from 0."""
    most = 2 * (last - first).sum()
    keys, events, count = np.empty(most, np.int64), np.empty((most, 2), np.int32), 0
    for run in range(len(first)):
        for call in range(first[run], last[run]):
            leaves, arrives = shift[run] + calls.departure[call], shift[run] + calls.arrival[call + 1]
            if leaves < 0 or arrives > length:
                continue
            instant = leaves == arrives
            if instant or calls.entry[call] != FORBIDDEN:
                keys[count] = KINDS * leaves + (INSTANT if instant else BOARDING)
                events[count, RUN], events[count, NODE] = run, calls.entry[call]
                count += 1
            if instant or calls.exit[call + 1] != FORBIDDEN:
                keys[count] = KINDS * arrives + (INSTANT if instant else ALIGHTING)
                events[count, RUN], events[count, NODE] = run, calls.exit[call + 1]
                count += 1
    return keys[:count], events[:count]
