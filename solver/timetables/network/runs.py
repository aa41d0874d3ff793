"""The trains that run in a stretch of time. A run is one trip, on one service date, at one start."""

from typing import NamedTuple

import numpy as np

from solver.compiled import Array
from solver.timetables.model.clocks import DAY
from solver.timetables.timetable import Schedule, Timetable

Days = tuple[int, int]
"""The first and last local dates of a stretch. What is cached depends on these, never on the exact time."""


class Runs(NamedTuple):
    trip: Array
    shift: Array  # added to a call's time, it gives the moment
    day: Array  # the service date
    start: int  # of the stretch
    stop: int


def days_covering(timetable: Timetable, start: int, stop: int) -> Days:
    timing = timetable._timing
    return (timing.clock.day_of(start), timing.clock.day_of(stop)) if isinstance(timing, Schedule) else (0, 0)


def runs_of(timetable: Timetable, days: Days) -> Runs:
    return timetable._memo(("runs", days), lambda: _expand(timetable, days))


def _expand(timetable: Timetable, days: Days) -> Runs:
    timing, starts = timetable._timing, timetable._starts
    if not isinstance(timing, Schedule):
        return Runs(starts["trip"], starts["shift"], np.zeros(len(starts["trip"]), np.int64), *timetable._extent[:2])
    # The margin covers the zones whose clocks change across midnight.
    start, stop = timing.clock.local(days[0], 0) - 7200, timing.clock.local(days[1] + 1, 0) + 7200
    hop_counts, hops, parts = np.diff(timetable._first_call) - 1, 0, []
    for day in range(days[0] - timetable._extent[1] // DAY - 1, days[1] + 2):
        zero = timing.clock.service_start(day)
        overlaps = (starts["ends"] >= start - zero) & (starts["begins"] <= stop - zero)
        chosen = np.flatnonzero(overlaps & timing.calendar.running(day)[starts["service"]])
        hops += int(hop_counts[starts["trip"][chosen]].sum())
        timetable._limits.check("max_hops", hops, "hops in the days that `max_duration` spans")
        parts.append((starts["trip"][chosen], starts["shift"][chosen] + zero, np.full(len(chosen), day)))
    trip, shift, day_of_run = map(np.concatenate, zip(*parts, strict=True))
    return Runs(trip, shift, day_of_run, start, stop)
