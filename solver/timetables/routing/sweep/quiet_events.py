"""The events that bring nobody new to an exit, which are most of a sweep."""

import numpy as np

from solver.kernels.arrays import Int32s, Ints
from solver.kernels.bitsets import has_any, load, prefetch, store
from solver.kernels.compiled import inlined
from solver.timetables.network.events import BOARDING, FROM, INTO, KINDS, Events
from solver.timetables.routing.sweep.sets import Sets, admitted, join

_EVENTS_IN_A_BUSY_SECOND = 16
_CACHED_SETS = 20_000  # about as many as the processor keeps near
_LOOK_AHEAD = 16


@inlined
def take_quiet_events(events: Events, sets: Sets, event: int, end: int) -> int:
    """Take those from `event` on, none of which is instant. Returns the first that is not quiet, or `end`."""
    if len(events.events) > _EVENTS_IN_A_BUSY_SECOND * len(events.seconds):
        return _kind_by_kind(events, sets, event, end)
    return _all_alike(events, sets, event, end)


@inlined
def _all_alike(events: Events, sets: Sets, first: int, end: int) -> int:
    """Where a second has few events, a branch on their kind could not be predicted."""
    listed, ready = events.events, sets.ready
    for event in _unsigned_range(first, end):
        row = listed[event, INTO]
        had, offered = load(ready, row), admitted(sets.barred, ready, row, listed[event, FROM])
        if has_any(offered & ~(had | load(sets.ignored, int(row >= events.exit_count)))):
            return np.int64(event)  # type: ignore[return-value]
        store(ready, row, had | offered)
    return end


@inlined
def _kind_by_kind(events: Events, sets: Sets, first: int, end: int) -> int:
    listed, ready = events.events, sets.ready
    last_to_look_ahead = len(listed) - _LOOK_AHEAD if len(ready) > _CACHED_SETS else 0
    while first < end:
        at = KINDS * events.second_of[first]
        first_boarding = max(first, min(end, events.first[at + BOARDING]))
        end_of_second = min(end, events.first[at + KINDS])
        looks_ahead = end_of_second < last_to_look_ahead
        for event in _unsigned_range(first, first_boarding):
            if looks_ahead:
                _look_ahead(listed, ready, event)
            if has_any(load(ready, listed[event, FROM]) & ~load(ready, listed[event, INTO])):
                return np.int64(event)  # type: ignore[return-value]
        for event in _unsigned_range(first_boarding, end_of_second):
            if looks_ahead:
                _look_ahead(listed, ready, event)
            run = listed[event, INTO]
            join(ready, run, admitted(sets.barred, ready, run, listed[event, FROM]))
        first = end_of_second
    return end


@inlined
def _look_ahead(listed: Int32s, ready: Ints, event: int) -> None:
    later = event + np.uint64(_LOOK_AHEAD)
    prefetch(ready, listed[later, INTO])
    prefetch(ready, listed[later, FROM])


@inlined
def _unsigned_range(first: int, end: int) -> range:
    """Its numbers index an array without a test for negative ones."""
    return range(np.uint64(first), np.uint64(end))
