"""The runs of a network that go on as another, so that their riders may stay seated."""

from typing import NamedTuple

import numpy as np

from solver.kernels.arrays import Bools, Ints
from solver.timetables.model.continuations import continuing_trips
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.network.calls import Calls
from solver.timetables.network.nodes import Lookup
from solver.timetables.network.runs import Runs


class InSeatTransfers(NamedTuple):
    """Pairs of runs: whoever is aboard at the end of the first is aboard the second."""

    first: Ints
    second: Ints

    def after(self, run: int) -> list[int]:
        runs: list[int] = self.second[self.first == run].tolist()
        return runs

    def reversed(self) -> "InSeatTransfers":
        return InSeatTransfers(self.second, self.first)


def find_in_seat_transfers(model: TimetableModel, runs: Runs, calls: Calls) -> InSeatTransfers:
    dates = [continuing_trips(model, day) for day in np.unique(runs.day).tolist()]
    if not any(map(len, dates)):
        return InSeatTransfers(*np.empty((2, 0), np.int64))
    one, day, other, other_day = np.concatenate(dates).T
    run_of = Lookup.of(runs.day, runs.trip, np.arange(len(runs.trip)))
    absent = np.full(len(one), -1)
    first, second = run_of.find(day, one, otherwise=absent), run_of.find(other_day, other, otherwise=absent)
    holds = (first >= 0) & (second >= 0) & in_time(runs, calls, first, second)
    return InSeatTransfers(first[holds], second[holds])


def in_time(runs: Runs, calls: Calls, first: Ints, second: Ints) -> Bools:
    """Whether each second run leaves no earlier than the first arrives."""
    arrives = runs.shift[first] + calls.arrival[runs.first_call[first] + runs.length[first] - 1]
    leaves = runs.shift[second] + calls.departure[runs.first_call[second]]
    holds: Bools = arrives <= leaves
    return holds
