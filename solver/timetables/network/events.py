"""The boardings and alightings of a network, in the order that the matrix sweep takes them."""

from typing import NamedTuple

import numpy as np

from solver.kernels.arrays import Bools, Int32s, Int64s, Ints, UInt32s
from solver.kernels.compiled import in_place, inlined, kernel
from solver.kernels.ranges import expand_ranges, range_bounds
from solver.timetables.network.calls import Calls
from solver.timetables.network.in_seat_transfers import InSeatTransfers
from solver.timetables.network.nodes import FORBIDDEN
from solver.timetables.network.runs import Runs

ALIGHTING, INSTANT, BOARDING = range(3)
KINDS = 3
INTO, FROM = range(2)
END_OF_TIME = 2**62
_CONNECTION_BYTES = 24
_SECOND_BYTES = 32


class Events(NamedTuple):
    """Each event adds one of the sweep's sets to another. Their rows are the exits, the runs and then the entries.

    An alighting goes FROM a run INTO an exit. A boarding goes INTO a run, FROM an entry, or from the run before it for
    those who stay seated. A connection of zero seconds is two INSTANT events, its boarding and its alighting, in which
    the entry or the exit may be FORBIDDEN. Those of one run stand in its order.

    The events of kind k in the s-th second that has any are `events[first[3s + k] : first[3s + k + 1]]`.
    """

    seconds: Int64s  # and END_OF_TIME after them
    first: Int64s
    events: Int32s  # INTO and FROM
    second_of: UInt32s  # by event: its place in `seconds`
    instant_seconds: Int64s  # the places of those with instant connections, and of END_OF_TIME
    exit_count: int
    run_count: int
    instant_connections: int
    most_instant_connections: int  # in one second


def connection_count(runs: Runs) -> int:
    return int(runs.length.sum()) - len(runs.length)


def events_bytes(runs: Runs) -> int:
    """About the most memory that the events of these runs take."""
    return _CONNECTION_BYTES * connection_count(runs) + _SECOND_BYTES * _most_seconds(runs)


def building_bytes(runs: Runs) -> int:
    """About the further memory that building them takes."""
    return 3 * _SECOND_BYTES * _most_seconds(runs)


def _most_seconds(runs: Runs) -> int:
    return min(runs.stop - runs.start + 1, 2 * connection_count(runs))


def build_events(runs: Runs, calls: Calls, in_seat_transfers: InSeatTransfers, listed: Ints, exit_count: int) -> Events:
    """Those of the `listed` runs. They are counted and then written to their places, as a sort would copy them."""
    run_count = len(runs.trip)
    first_before = range_bounds(np.bincount(in_seat_transfers.second, minlength=run_count))
    before = in_seat_transfers.first[np.argsort(in_seat_transfers.second, kind="stable")]
    seconds = _possible_seconds(
        runs._replace(first_call=runs.first_call[listed], length=runs.length[listed], shift=runs.shift[listed]), calls
    )

    def place_events(places: Int64s, events: Int32s) -> None:
        shift = runs.shift - runs.start
        by_run = runs.first_call, runs.length, shift, first_before
        _place_events(listed, calls, *by_run, before, exit_count, seconds, places, events)

    counts = np.zeros(KINDS * len(seconds), np.int64)
    place_events(counts, np.empty((0, 2), np.int32))
    events = np.empty((int(counts.sum()), 2), np.int32)
    place_events(np.cumsum(counts) - counts, events)
    return events_from(seconds + runs.start, counts, events, exit_count, run_count)


def events_from(seconds: Int64s, counts: Int64s, events: Int32s, exit_count: int, run_count: int) -> Events:
    """`counts` is by second and kind, and some seconds may have no events."""
    kept, first, second_of = _index_seconds(counts, len(events))
    instant = (first[BOARDING::KINDS] - first[INSTANT::KINDS]) // 2
    return Events(
        seconds=np.append(seconds[kept], END_OF_TIME),
        first=first,
        events=events,
        second_of=second_of,
        instant_seconds=np.append(np.flatnonzero(instant), len(kept)),
        exit_count=exit_count,
        run_count=run_count,
        instant_connections=int(instant.sum()),
        most_instant_connections=int(instant.max(initial=0)),
    )


