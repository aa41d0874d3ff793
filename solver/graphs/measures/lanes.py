"""Rows of small numbers, one for each source."""

import numpy as np

from solver.kernels.bitsets import empty_sets
from solver.kernels.compiled import Array

_LINE_BYTES = 64


def filled_rows(count: int, lanes: int, value: Array | np.generic) -> Array:
    """Each row starts a cache line, since a vector that straddles two costs double."""
    rows = (
        empty_sets(count * lanes * value.itemsize // _LINE_BYTES, zeroed=False).view(value.dtype).reshape(count, lanes)
    )
    rows.fill(value)
    return rows
