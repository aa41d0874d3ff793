"""Sharing evenly spaced departures among stop patterns."""

from collections.abc import Sequence

import numpy as np

from solver.kernels.arrays import Int64s


def share_out(old_runs: Sequence[int], departures: int) -> tuple[Int64s, Int64s]:
    """The pattern and the departure of each new run. Runs share departures only if there are more patterns."""
    counts = apportion(old_runs, departures)
    pattern = np.repeat(np.arange(len(counts)), counts)
    # Each pattern's runs lie at the middles of equal parts of the span, so the patterns take turns.
    middles = np.concatenate([(np.arange(count) + 0.5) / count for count in counts])
    return pattern[np.argsort(middles, kind="stable")], np.arange(len(pattern)) * departures // len(pattern)


def apportion(old_runs: Sequence[int], departures: int) -> Int64s:
    """Each pattern's new runs: by largest remainders, and at least one."""
    total, whole = max(departures, len(old_runs)), sum(old_runs)
    quotas = np.array(old_runs) * total  # in parts of the whole, so that ties are exact
    counts: Int64s = np.maximum(1, quotas // whole)
    for _ in range(total - counts.sum()):
        counts[np.argmax(quotas - counts * whole)] += 1
    for _ in range(counts.sum() - total):
        reducible = np.flatnonzero(counts > 1)[::-1]  # of equals, the earlier pattern keeps its run
        counts[reducible[np.argmin((quotas - counts * whole)[reducible])]] -= 1
    return counts
