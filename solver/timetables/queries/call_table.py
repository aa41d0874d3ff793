"""The calls of many runs as columns, whether they are planned or live."""

from typing import NamedTuple

import numpy as np

from solver.kernels.arrays import Bools, Int64s
from solver.kernels.ranges import expand_ranges
from solver.timetables.model.live_runs import ALIGHTS, ARRIVAL, BOARDS, DEPARTURE, FLAGS, STOP, State
from solver.timetables.model.run_table import table_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.network.runs import Runs


class CallTable(NamedTuple):
    """By call. Those of one run follow each other, in order."""

    run: Int64s  # its number in the network
    position: Int64s
    stop: Int64s
    arrival: Int64s  # moments
    departure: Int64s
    flags: Int64s  # as those of a live run


def call_table(model: TimetableModel, runs: Runs, trips: Bools, start: int, stop: int) -> CallTable:
    """Of the runs that are under way between two moments. Planned ones count only if their trip is among `trips`."""
    is_planned = np.ones(len(runs.trip), np.bool_)
    is_planned[list(runs.live)] = False
    numbers = np.flatnonzero(is_planned)
    numbers = numbers[trips[runs.trip[numbers]]]
    planned = model.calls
    first, end = model.first_call[runs.trip[numbers]], model.first_call[runs.trip[numbers] + 1]
    shift = runs.shift[numbers]
    under_way = (shift + planned.arrival[first] <= stop) & (shift + planned.departure[end - 1] >= start)
    own = expand_ranges(first[under_way], end[under_way])
    flags = BOARDS * planned.boards[own] + ALIGHTS * planned.alights[own]

    live = table_of(runs.live.values())
    rows = np.flatnonzero(live.overlaps(start, stop) & (live.state != State.DELETED))
    live_calls = live.calls[expand_ranges(live.call_bounds[rows], live.call_bounds[rows + 1])]

    numbers = np.append(numbers[under_way], np.fromiter(runs.live, np.int64)[rows])
    run = np.repeat(numbers, runs.length[numbers])
    return CallTable(
        run=run,
        position=expand_ranges(np.zeros_like(numbers), runs.length[numbers]),
        stop=np.append(planned.stop[own], live_calls[:, STOP]).astype(np.int64),
        arrival=runs.shift[run] + np.append(planned.arrival[own], live_calls[:, ARRIVAL]),
        departure=runs.shift[run] + np.append(planned.departure[own], live_calls[:, DEPARTURE]),
        flags=np.append(flags, live_calls[:, FLAGS]),
    )
