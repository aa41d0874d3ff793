"""Live runs as columns, so that work on all of them needs no loop."""

from collections.abc import Collection
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from solver.kernels.arrays import AnyArray, Bools, Int32s, Int64s
from solver.kernels.ranges import range_bounds
from solver.timetables.model.live_runs import ARRIVAL, CALL_COLUMNS, DEPARTURE, LiveRun


class RunTable(NamedTuple):
    """By run, what `LiveRun` has under the same names."""

    runs: AnyArray  # the `LiveRun`s themselves
    relation: AnyArray
    state: AnyArray
    is_extra: Bools
    trip: Int64s
    route: Int64s
    day: Int64s
    shift: Int64s
    begins: Int64s
    ends: Int64s
    calls: Int32s  # run after run
    call_bounds: Int64s

    def overlaps(self, start: int, stop: int) -> Bools:
        return (self.ends >= start) & (self.begins <= stop)


def table_of(runs: Collection[LiveRun]) -> RunTable:
    def column(name: str, dtype: DTypeLike = np.int64) -> AnyArray:
        return np.fromiter(map(attrgetter(name), runs), dtype, len(runs))

    parts = [run.calls for run in runs]
    calls = np.concatenate([np.empty((0, CALL_COLUMNS), np.int32), *parts])
    call_bounds = range_bounds(np.fromiter(map(len, parts), np.int64, len(runs)))
    shift = column("shift")
    return RunTable(
        runs=np.fromiter(runs, object, len(runs)),
        relation=column("relation", object),
        state=column("state", object),
        is_extra=column("is_extra", np.bool_),
        trip=column("trip"),
        route=column("route"),
        day=column("day"),
        shift=shift,
        begins=shift + calls[call_bounds[:-1], DEPARTURE],
        ends=shift + calls[call_bounds[1:] - 1, ARRIVAL],
        calls=calls,
        call_bounds=call_bounds,
    )
