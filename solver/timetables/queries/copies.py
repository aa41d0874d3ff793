"""Listing a train once, however many copies of it a timetable has."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from solver.kernels.arrays import Int64s
from solver.runtime.cancellation import checkpoint
from solver.timetables.model.copies import MOST_COPIES, numbers_of, overlap_of
from solver.timetables.model.copy_index import copies_of, index_around
from solver.timetables.model.stop_patterns import served_stops_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.timing import Run


def repeated_calls(model: TimetableModel, calls: Mapping[int, tuple[Run, int]], arrivals: bool) -> set[int]:
    """Of a board's runs and positions at one time, the keys of those that another stands for.

    That is the copy that goes the farthest, or on a board of arrivals the one that comes from the farthest.
    """
    if len(calls) < 2:
        return set()
    keys = numbers_of(model).key
    by_key = defaultdict(list)
    for index, (run, _) in calls.items():
        if _is_as_planned(run):
            by_key[keys.item(run.trip)].append(index)

    def rank(index: int) -> tuple[int, int]:
        begins, ends = _span(model, calls[index][0])
        return (begins, -ends) if arrivals else (-ends, begins)

    repeated = set()
    for alike in by_key.values():
        kept: list[int] = []
        for index in sorted(alike, key=rank) if 1 < len(alike) <= MOST_COPIES else []:
            if any(_is_one_call(model, calls[index], calls[other]) for other in kept):
                repeated.add(index)
            else:
                kept.append(index)
    return repeated


def without_copies(model: TimetableModel, rows: Int64s, day: int) -> Int64s:
    """Of these rows of `Starts` on a service date, those whose stops no other has as well. Of equals, the first."""
    part, whole = model.derived(("parts of trains", day), lambda: _parts(model, day))
    return rows[~np.isin(rows, part[np.isin(whole, rows)])]


def stretches_of_copies(model: TimetableModel, run: Run, start: int, end: int) -> list[tuple[Run, int, int]]:
    """Each copy that shares any of a run's positions from `start` until `end`, with its own range of those."""
    stretches = []
    for copy in copies_of(model, run) if _is_as_planned(run) else []:
        shared = [own for position, own in copy.overlap.positions if start <= position < end]
        if shared and copy.of.trip == run.trip:
            stretches.append((copy.run, shared[0], shared[-1] + 1))
    return stretches


def _is_as_planned(run: Run) -> bool:
    """Whether it is a run of the plan, with its calls."""
    return run.live is None or (run.live.has_planned_calls and not run.live.is_extra)


def _is_one_call(model: TimetableModel, one: tuple[Run, int], other: tuple[Run, int]) -> bool:
    overlap = overlap_of(model, one[0], other[0])
    return overlap is not None and (one[1], other[1]) in overlap.positions


def _span(model: TimetableModel, run: Run) -> tuple[int, int]:
    first, end = model.first_call[run.trip : run.trip + 2].tolist()
    return run.shift + model.calls.departure.item(first), run.shift + model.calls.arrival.item(end - 1)


def _parts(model: TimetableModel, day: int) -> Int64s:
    """Two rows: some rows of `Starts`, and for each a row that stands for it on that date."""
    timing, starts = model.timing, model.timing.starts
    rows = np.flatnonzero(timing.services_running(day)[starts.service])
    shifts = timing.shifts_on(day, rows)
    _, trains, _, routes = (column.to_list() for column in model.trip_labels)
    pairs = []
    for zero in np.unique(shifts - starts.shift[rows]).tolist():
        index = index_around(model, zero)
        suspects = np.isin(starts.trip[rows], [run.trip for run in index.runs])
        columns = (column[suspects].tolist() for column in (rows, starts.trip[rows], shifts))
        row_of = {Run(trip, day, shift): row for row, trip, shift in zip(*columns, strict=True)}
        rank = {run: (-len(served_stops_of(model, run.trip)), row) for run, row in row_of.items()}
        for run, row in row_of.items():
            checkpoint()
            wholes: dict[tuple[str, int], int] = {}  # a list has all trips of a name and route, or none
            for other in sorted(filter(rank.__contains__, index.near(run)), key=rank.__getitem__):
                label = trains[other.trip], routes[other.trip]
                if label not in wholes and rank[other] < rank[run]:
                    overlap = overlap_of(model, run, other)
                    if overlap and overlap.is_whole:
                        wholes[label] = row_of[other]
            pairs += [(row, whole) for whole in wholes.values()]
    return np.array(pairs, np.int64).reshape(-1, 2).T
