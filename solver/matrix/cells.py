"""Matrix cells: one uint32 for each pair, the last edge in a graph or the travel time in a timetable."""

import numpy as np

from solver.compiled import Array, kernel

UNREACHED = np.uint32(0xFFFFFFFF)
CELL_BYTES = 4


def reached_pairs(cells: Array, sources: Array, targets: Array) -> Array:
    """Which cells join two different vertices by a path."""
    reached: Array = (cells != UNREACHED) & (sources[:, None] != targets)
    return reached


def count_reached(cells: Array) -> int:
    return _count_reached(np.require(cells.ravel("K"), requirements="W"))


@kernel
def _count_reached(cells: Array) -> int:
    count = 0
    for at in range(len(cells)):
        count += cells[at] != UNREACHED
    return count
