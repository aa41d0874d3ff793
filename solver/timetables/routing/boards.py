"""The trains that can be boarded, or left, at some stations."""

from collections.abc import Sequence

import numpy as np

from solver.kernels.compiled import Array
from solver.kernels.ranges import expand_ranges
from solver.timetables.network import patterns as lines
from solver.timetables.network.network import Network

TIME, RUN, POSITION = range(3)


def departures_from(network: Network, stations: Sequence[int]) -> Array:
    """Rows of TIME, RUN and POSITION along it, in no order."""
    first_run, _, line_runs, first_boarding, boardings, *_ = network.lines
    entries = network.entries_at(stations)
    boardings = boardings[expand_ranges(first_boarding[entries], first_boarding[entries + 1])]
    line = boardings[:, lines.LINE]
    leaving = line_runs[expand_ranges(first_run[line], first_run[line + 1])]
    position = np.repeat(boardings[:, lines.POSITION], first_run[line + 1] - first_run[line])
    run = leaving[:, lines.RUN]
    time = leaving[:, lines.SHIFT] + network.calls.departure[leaving[:, lines.CALL] + position]
    return np.stack([time, run, position], axis=1)


def arrivals_at(network: Network, stations: Sequence[int]) -> Array:
    """The same for the calls at which riders may alight, which are the mirror's departures."""
    board = departures_from(network.mirror(), stations)
    board[:, TIME] *= -1
    board[:, POSITION] = network.runs.length[board[:, RUN]] - 1 - board[:, POSITION]
    return board