@kernel
def _index_seconds(counts: Int64s, event_count: int) -> tuple[Int64s, Int64s, UInt32s]:
    """The seconds that have events, and `first` and `second_of` for those."""
    kept, first = np.empty(len(counts) // KINDS, np.int64), np.zeros(len(counts) + 1, np.int64)
    second_of = np.empty(event_count, np.uint32)
    kept_count = 0
    for second in range(len(kept)):
        at = KINDS * kept_count
        for kind in range(KINDS):
            first[at + kind + 1] = first[at + kind] + counts[KINDS * second + kind]
        for event in range(first[at], first[at + KINDS]):
            second_of[event] = kept_count
        kept[kept_count] = second
        kept_count += first[at + KINDS] > first[at]
    return kept[:kept_count], first[: KINDS * kept_count + 1].copy(), second_of


def _possible_seconds(runs: Runs, calls: Calls) -> Int64s:
    """In order, seconds since the runs' start among which are all that have an event."""
    last_second = runs.stop - runs.start
    if last_second <= 2 * connection_count(runs):
        return np.arange(last_second + 1)
    call = expand_ranges(runs.first_call, runs.first_call + runs.length)
    shift = np.repeat(runs.shift - runs.start, runs.length)
    seconds = _distinct(np.concatenate([[0], shift + calls.departure[call], shift + calls.arrival[call]]))
    within: Int64s = seconds[(seconds >= 0) & (seconds <= last_second)]
    return within


def _distinct(seconds: Int64s) -> Int64s:
    """In order. `np.unique` hashes them first, which takes ten times as long."""
    seconds.sort()
    return np.append(seconds[:1], seconds[1:][seconds[1:] != seconds[:-1]])


@in_place
def _place_events(
    listed: Ints,
    calls: Calls,
    first_call: Ints,
    length: Ints,
    shift: Int64s,
    first_before: Int64s,
    before: Ints,
    exit_count: int,
    seconds: Int64s,
    places: Int64s,
    events: Int32s,
) -> None:
    """Advance `places`, by second and kind, past each event within `seconds`. Write it there, unless `events` is empty.

    The runs that go on as a run are those in `before` from its `first_before` on.
    """
    last_second = seconds[-1]
    has_gaps = last_second >= len(seconds)
    first_entry = exit_count + len(first_call)
    for run in listed:
        row = exit_count + run
        for call in range(first_call[run], first_call[run] + length[run] - 1):
            leaves = shift[run] + calls.departure[call]
            arrives = shift[run] + calls.arrival[call + 1]
            if leaves < 0 or arrives > last_second:
                continue
            if has_gaps:
                leaves, arrives = np.searchsorted(seconds, leaves), np.searchsorted(seconds, arrives)
            if call == first_call[run]:
                for earlier in before[first_before[run] : first_before[run + 1]]:
                    _add_connection(places, events, row, leaves, exit_count + earlier, arrives, FORBIDDEN)
            entry = calls.entry[call]
            boarded_from = FORBIDDEN if entry == FORBIDDEN else first_entry + entry
            _add_connection(places, events, row, leaves, boarded_from, arrives, calls.exit[call + 1])


@inlined
def _add_connection(
    places: Int64s, events: Int32s, run: int, leaves: int, boarded_from: int, arrives: int, node: int
) -> None:
    instant = leaves == arrives
    if instant or boarded_from != FORBIDDEN:
        _put(places, events, leaves, INSTANT if instant else BOARDING, run, boarded_from)
    if instant or node != FORBIDDEN:
        _put(places, events, arrives, INSTANT if instant else ALIGHTING, node, run)


@inlined
def _put(places: Int64s, events: Int32s, second: int, kind: int, into: int, source: int) -> None:
    at = places[KINDS * second + kind]
    places[KINDS * second + kind] = at + 1
    if len(events):
        events[at, INTO] = into
        events[at, FROM] = source


def merge_events(planned: Events, fresh: Events, is_fresh: Bools) -> Events:
    """The plan's events, with those of some runs exchanged.

    `fresh` has the events of each run that `is_fresh`, and numbers as many runs as the plan, or more.
    """
    seconds = _distinct(np.append(planned.seconds[:-1], fresh.seconds[:-1]))
    counts = np.zeros(KINDS * len(seconds), np.int64)
    events = np.empty((len(planned.events) + len(fresh.events), 2), np.int32)
    _merge(planned, fresh, is_fresh, seconds, counts, events)
    return events_from(seconds, counts, events[: counts.sum()], fresh.exit_count, fresh.run_count)


@in_place
def _merge(planned: Events, fresh: Events, is_fresh: Bools, seconds: Int64s, counts: Int64s, events: Int32s) -> None:
    """Fill `events`, and their `counts` by second and kind."""
    planned_at = fresh_at = count = 0
    for at, second in enumerate(seconds):
        for kind in range(KINDS):
            before = count
            if planned.seconds[planned_at] == second:
                count = _copy_planned(planned, KINDS * planned_at, kind, is_fresh, events, count)
            if fresh.seconds[fresh_at] == second:
                for event in range(fresh.first[KINDS * fresh_at + kind], fresh.first[KINDS * fresh_at + kind + 1]):
                    events[count, INTO], events[count, FROM] = fresh.events[event, INTO], fresh.events[event, FROM]
                    count += 1
            counts[KINDS * at + kind] = count - before
        planned_at += planned.seconds[planned_at] == second
        fresh_at += fresh.seconds[fresh_at] == second


@in_place
def _copy_planned(planned: Events, at: int, kind: int, is_fresh: Bools, events: Int32s, count: int) -> int:
    """A boarding numbers its entry after the runs, of which there may now be more."""
    further_runs = len(is_fresh) - planned.run_count
    first_entry = planned.exit_count + planned.run_count
    first = planned.first[at + kind]
    for event in range(first, planned.first[at + kind + 1]):
        into, source = planned.events[event, INTO], planned.events[event, FROM]
        is_boarding = kind == BOARDING or (kind == INSTANT and (event - first) % 2 == 0)
        if not is_fresh[(into if is_boarding else source) - planned.exit_count]:
            events[count, INTO] = into
            events[count, FROM] = source + further_runs if source >= first_entry else source
            count += 1
    return count
