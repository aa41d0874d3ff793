"""Travel times as the codes that a cache holds."""

import numpy as np

from solver.kernels.arrays import Cells, UInt32s
from solver.kernels.cells import CELL_BYTES, UNREACHED
from solver.matrix.packing import Packing


class TravelTimePacking(Packing):
    """A code is the lower bits of its cell: 16 or 17, if no journey can take longer than they hold, and else all."""

    def __init__(self, longest_seconds: int) -> None:
        self._bits = next((bits for bits in (16, 17) if longest_seconds < 2**bits - 1), 8 * CELL_BYTES)
        self.has_extra_bit = self._bits == 17

    @property
    def code_bytes(self) -> int:
        return self._bits // 8

    def unpack(self, codes: Cells, targets: UInt32s) -> Cells:
        if self.code_bytes == CELL_BYTES:
            return codes
        cells = codes.astype(np.uint32)
        cells[codes == 2**self._bits - 1] = UNREACHED
        return cells
