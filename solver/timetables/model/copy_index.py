"""Finding a run's copies, by the departures that they share."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from solver.kernels.arrays import Bools, Int64s
from solver.kernels.ranges import expand_ranges
from solver.runtime.cancellation import checkpoint
from solver.timetables.model.copies import MOST_COPIES, Overlap, numbers_of, overlap_of, places_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.timing import Run

_HASH_FACTOR = 0x2545F4914F6CDD1D
_BYTES_PER_RUN = 300


class Copy(NamedTuple):
    run: Run
    of: Run  # the one that was asked about, or an earlier copy of it
    overlap: Overlap


class CopyIndex:
    """Of the runs with these trips, service dates and shifts, it keeps those that share a departure and a number."""

    def __init__(self, model: TimetableModel, trip: Int64s, day: Int64s, shift: Int64s) -> None:
        run, hashes = _departures(model, trip, shift)
        _, group, sizes = np.unique(hashes, return_inverse=True, return_counts=True)
        is_shared = (sizes[group] > 1) & (sizes[group] <= MOST_COPIES)
        kept, first, run = np.unique(run[is_shared], return_index=True, return_inverse=True)
        self.runs = list(map(Run, *(column[kept].tolist() for column in (trip, day, shift))))
        self._numbers = {run: number for number, run in enumerate(self.runs)}
        self._first_departure = np.append(first, len(run))
        self._groups = group[is_shared]  # run after run
        order = np.argsort(self._groups)
        self._ordered_groups, self._members = self._groups[order], run[order]
        self.memory = _BYTES_PER_RUN * len(kept) + 3 * run.nbytes

    def has(self, trip: int, day: int, shift: int) -> bool:
        """False for a run that has no copies."""
        return (trip, day, shift, None) in self._numbers

    def near(self, run: Run) -> list[Run]:
        """The others that may be copies of it."""
        if (number := self._numbers.get(run)) is None:
            return []
        groups = self._groups[self._first_departure[number] : self._first_departure[number + 1]]
        bounds = self._ordered_groups.searchsorted([groups, groups + 1])
        return [self.runs[other] for other in np.unique(self._members[expand_ranges(*bounds)]) if other != number]

    def copies(self, model: TimetableModel, run: Run) -> list[Copy]:
        """Those that overlap it, and where they go farther, theirs. Where a train divides, its other branch is none."""
        near = self.near(run)
        found: list[Copy] = []
        reached, seen = [run], {run}
        for one in reached:
            checkpoint()
            for other in near if one is run else self.near(one):
                if other not in seen and (overlap := overlap_of(model, one, other)):
                    seen.add(other)
                    found.append(Copy(other, one, overlap))
                    if not overlap.has_all:
                        reached.append(other)
            seen.update(near)  # any that is left shares a departure with the run, and then parts from it
        return found


def copies_of(model: TimetableModel, run: Run) -> list[Copy]:
    """Of a run of the plan."""
    return index_around(model, model.timing.service_start(run.day, run.trip)).copies(model, run._replace(live=None))


def index_around(model: TimetableModel, zero: int) -> CopyIndex:
    """For the runs whose times count from that moment. Another date may list a copy, with times past 24:00."""

    def build() -> CopyIndex:
        timing = model.timing
        checkpoint(len(timing.starts.trip))
        dates = timing.service_dates(timing.days_covering(zero + timing.first_departure, zero + timing.last_arrival))
        return _index_of(model, ((date.day, date.starts) for date in dates))

    return model.derived(("copies", zero), build)


def index_among(model: TimetableModel, day: int, starts: Bools) -> CopyIndex:
    """For the runs that these rows of `Starts` make on one service date."""
    return _index_of(model, [(day, np.flatnonzero(starts))])


def _index_of(model: TimetableModel, dates: Iterable[tuple[int, Int64s]]) -> CopyIndex:
    timing = model.timing
    runs = [(timing.starts.trip[rows], np.full(len(rows), day), timing.shifts_on(day, rows)) for day, rows in dates]
    return CopyIndex(model, *map(np.concatenate, zip(*runs, strict=True)))


def _departures(model: TimetableModel, trip: Int64s, shift: Int64s) -> tuple[Int64s, Int64s]:
    """The run of each, in order, and a hash of its number, place and time. For a run that is no part, the first."""
    numbers, first = numbers_of(model), model.first_call[trip]
    counts = np.where(numbers.may_be_part[trip], model.first_call[trip + 1] - 1 - first, numbers.key[trip] >= 0)
    run, call = np.repeat(np.arange(len(trip)), counts), expand_ranges(first, first + counts)
    hashes = numbers.key[trip[run]] * _HASH_FACTOR + places_of(model)[model.calls.stop[call]]
    return run, hashes * _HASH_FACTOR + shift[run] + model.calls.departure[call]
