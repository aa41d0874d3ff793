"""Runs grouped into patterns for RAPTOR. A pattern's runs make the same calls, and none overtakes another."""

from typing import NamedTuple

import numpy as np

from solver.kernels.arrays import Int32s, Int64s, UInt64s
from solver.kernels.compiled import in_place, kernel, unsigned
from solver.kernels.ranges import range_bounds
from solver.kernels.sorting import order_by, order_by_both
from solver.timetables.network.calls import Calls
from solver.timetables.network.in_seat_transfers import InSeatTransfers
from solver.timetables.network.nodes import FORBIDDEN
from solver.timetables.network.runs import Runs

CALL, SHIFT, RUN = range(3)
PATTERN, POSITION = range(2)
ROW = 1
NO_PATTERN = -1
PATTERNS_TRIED = 16  # a run that fits none of these gets a pattern of its own, which is slower but as right
_HASH_FACTOR = np.uint64(0x9E3779B97F4A7C15)
_DROPPED_HASH_BITS = np.uint64(24)  # shorter keys sort faster


class Patterns(NamedTuple):
    first_run: Int64s  # by pattern: its first row in `runs`
    length: Int64s  # by pattern: its number of calls
    runs: Int64s  # pattern after pattern, earliest first: the first CALL, the SHIFT, and the index of the RUN in `Runs`
    first_boarding: Int64s  # by entry: its first row in `boardings`
    boardings: Int32s  # entry after entry: a PATTERN, and a POSITION along it
    first_onward: Int64s  # by row of `runs`: its first row in `onward`
    onward: Int64s  # run after run, those that it goes on as: their PATTERN, and their ROW in `runs`


class RunCalls(NamedTuple):
    """The columns of `Runs` that say where and when each run calls."""

    first_call: Int64s
    shift: Int64s
    length: Int64s

    @classmethod
    def of(cls, runs: Runs) -> "RunCalls":
        return cls(runs.first_call, runs.shift, runs.length)


class Grouping(NamedTuple):
    runs: Int64s  # pattern after pattern, earliest first
    first_run: Int64s  # by pattern


def call_hashes(runs: Runs, calls: Calls) -> UInt64s:
    """By run, a hash of its exits and entries. It only brings likely matches together: `follows` compares them."""
    hashes: UInt64s = hash_calls(calls, runs.call_bounds)[runs.call_bounds.searchsorted(runs.first_call)]
    return hashes


def group_runs(runs: RunCalls, calls: Calls, hashes: UInt64s, known_patterns: Int64s) -> Grouping:
    """Runs with the same one of `known_patterns`, other than NO_PATTERN, are known to fit, and seldom compared."""
    by_hash = order_by_both(hashes, runs.shift + calls.departure[runs.first_call]).astype(np.int64)
    pattern = assign_patterns(calls, runs, by_hash, hashes[by_hash], known_patterns[by_hash])
    return Grouping(by_hash[order_by(pattern)[0]], range_bounds(np.bincount(pattern)))


def build_patterns(
    grouping: Grouping, runs: RunCalls, calls: Calls, in_seat_transfers: InSeatTransfers, entry_count: int
) -> Patterns:
    by_pattern, first_run = grouping
    table = np.empty((len(by_pattern), 3), np.int64)
    _list_runs(runs, by_pattern, table)
    earliest = by_pattern[first_run[:-1]]
    length = runs.length[earliest]
    first_boarding, boardings = _index_boardings(calls, runs.first_call[earliest], length, entry_count)
    first_onward, onward = _index_in_seat_transfers(in_seat_transfers, by_pattern, first_run)
    return Patterns(first_run, length, table, first_boarding, boardings, first_onward, onward)


def pattern_of_each_run(patterns: Patterns) -> Int64s:
    pattern = np.empty(len(patterns.runs), np.int64)
    pattern[patterns.runs[:, RUN]] = np.repeat(np.arange(len(patterns.length)), np.diff(patterns.first_run))
    return pattern


def _index_in_seat_transfers(
    in_seat_transfers: InSeatTransfers, run_of_row: Int64s, first_run: Int64s
) -> tuple[Int64s, Int64s]:
    row_of_run = np.empty_like(run_of_row)
    row_of_run[run_of_row] = np.arange(len(run_of_row))
    first, second = row_of_run[in_seat_transfers.first], row_of_run[in_seat_transfers.second]
    pattern = first_run.searchsorted(second, side="right") - 1
    order = np.argsort(first, kind="stable")
    rows_between = np.diff(first[order], prepend=-1, append=len(run_of_row))
    return np.repeat(np.arange(len(rows_between)), rows_between), np.stack([pattern, second], axis=1)[order]


