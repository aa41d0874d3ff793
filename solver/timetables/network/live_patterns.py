"""The plan's patterns, with the live runs taken out and put back where they now fit."""

import numpy as np

from solver.kernels.arrays import Bools, Int64s, UInt64s
from solver.kernels.compiled import in_place
from solver.kernels.sorting import order_by, order_by_both
from solver.timetables.network.calls import Calls
from solver.timetables.network.patterns import (
    NO_PATTERN,
    PATTERNS_TRIED,
    RUN,
    Grouping,
    Patterns,
    RunCalls,
    assign_patterns,
    follows,
    leaves_at,
)

_NO_RUN = -1


def regroup(
    planned: Patterns, planned_hashes: UInt64s, runs: RunCalls, calls: Calls, touched: Int64s, hashes: UInt64s
) -> Grouping:
    """Only the `touched` runs, which have these `hashes`, are compared. `planned_hashes` is by run."""
    order = order_by_both(hashes, runs.shift[touched] + calls.departure[runs.first_call[touched]])
    touched, hashes = touched[order], hashes[order]
    is_touched = np.zeros(len(runs.shift), np.bool_)
    is_touched[touched] = True
    pattern_hashes = planned_hashes[planned.runs[planned.first_run[:-1], RUN]]  # patterns are made in that order
    alike = pattern_hashes.searchsorted(hashes), pattern_hashes.searchsorted(hashes, side="right")
    pattern, row = np.full(len(touched), NO_PATTERN), np.full(len(touched), len(planned.runs))
    next_rows, last_runs = planned.first_run[:-1].copy(), np.full(len(planned.length), _NO_RUN)
    _fit_in(planned, runs, calls, is_touched, touched, *alike, next_rows, last_runs, pattern, row)

    left = pattern == NO_PATTERN
    unknown = np.full(left.sum(), NO_PATTERN)
    pattern[left] = len(planned.length) + assign_patterns(calls, runs, touched[left], hashes[left], unknown)

    order = order_by(pattern)[0]
    by_pattern = np.empty(len(runs.shift), np.int64)
    first_run = np.zeros(max(len(planned.length), pattern.max(initial=0) + 1) + 1, np.int64)
    _interleave(planned, is_touched, touched[order], pattern[order], row[order], by_pattern, first_run)
    return Grouping(by_pattern, first_run[np.diff(first_run, prepend=-1) > 0])  # a pattern may have lost all its runs


@in_place
def _fit_in(
    planned: Patterns, runs: RunCalls, calls: Calls, is_touched: Bools, touched: Int64s, first_alike: Int64s,
    end_alike: Int64s, next_rows: Int64s, last_runs: Int64s, pattern_of: Int64s, row_of: Int64s,
) -> None:  # fmt: skip
    """Find each touched run a pattern among those of its hash, and the row there that it goes before.

    They come by hash and time, so a pattern is gone through once: up to its `next_rows`, after its `last_runs`.
    """
    for at, run in enumerate(touched):
        place = leaves_at(calls, runs, run), run
        for pattern in range(first_alike[at], min(end_alike[at], first_alike[at] + PATTERNS_TRIED)):
            row, end = next_rows[pattern], planned.first_run[pattern + 1]
            while row < end:
                other = planned.runs[row, RUN]
                if not is_touched[other]:
                    if (leaves_at(calls, runs, other), other) > place:
                        break
                    last_runs[pattern] = other
                row += 1
            next_rows[pattern] = row
            fits = last_runs[pattern] == _NO_RUN or follows(calls, runs, last_runs[pattern], run)
            if fits and (row == end or follows(calls, runs, run, planned.runs[row, RUN])):
                last_runs[pattern], pattern_of[at], row_of[at] = run, pattern, row
                break


@in_place
def _interleave(
    planned: Patterns, is_touched: Bools, touched: Int64s, pattern_of: Int64s, row_of: Int64s, by_pattern: Int64s,
    first_run: Int64s,
) -> None:  # fmt: skip
    """Fill the last two. The touched runs come by pattern and row."""
    count = at = row = 0
    for pattern in range(len(first_run) - 1):
        end = planned.first_run[min(pattern + 1, len(planned.length))]
        while True:
            if at < len(touched) and pattern_of[at] == pattern and row_of[at] == row:
                by_pattern[count] = touched[at]
                count, at = count + 1, at + 1
            elif row == end:
                break
            else:
                if not is_touched[planned.runs[row, RUN]]:
                    by_pattern[count] = planned.runs[row, RUN]
                    count += 1
                row += 1
        first_run[pattern + 1] = count
