"""Sharing evenly spaced departures among stop patterns."""

from collections.abc import Sequence

import numpy as np

from solver.kernels.arrays import Int64s


def share_out(old_runs: Sequence[int], departures: int) -> tuple[Int64s, Int64s]:
    """The pattern and the departure of each new run. Runs share departures only if there are more patterns."""
    counts = _apportion(np.array(old_runs), max(departures, len(old_runs)))
    pattern = np.repeat(np.arange(len(counts)), counts)
    # Each pattern's runs lie at the middles of equal parts of the span, so the patterns take turns.
    middles = np.concatenate([(np.arange(count) + 0.5) / count for count in counts])
    return pattern[np.argsort(middles, kind="stable")], np.arange(len(pattern)) * departures // len(pattern)


def _apportion(weights: Int64s, total: int) -> Int64s:
    """By largest remainders, with at least one for each."""
    quotas = weights * total  # in parts of the weights' sum, so that ties are exact
    whole = weights.sum()
    counts: Int64s = np.maximum(1, quotas // whole)
    for _ in range(total - counts.sum()):
        counts[np.argmax(quotas - counts * whole)] += 1
    for _ in range(counts.sum() - total):
        reducible = np.flatnonzero(counts > 1)[::-1]  # of equals, the earlier pattern keeps its run
        counts[reducible[np.argmin((quotas - counts * whole)[reducible])]] -= 1
    return counts
