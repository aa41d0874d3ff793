"""A planned network's events, with those of some runs exchanged."""

import numpy as np

from solver.kernels.compiled import Array, in_place
from solver.timetables.network.events import BOARDING, FROM, INSTANT, INTO, KINDS, Events, events_from


def merge_events(planned: Events, fresh: Events, fresh_runs: Array) -> Events:
    """`fresh` has the events of `fresh_runs`, and numbers as many runs as the plan, or more."""
    seconds = np.union1d(planned.seconds[:-1], fresh.seconds[:-1])
    is_fresh = np.zeros(fresh.run_count, np.bool_)
    is_fresh[fresh_runs] = True
    counts = np.zeros(KINDS * len(seconds), np.int64)
    events = np.empty((len(planned.events) + len(fresh.events), 2), np.int32)
    _merge(planned, fresh, is_fresh, seconds, counts, events)
    return events_from(seconds, counts, events[: counts.sum()], fresh.exit_count, fresh.run_count)


@in_place
def _merge(planned: Events, fresh: Events, is_fresh: Array, seconds: Array, counts: Array, events: Array) -> None:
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
def _copy_planned(planned: Events, at: int, kind: int, is_fresh: Array, events: Array, count: int) -> int:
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
