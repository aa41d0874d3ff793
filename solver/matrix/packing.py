"""Cells as the codes that a cache holds."""

import numpy as np

from solver.kernels.arrays import Cells, UInt32s
from solver.kernels.cells import CELL_BYTES


class Packing:
    """Here each cell is its own code. In a narrower packing, a code of all ones means unreached."""

    has_extra_bit = False  # whether a code has one bit more than `code_bytes`

    @property
    def code_bytes(self) -> int:
        return CELL_BYTES

    def unpack(self, codes: Cells, targets: UInt32s) -> Cells:
        """The cells of codes that are `code_bytes` wide."""
        return codes.astype(np.uint32, copy=False)


class WidePacking(Packing):
    """For cells of 64 bits. Among those too, `UNREACHED` means unreached."""

    @property
    def code_bytes(self) -> int:
        return 2 * CELL_BYTES

    def unpack(self, codes: Cells, targets: UInt32s) -> Cells:
        return codes
