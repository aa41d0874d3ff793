"""Cells as the codes that a cache holds."""

import numpy as np

from solver.compiled import Array
from solver.matrix.cells import CELL_BYTES


class Packing:
    """Here each cell is its own code. In any packing, a code of all ones means unreached."""

    @property
    def code_bytes(self) -> int:
        return CELL_BYTES

    def unpack(self, codes: Array, targets: Array) -> Array:
        """The cells of codes that are `code_bytes` wide."""
        return codes.astype(np.uint32, copy=False)
