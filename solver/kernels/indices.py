"""Quicker indexing in kernels."""

import numpy as np

from solver.kernels.compiled import inlined


@inlined
def unsigned(index: int) -> int:
    """An index below 2^32, for which numba then need not test whether it counts from the end."""
    return np.int64(np.uint32(index))  # type: ignore[return-value]
