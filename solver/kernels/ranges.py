"""Ranges of indices, many at a time."""

import numpy as np

from solver.kernels.arrays import Int64s, Ints


def expand_ranges(starts: Ints, stops: Ints) -> Int64s:
    """Every index of each range, one range after another."""
    sizes = stops - starts
    skipped = starts - (np.cumsum(sizes) - sizes)
    indices: Int64s = np.arange(sizes.sum()) + np.repeat(skipped, sizes)
    return indices


def range_bounds(sizes: Ints) -> Int64s:
    """Where each of some consecutive ranges starts, and one more for the end of the last."""
    return np.concatenate([[0], np.cumsum(sizes, dtype=np.int64)])
