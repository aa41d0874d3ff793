"""The trains that can be boarded, or left, at some stations."""

from collections.abc import Sequence

import numpy as np

from solver.kernels.arrays import Int64s
from solver.kernels.ranges import expand_ranges
from solver.timetables.network import patterns
from solver.timetables.network.network import Network

TIME, RUN, POSITION = range(3)


def departures_from(network: Network, stations: Sequence[int]) -> Int64s:
    """Rows of TIME, RUN and POSITION along it, in no order."""
    first_run, _, pattern_runs, first_boarding, boardings, *_ = network.patterns
    entries = network.entries_at(stations)
    boardings = boardings[expand_ranges(first_boarding[entries], first_boarding[entries + 1])]
    pattern = boardings[:, patterns.PATTERN]
    leaving = pattern_runs[expand_ranges(first_run[pattern], first_run[pattern + 1])]
    position = np.repeat(boardings[:, patterns.POSITION], first_run[pattern + 1] - first_run[pattern])
    run = leaving[:, patterns.RUN]
    time = leaving[:, patterns.SHIFT] + network.calls.departure[leaving[:, patterns.CALL] + position]
    return np.stack([time, run, position], axis=1)


def arrivals_at(network: Network, stations: Sequence[int]) -> Int64s:
    """The same for the calls at which riders may alight, which are the departures in reverse."""
    board = departures_from(network.reversed(), stations)
    board[:, TIME] *= -1
    board[:, POSITION] = network.runs.length[board[:, RUN]] - 1 - board[:, POSITION]
    return board
