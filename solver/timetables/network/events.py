"""The boardings and alightings of a network, in the order that the matrix sweep takes them."""

from typing import NamedTuple

import numpy as np

from solver.compiled import Array, inlined, kernel
from solver.names import read_only
from solver.ranges import range_bounds
from solver.sorting import sort_by_key
from solver.timetables.network.calls import Calls
from solver.timetables.network.continuations import Continuations
from solver.timetables.network.nodes import FORBIDDEN
from solver.timetables.network.runs import Runs

ALIGHTING, INSTANT, BOARDING = range(3)
KINDS = 3
RUN, NODE = range(2)
END_OF_TIME = 2**62


class Events(NamedTuple):
    """The events of kind k in the s-th second that has any are `events[first[3s + k] : first[3s + k + 1]]`.

    A hop of zero seconds is two INSTANT events, its entry and its exit, and those of one run stand in its order.

    The NODE of an alighting is an exit. That of a boarding says whom it takes: a run, for those who stay seated,
    or else `run_count` plus an entry.
    """

    seconds: Array  # and END_OF_TIME after them
    first: Array
    events: Array  # RUN and NODE
    run_count: int
    instant_hops: int
    most_instant_hops: int  # in one second


def build_events(runs: Runs, calls: Calls, continuations: Continuations) -> Events:
    run_count = len(runs.trip)
    first_before = range_bounds(np.bincount(continuations.second, minlength=run_count))
    before = continuations.first[np.argsort(continuations.second, kind="stable")]
    shift, last_second = runs.shift - runs.start, runs.stop - runs.start
    keys, events = _list_events(calls, runs.first_call, runs.length, shift, last_second, first_before, before)
    order = np.arange(len(keys), dtype=np.uint32)
    tied = sort_by_key(read_only(keys), order)
    first_of_key = np.flatnonzero(~tied)
    distinct_keys = keys[order[first_of_key]]
    seconds = distinct_keys // KINDS
    seconds = seconds[np.diff(seconds, prepend=-1) > 0]
    all_keys = np.append((KINDS * seconds[:, None] + np.arange(KINDS)).ravel(), END_OF_TIME)
    first = np.append(first_of_key, len(keys))[distinct_keys.searchsorted(all_keys)]
    instant = np.diff(first)[INSTANT::KINDS] // 2
    moments = np.append(seconds + runs.start, END_OF_TIME)
    return Events(
        moments, first, events.take(order, axis=0), run_count, int(instant.sum()), int(instant.max(initial=0))
    )


@kernel
def _list_events(
    calls: Calls, first_call: Array, length: Array, shift: Array, last_second: int, first_before: Array, before: Array
) -> tuple[Array, Array]:
    """Sort keys and events for the hops that lie between the seconds 0 and `last_second`.

    The runs that go on as a run are those in `before` from its `first_before` on.
    """
    most = 2 * ((length - 1).sum() + len(before))
    keys = np.empty(most, np.int64)
    events = np.empty((most, 2), np.int32)
    count = 0
    for run in range(len(first_call)):
        for call in range(first_call[run], first_call[run] + length[run] - 1):
            leaves = shift[run] + calls.departure[call]
            arrives = shift[run] + calls.arrival[call + 1]
            if leaves < 0 or arrives > last_second:
                continue
            if call == first_call[run]:
                for earlier in before[first_before[run] : first_before[run + 1]]:
                    count = _add_hop(keys, events, count, run, leaves, earlier, arrives, FORBIDDEN)
            entry = calls.entry[call]
            boarded_from = FORBIDDEN if entry == FORBIDDEN else len(first_call) + entry
            count = _add_hop(keys, events, count, run, leaves, boarded_from, arrives, calls.exit[call + 1])
    return keys[:count], events[:count]


@inlined
def _add_hop(
    keys: Array, events: Array, count: int, run: int, leaves: int, boarded_from: int, arrives: int, node: int
) -> int:
    instant = leaves == arrives
    if instant or boarded_from != FORBIDDEN:
        _put(keys, events, count, leaves, INSTANT if instant else BOARDING, run, boarded_from)
        count += 1
    if instant or node != FORBIDDEN:
        _put(keys, events, count, arrives, INSTANT if instant else ALIGHTING, run, node)
        count += 1
    return count


@inlined
def _put(keys: Array, events: Array, at: int, second: int, kind: int, run: int, node: int) -> None:
    keys[at] = KINDS * second + kind
    events[at, RUN] = run
    events[at, NODE] = node
