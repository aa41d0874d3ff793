"""Runs grouped into lines for RAPTOR. A line's runs make the same calls, and none overtakes another."""

from typing import NamedTuple

import numpy as np

from solver.compiled import Array, kernel
from solver.timetables.model.geometry import expand_ranges
from solver.timetables.network.calls import Calls, calls_of
from solver.timetables.network.nodes import FORBIDDEN, exits_and_entries
from solver.timetables.network.runs import Days, runs_of
from solver.timetables.timetable import Timetable

CALL, SHIFT, RUN = range(3)
LINE, POSITION = range(2)
_LINES_TRIED = 16  # a run that fits none of these gets a line of its own, which is slower but as right


class Lines(NamedTuple):
    first_run: Array  # by line
    length: Array  # by line: its calls
    runs: Array  # line after line, earliest first: first call, shift, index in `Runs`
    first_boarding: Array  # by entry
    boardings: Array  # entry after entry: line, position


def lines_of(timetable: Timetable, days: Days, mirrored: bool) -> Lines:
    return timetable._memo(("lines", days, mirrored), lambda: _build(timetable, days, mirrored))


def _build(timetable: Timetable, days: Days, mirrored: bool) -> Lines:
    runs, calls, bounds = runs_of(timetable, days), calls_of(timetable, mirrored), timetable._first_call
    length = np.diff(bounds)[runs.trip]
    first = bounds[-1] - bounds[runs.trip + 1] if mirrored else bounds[runs.trip]
    table = np.stack([first, -runs.shift if mirrored else runs.shift, np.arange(len(first))], axis=1)
    patterns = _pattern_hashes(calls_of(timetable), bounds)[runs.trip]
    order = np.lexsort((table[:, SHIFT] + calls.departure[first], patterns))
    table, length = table[order], length[order]
    line = _assign_lines(calls, table, length, patterns[order])
    order = np.argsort(line, kind="stable")
    first_run = line[order].searchsorted(np.arange(line.max(initial=-1) + 2))
    table, length = table[order], length[order][first_run[:-1]]
    entry_count = len(exits_and_entries(timetable)[not mirrored].stops)
    return Lines(first_run, length, table, *_index_boardings(calls, table[first_run[:-1], CALL], length, entry_count))


def _index_boardings(calls: Calls, first: Array, length: Array, entry_count: int) -> tuple[Array, Array]:
    listed = expand_ranges(first, first + length)
    line, entry = np.repeat(np.arange(len(first)), length), calls.entry[listed]
    order = np.argsort(entry, kind="stable")
    order = order[entry[order] != FORBIDDEN]
    boardings = np.stack([line, listed - first[line]], axis=1)[order].astype(np.int32)
    return entry[order].searchsorted(np.arange(entry_count + 1)), boardings


@kernel
def _pattern_hashes(calls: Calls, first_call: Array) -> Array:
    """They only bring likely matches together: `_follows` compares the calls themselves."""
    hashes = np.zeros(len(first_call) - 1, np.uint64)
    for trip in range(len(hashes)):
        for call in range(first_call[trip], first_call[trip + 1]):
            for node in (calls.exit[call], calls.entry[call]):
                hashes[trip] = (hashes[trip] + np.uint64(node + 2)) * np.uint64(0x9E3779B97F4A7C15)
    return hashes


@kernel
def _assign_lines(calls: Calls, runs: Array, length: Array, patterns: Array) -> Array:
    line_of, last_run = np.empty(len(runs), np.int64), np.empty(len(runs), np.int64)
    count = first_open = 0
    for run in range(len(runs)):
        if run and patterns[run] != patterns[run - 1]:
            first_open = count
        line = max(first_open, count - _LINES_TRIED)
        while line < count and not _follows(calls, runs, length, last_run[line], run):
            line += 1
        line_of[run], last_run[line], count = line, run, max(count, line + 1)
    return line_of


@kernel
def _follows(calls: Calls, runs: Array, length: Array, earlier: int, later: int) -> bool:
    if length[earlier] != length[later]:
        return False
    lead = runs[later, SHIFT] - runs[earlier, SHIFT]
    if runs[earlier, CALL] == runs[later, CALL]:
        return bool(lead >= 0)
    for position in range(length[later]):
        one, other = runs[earlier, CALL] + position, runs[later, CALL] + position
        if calls.exit[one] != calls.exit[other] or calls.entry[one] != calls.entry[other]:
            return False
        if calls.arrival[one] > calls.arrival[other] + lead or calls.departure[one] > calls.departure[other] + lead:
            return False
    return True
