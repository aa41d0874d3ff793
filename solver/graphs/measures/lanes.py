"""Rows of small numbers, one for each source."""

import numpy as np

from solver.kernels.arrays import Numbers
from solver.kernels.bitsets import empty_sets

_LINE_BYTES = 64


def filled_rows(count: int, lanes: int, value: Numbers | np.generic) -> Numbers:
    """Each row starts a cache line, since a vector that straddles two costs double."""
    rows = (
        empty_sets(count * lanes * value.itemsize // _LINE_BYTES, zeroed=False).view(value.dtype).reshape(count, lanes)
    )
    rows.fill(value)
    return rows
