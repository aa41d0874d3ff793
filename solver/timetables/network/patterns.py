"""Runs grouped into patterns for RAPTOR. A pattern's runs make the same calls, and none overtakes another."""

from typing import NamedTuple

import numpy as np

from solver.kernels.arrays import Int32s, Int64s, UInt64s
from solver.kernels.compiled import in_place, inlined, kernel
from solver.kernels.ranges import expand_ranges, range_bounds
from solver.kernels.sorting import order_by, order_by_both
from solver.timetables.network.calls import Calls
from solver.timetables.network.in_seat_transfers import InSeatTransfers
from solver.timetables.network.nodes import FORBIDDEN
from solver.timetables.network.runs import Runs

CALL, SHIFT, RUN = range(3)
PATTERN, POSITION = range(2)
ROW = 1
NO_PATTERN = -1
_PATTERNS_TRIED = 16  # a run that fits none of these gets a pattern of its own, which is slower but as right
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


def call_hashes(runs: Runs, calls: Calls) -> UInt64s:
    """By run, a hash of its exits and entries. It only brings likely matches together: `_follows` compares them."""
    hashes: UInt64s = hash_calls(calls, runs.call_bounds)[runs.call_bounds.searchsorted(runs.first_call)]
    return hashes


def build_patterns(
    runs: Runs,
    calls: Calls,
    in_seat_transfers: InSeatTransfers,
    hashes: UInt64s,
    known_patterns: Int64s,
    entry_count: int,
) -> Patterns:
    """Runs with the same one of `known_patterns`, other than NO_PATTERN, are known to fit, and seldom compared."""
    table = np.stack([runs.first_call, runs.shift, np.arange(len(runs.trip))], axis=1)
    by_hash = order_by_both(hashes, runs.shift + calls.departure[runs.first_call])
    pattern = _assign_patterns(calls, table[by_hash], runs.length[by_hash], hashes[by_hash], known_patterns[by_hash])
    by_pattern = by_hash[order_by(pattern)[0]].astype(np.int64)
    first_run = range_bounds(np.bincount(pattern))
    earliest = by_pattern[first_run[:-1]]
    length = runs.length[earliest]
    first_boarding, boardings = _index_boardings(calls, runs.first_call[earliest], length, entry_count)
    first_onward, onward = _index_in_seat_transfers(in_seat_transfers, by_pattern, first_run)
    return Patterns(first_run, length, table[by_pattern], first_boarding, boardings, first_onward, onward)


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
    onward = np.stack([pattern, second], axis=1)[np.argsort(first, kind="stable")]
    return range_bounds(np.bincount(first, minlength=len(run_of_row))), onward


def _index_boardings(calls: Calls, first_call: Int64s, length: Int64s, entry_count: int) -> tuple[Int64s, Int32s]:
    call = expand_ranges(first_call, first_call + length)
    pattern = np.repeat(np.arange(len(first_call)), length)
    entry = calls.entry[call]
    order = order_by(entry.astype(np.int64))[0]
    order = order[entry[order] != FORBIDDEN]
    boardings = np.stack([pattern, call - first_call[pattern]], axis=1)[order].astype(np.int32)
    return entry[order].searchsorted(np.arange(entry_count + 1)), boardings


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
def _assign_patterns(calls: Calls, runs: Int64s, length: Int64s, hashes: UInt64s, known_patterns: Int64s) -> Int64s:
    """Put each run on the first pattern of its hash whose last run it follows. Runs come by hash and time."""
    pattern_of = np.empty(len(runs), np.int64)
    last_run = np.empty(len(runs), np.int64)  # by pattern
    pattern_count = 0
    first_of_hash = 0
    for run in range(len(runs)):
        if run and hashes[run] != hashes[run - 1]:
            first_of_hash = pattern_count
        pattern = max(first_of_hash, pattern_count - _PATTERNS_TRIED)
        while pattern < pattern_count and not (
            _is_known_to_follow(calls, runs, known_patterns, last_run[pattern], run)
            or _follows(calls, runs, length, last_run[pattern], run)
        ):
            pattern += 1
        pattern_of[run] = pattern
        last_run[pattern] = run
        pattern_count = max(pattern_count, pattern + 1)
    return pattern_of


@inlined
def _is_known_to_follow(calls: Calls, runs: Int64s, known_patterns: Int64s, earlier: int, later: int) -> bool:
    """Of two runs of a known pattern that start together, either may be the one that is ahead further on."""
    lead = runs[later, SHIFT] + calls.departure[runs[later, CALL]]
    lead -= runs[earlier, SHIFT] + calls.departure[runs[earlier, CALL]]
    return bool(lead > 0 and known_patterns[earlier] == known_patterns[later] != NO_PATTERN)


@in_place
def _follows(calls: Calls, runs: Int64s, length: Int64s, earlier: int, later: int) -> bool:
    """Whether two runs make the same calls, with `later` ahead at none of them."""
    if length[earlier] != length[later]:
        return False
    lead = runs[later, SHIFT] - runs[earlier, SHIFT]
    if runs[earlier, CALL] == runs[later, CALL]:
        return bool(lead >= 0)
    for position in range(length[later]):
        one = runs[earlier, CALL] + position
        other = runs[later, CALL] + position
        if calls.exit[one] != calls.exit[other] or calls.entry[one] != calls.entry[other]:
            return False
        if calls.arrival[one] > calls.arrival[other] + lead or calls.departure[one] > calls.departure[other] + lead:
            return False
    return True
