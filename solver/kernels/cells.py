"""Matrix cells: one uint32 for each pair, the last edge in a graph or the travel time in a timetable."""

import numpy as np

from solver.kernels.arrays import Cells
from solver.kernels.compiled import kernel

UNREACHED = np.uint32(0xFFFFFFFF)
CELL_BYTES = 4


def count_reached(cells: Cells) -> int:
    flat = np.require(cells.ravel("K"), requirements="W")
    return sum(_count_reached(flat[at : at + 2**30]) for at in range(0, len(flat), 2**30))


@kernel
def _count_reached(cells: Cells) -> int:
    count = np.int32(0)  # as wide as a cell, so that eight are counted at once
    for at in range(len(cells)):
        count = np.int32(count + (cells[at] != UNREACHED))
    return int(count)
