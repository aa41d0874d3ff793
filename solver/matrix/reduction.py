"""Rows that are a few sums, in place of a cell for each target."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from solver.kernels.arrays import Cells, Float64s, UInt32s


class Reduction(ABC):
    """Applied to each block as soon as it is solved, so that the whole matrix never exists."""

    columns: Sequence[str]  # a name for each value of a reduced row
    is_whole: Sequence[bool]  # for each of them, whether it is an integer
    dtype: np.dtype[Any] = np.dtype(np.float64)

    @abstractmethod
    def reduce(self, sources: UInt32s, targets: UInt32s, cells: Cells) -> Float64s:
        """A row of `columns` for each source.

        sources, targets: indices into the task's origins and destinations.
        cells: by source, then target, then any percentiles, and `UNREACHED` where there is no path.
        """