def _index_boardings(calls: Calls, first_call: Int64s, length: Int64s, entry_count: int) -> tuple[Int64s, Int32s]:
    counts = np.zeros(entry_count, np.int64)
    _place_boardings(calls, first_call, length, counts, np.empty((0, 2), np.int32))
    first_boarding = range_bounds(counts)
    boardings = np.empty((first_boarding[-1], 2), np.int32)
    _place_boardings(calls, first_call, length, first_boarding[:-1].copy(), boardings)
    return first_boarding, boardings


@in_place
def _place_boardings(calls: Calls, first_call: Int64s, length: Int64s, places: Int64s, boardings: Int32s) -> None:
    """Advance `places`, by entry, past each boarding. Write it there, unless `boardings` is empty."""
    for pattern in range(len(first_call)):
        for position in range(length[pattern]):
            entry = calls.entry[first_call[pattern] + position]
            if entry != FORBIDDEN:
                if len(boardings):
                    boardings[places[entry], PATTERN], boardings[places[entry], POSITION] = pattern, position
                places[entry] += 1


@in_place
def _list_runs(runs: RunCalls, listed: Int64s, table: Int64s) -> None:
    for row, run in enumerate(listed):
        table[row, CALL], table[row, SHIFT], table[row, RUN] = runs.first_call[run], runs.shift[run], run


@kernel
def hash_calls(calls: Calls, call_bounds: Int64s) -> UInt64s:
    """A hash of the exits and entries between each two bounds."""
    hashes = np.zeros(len(call_bounds) - 1, np.uint64)
    for trip in range(len(hashes)):
        for call in range(call_bounds[trip], call_bounds[trip + 1]):
            for node in (calls.exit[call], calls.entry[call]):
                hashes[trip] = (hashes[trip] + np.uint64(node + 2)) * _HASH_FACTOR
        hashes[trip] >>= _DROPPED_HASH_BITS
    return hashes


@kernel
def assign_patterns(calls: Calls, runs: RunCalls, listed: Int64s, hashes: UInt64s, known_patterns: Int64s) -> Int64s:
    """Put each listed run on the first pattern of its hash whose last run it follows. They come by hash and time."""
    pattern_of = np.empty(len(listed), np.int64)
    last = np.empty(len(listed), np.int64)  # by pattern: the place of its last run in `listed`
    pattern_count = 0
    first_of_hash = 0
    for at, run in enumerate(listed):
        if at and hashes[at] != hashes[at - 1]:
            first_of_hash = pattern_count
        pattern = max(first_of_hash, pattern_count - PATTERNS_TRIED)
        while pattern < pattern_count:
            before = listed[last[pattern]]
            is_known = known_patterns[last[pattern]] == known_patterns[at] != NO_PATTERN
            # Of two runs of a known pattern that start together, either may be the one that is ahead further on.
            if is_known and leaves_at(calls, runs, before) < leaves_at(calls, runs, run):
                break
            if follows(calls, runs, before, run):
                break
            pattern += 1
        pattern_of[at] = pattern
        last[pattern] = at
        pattern_count = max(pattern_count, pattern + 1)
    return pattern_of


@in_place
def leaves_at(calls: Calls, runs: RunCalls, run: int) -> int:
    return int(runs.shift[run] + calls.departure[runs.first_call[run]])


@in_place
def follows(calls: Calls, runs: RunCalls, earlier: int, later: int) -> bool:
    """Whether two runs make the same calls, with `later` ahead at none of them."""
    if runs.length[earlier] != runs.length[later]:
        return False
    lead = runs.shift[later] - runs.shift[earlier]
    first, other_first = runs.first_call[earlier], runs.first_call[later]
    if first == other_first:
        return bool(lead >= 0)
    for position in range(runs.length[later]):
        one, other = unsigned(first + position), unsigned(other_first + position)
        if calls.exit[one] != calls.exit[other] or calls.entry[one] != calls.entry[other]:
            return False
        if calls.arrival[one] > calls.arrival[other] + lead or calls.departure[one] > calls.departure[other] + lead:
            return False
    return True
