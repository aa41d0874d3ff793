"""Ranges of indices, many at a time."""

import numpy as np

from solver.kernels.compiled import Array


def expand_ranges(starts: Array, stops: Array) -> Array:
    """Every index of each range, one range after another."""
    sizes = stops - starts
    skipped = starts - (np.cumsum(sizes) - sizes)
    indices: Array = np.arange(sizes.sum()) + np.repeat(skipped, sizes)
    return indices


def range_bounds(sizes: Array) -> Array:
    """Where each of some consecutive ranges starts, and one more for the end of the last."""
    return np.concatenate([[0], np.cumsum(sizes, dtype=np.int64)])
