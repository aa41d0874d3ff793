"""Kernels write cells target by target, and readers want them source by source."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types

from solver.kernels.arrays import Cells, Int64s, Ints, Numbers, UInt32s
from solver.kernels.compiled import kernel
from solver.kernels.intrinsics import compiles

_SIDE = 8  # a tile's rows fill one AVX2 register each
_BAND = 32  # rows made at a time: two cache lines of each column, and a result that stays in the cache
_ROW = ir.VectorType(ir.IntType(32), _SIDE)
# Three rounds of interleaving rows that lie 1, 2 and 4 apart; each is a single shuffle instruction.
_ROUNDS = [
    (1, [0, 8, 2, 10, 4, 12, 6, 14], [1, 9, 3, 11, 5, 13, 7, 15]),
    (2, [0, 1, 8, 9, 4, 5, 12, 13], [2, 3, 10, 11, 6, 7, 14, 15]),
    (4, [0, 1, 2, 3, 8, 9, 10, 11], [4, 5, 6, 7, 12, 13, 14, 15]),
]


def by_rows(cells: Cells) -> Cells:
    """The same cells with each source's row contiguous."""
    if not _suits_the_kernel(cells):
        return np.ascontiguousarray(cells)
    rows = np.empty(cells.shape, np.uint32)
    for first in range(0, len(rows), _BAND):
        _transpose(cells.T, first, rows[first : first + _BAND])
    return rows


def row_bands(cells: Cells) -> Iterator[Ints]:
    """The same, a few rows at a time in one buffer, which saves the page faults of a second block."""
    if not _suits_the_kernel(cells):
        yield np.ascontiguousarray(cells)
        return
    buffer = np.empty((_BAND, cells.shape[1]), np.uint32)
    for first in range(0, len(cells), _BAND):
        band = buffer[: len(cells) - first]
        _transpose(cells.T, first, band)
        yield band


def copy_rows(cells: Cells, rows: Int64s, into: Numbers, places: Int64s) -> None:
    """As `into[places] = cells[rows]`, which numpy does slowly where the cells lie target by target."""
    if cells.dtype == np.uint32 and cells.flags.f_contiguous and into.flags.f_contiguous:
        _copy_lanes(cells.T, rows.astype(np.uint32), into.T, places.astype(np.uint32))
    else:
        into[places] = cells[rows]


def _suits_the_kernel(cells: Cells) -> bool:
    """Picking columns leaves even cells of 64 bits target by target, and a tile holds only those of 32."""
    return cells.dtype == np.uint32 and cells.flags.f_contiguous and not cells.flags.c_contiguous


@kernel
def _copy_lanes(columns: UInt32s, lanes: UInt32s, into: Numbers, places: UInt32s) -> None:
    for target in range(len(columns)):
        for at in range(len(lanes)):
            into[target, places[at]] = columns[target, lanes[at]]


def _move_tile(source: UInt32s, start: int, step: int, target: UInt32s, place: int, stride: int) -> None:
    """Transpose 8 by 8 cells. Each side is given by its first flat index, and the distance of its rows."""
    across, down = np.ogrid[:_SIDE, :_SIDE]
    target.flat[place + stride * across + down] = source.flat[start + step * down + across]


@compiles(_move_tile, types.none, *2 * (types.Array, types.Integer, types.Integer))
def _emit_tile(builder: Any, source: Any, start: Any, step: Any, target: Any, place: Any, stride: Any) -> None:
    def row(data: Any, first: Any, distance: Any, number: int) -> Any:
        index = builder.add(first, builder.mul(distance, first.type(number)))
        return builder.bitcast(builder.gep(data, [index], source_etype=_ROW.element), _ROW.as_pointer())

    rows = [builder.load(row(source, start, step, number), align=4, typ=_ROW) for number in range(_SIDE)]
    for apart, *masks in _ROUNDS:
        rows = [
            builder.shuffle_vector(rows[at & ~apart], rows[at | apart], _ROW(masks[bool(at & apart)]))
            for at in range(_SIDE)
        ]
    for number, cells in enumerate(rows):
        builder.store(cells, row(target, place, stride, number), align=4)


@kernel
def _transpose(columns: UInt32s, first: int, rows: UInt32s) -> None:
    """Fill `rows` with the sources from `first` on."""
    (height, width), lanes = rows.shape, columns.shape[1]
    tiled_height, tiled_width = height - height % _SIDE, width - width % _SIDE
    for target in range(0, tiled_width, _SIDE):
        for row in range(0, tiled_height, _SIDE):
            _move_tile(columns, target * lanes + first + row, lanes, rows, row * width + target, width)
    for row in range(height):
        for target in range(tiled_width if row < tiled_height else 0, width):
            rows[row, target] = columns[target, first + row]
