"""The boardings and alightings of a network, in the order that the matrix sweep takes them."""

from typing import NamedTuple

import numpy as np

from solver.compiled import Array, inlined, kernel
from solver.names import read_only
from solver.sorting import sort_by_key
from solver.timetables.network.calls import Calls
from solver.timetables.network.nodes import FORBIDDEN
from solver.timetables.network.runs import Runs

ALIGHTING, INSTANT, BOARDING = range(3)
KINDS = 3
RUN, NODE = range(2)
END_OF_TIME = 2**62


class Events(NamedTuple):
    """The events of kind k in the s-th second that has any are `events[first[3s + k] : first[3s + k + 1]]`.

    A hop of zero seconds is two INSTANT events, its entry and its exit, and those of one run stand in its order.
    """

    seconds: Array  # and END_OF_TIME after them
    first: Array
    events: Array  # RUN and NODE
    run_count: int


def build_events(runs: Runs, calls: Calls) -> Events:
    keys, events = _list_events(calls, runs.first_call, runs.length, runs.shift - runs.start, runs.stop - runs.start)
    order = np.arange(len(keys), dtype=np.uint32)
    tied = sort_by_key(read_only(keys), order)
    first_of_key = np.flatnonzero(~tied)
    distinct_keys = keys[order[first_of_key]]
    seconds = distinct_keys // KINDS
    seconds = seconds[np.diff(seconds, prepend=-1) > 0]
    all_keys = np.append((KINDS * seconds[:, None] + np.arange(KINDS)).ravel(), END_OF_TIME)
    first = np.append(first_of_key, len(keys))[distinct_keys.searchsorted(all_keys)]
    return Events(np.append(seconds + runs.start, END_OF_TIME), first, events.take(order, axis=0), len(runs.trip))


@kernel
def _list_events(calls: Calls, first_call: Array, length: Array, shift: Array, last_second: int) -> tuple[Array, Array]:
    """Sort keys and events for the hops that lie between the seconds 0 and `last_second`."""
    most = 2 * (length - 1).sum()
    keys = np.empty(most, np.int64)
    events = np.empty((most, 2), np.int32)
    count = 0
    for run in range(len(first_call)):
        for call in range(first_call[run], first_call[run] + length[run] - 1):
            leaves = shift[run] + calls.departure[call]
            arrives = shift[run] + calls.arrival[call + 1]
            if leaves < 0 or arrives > last_second:
                continue
            instant = leaves == arrives
            if instant or calls.entry[call] != FORBIDDEN:
                count = _add(keys, events, count, leaves, INSTANT if instant else BOARDING, run, calls.entry[call])
            if instant or calls.exit[call + 1] != FORBIDDEN:
                count = _add(keys, events, count, arrives, INSTANT if instant else ALIGHTING, run, calls.exit[call + 1])
    return keys[:count], events[:count]


@inlined
def _add(keys: Array, events: Array, count: int, second: int, kind: int, run: int, node: int) -> int:
    keys[count] = KINDS * second + kind
    events[count, RUN] = run
    events[count, NODE] = node
    return count + 1
