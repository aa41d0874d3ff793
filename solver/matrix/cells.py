"""Matrix cells: one uint32 for each pair, the last edge in a graph or the travel time in a timetable."""

import numpy as np

from solver.compiled import Array, kernel

UNREACHED = np.uint32(0xFFFFFFFF)
CELL_BYTES = 4
_TILE = 16  # a cache line of cells


def by_rows(cells: Array) -> Array:
    """The same cells with each source's row contiguous. Kernels write them target by target."""
    if cells.flags.c_contiguous or not cells.flags.f_contiguous:
        return np.ascontiguousarray(cells)
    rows = np.empty(cells.shape, np.uint32)
    _transpose(cells.T, rows)
    return rows


@kernel
def _transpose(columns: Array, rows: Array) -> None:
    source_count, target_count = rows.shape
    whole = target_count - target_count % _TILE
    for first in range(0, whole, _TILE):
        for source in range(source_count):
            for offset in range(_TILE):
                rows[source, np.uint64(first + offset)] = columns[np.uint64(first + offset), source]
    for target in range(whole, target_count):
        for source in range(source_count):
            rows[source, target] = columns[target, source]


def reached_pairs(cells: Array, sources: Array, targets: Array) -> Array:
    """Which cells join two different vertices by a path."""
    reached: Array = (cells != UNREACHED) & (sources[:, None] != targets)
    return reached
