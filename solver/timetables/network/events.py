"""The boardings and alightings of a network, in the order that the matrix sweep takes them."""

from typing import NamedTuple

import numpy as np

from solver.compiled import Array, in_place, inlined
from solver.ranges import expand_ranges, range_bounds
from solver.timetables.network.calls import Calls
from solver.timetables.network.continuations import Continuations
from solver.timetables.network.nodes import FORBIDDEN
from solver.timetables.network.runs import Runs

ALIGHTING, INSTANT, BOARDING = range(3)
KINDS = 3
RUN, NODE = range(2)
END_OF_TIME = 2**62
_HOP_BYTES = 16
_SECOND_BYTES = 32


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


def hop_count(runs: Runs) -> int:
    return int(runs.length.sum()) - len(runs.length)


def events_bytes(runs: Runs) -> int:
    """About the most memory that the events of these runs take."""
    return _HOP_BYTES * hop_count(runs) + _SECOND_BYTES * _most_seconds(runs)


def building_bytes(runs: Runs) -> int:
    """About the further memory that building them takes."""
    return 3 * _SECOND_BYTES * _most_seconds(runs)


def _most_seconds(runs: Runs) -> int:
    return min(runs.stop - runs.start + 1, 2 * hop_count(runs))


def build_events(runs: Runs, calls: Calls, continuations: Continuations, listed: Array) -> Events:
    """Those of the `listed` runs. They are counted and then written to their places, as a sort would copy them."""
    run_count = len(runs.trip)
    first_before = range_bounds(np.bincount(continuations.second, minlength=run_count))
    before = continuations.first[np.argsort(continuations.second, kind="stable")]
    seconds = _possible_seconds(
        runs._replace(first_call=runs.first_call[listed], length=runs.length[listed], shift=runs.shift[listed]), calls
    )

    def place_events(places: Array, events: Array) -> None:
        shift = runs.shift - runs.start
        _place_events(listed, calls, runs.first_call, runs.length, shift, first_before, before, seconds, places, events)

    counts = np.zeros(KINDS * len(seconds), np.int64)
    place_events(counts, np.empty((0, 2), np.int32))
    events = np.empty((int(counts.sum()), 2), np.int32)
    place_events(np.cumsum(counts) - counts, events)
    return events_from(seconds + runs.start, counts, events, run_count)


def events_from(seconds: Array, counts: Array, events: Array, run_count: int) -> Events:
    """`counts` is by second and kind, and some seconds may have no events."""
    by_second = counts.reshape(-1, KINDS)
    has_events = by_second.any(axis=1)
    first = np.append(0, np.cumsum(by_second[has_events]))
    instant = by_second[:, INSTANT] // 2
    moments = np.append(seconds[has_events], END_OF_TIME)
    return Events(moments, first, events, run_count, int(instant.sum()), int(instant.max(initial=0)))


def _possible_seconds(runs: Runs, calls: Calls) -> Array:
    """In order, seconds since the runs' start among which are all that have an event."""
    last_second = runs.stop - runs.start
    if last_second <= 2 * hop_count(runs):
        return np.arange(last_second + 1)
    call = expand_ranges(runs.first_call, runs.first_call + runs.length)
    shift = np.repeat(runs.shift - runs.start, runs.length)
    seconds = np.unique(np.concatenate([[0], shift + calls.departure[call], shift + calls.arrival[call]]))
    within: Array = seconds[(seconds >= 0) & (seconds <= last_second)]
    return within


@in_place
def _place_events(
    listed: Array,
    calls: Calls,
    first_call: Array,
    length: Array,
    shift: Array,
    first_before: Array,
    before: Array,
    seconds: Array,
    places: Array,
    events: Array,
) -> None:
    """Advance `places`, by second and kind, past each event within `seconds`. Write it there, unless `events` is empty.

    The runs that go on as a run are those in `before` from its `first_before` on.
    """
    last_second = seconds[-1]
    has_gaps = last_second >= len(seconds)
    for run in listed:
        for call in range(first_call[run], first_call[run] + length[run] - 1):
            leaves = shift[run] + calls.departure[call]
            arrives = shift[run] + calls.arrival[call + 1]
            if leaves < 0 or arrives > last_second:
                continue
            if has_gaps:
                leaves, arrives = np.searchsorted(seconds, leaves), np.searchsorted(seconds, arrives)
            if call == first_call[run]:
                for earlier in before[first_before[run] : first_before[run + 1]]:
                    _add_hop(places, events, run, leaves, earlier, arrives, FORBIDDEN)
            entry = calls.entry[call]
            boarded_from = FORBIDDEN if entry == FORBIDDEN else len(first_call) + entry
            _add_hop(places, events, run, leaves, boarded_from, arrives, calls.exit[call + 1])


@inlined
def _add_hop(places: Array, events: Array, run: int, leaves: int, boarded_from: int, arrives: int, node: int) -> None:
    instant = leaves == arrives
    if instant or boarded_from != FORBIDDEN:
        _put(places, events, leaves, INSTANT if instant else BOARDING, run, boarded_from)
    if instant or node != FORBIDDEN:
        _put(places, events, arrives, INSTANT if instant else ALIGHTING, run, node)


@inlined
def _put(places: Array, events: Array, second: int, kind: int, run: int, node: int) -> None:
    at = places[KINDS * second + kind]
    places[KINDS * second + kind] = at + 1
    if len(events):
        events[at, RUN] = run
        events[at, NODE] = node
