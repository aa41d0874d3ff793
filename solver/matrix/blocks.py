"""All blocks of a matrix, solved in this process on all its cores."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from solver.kernels.allocation import aligned_array
from solver.kernels.arrays import Cells, Float64s, Int64s, Ints
from solver.kernels.cells import CELL_BYTES
from solver.kernels.lookup import GROUP
from solver.matrix.studies import Tally, merged
from solver.matrix.task import Block, MatrixTask, Progress, no_progress
from solver.matrix.transposition import copy_rows
from solver.runtime.arithmetic import ceil_div
from solver.runtime.errors import InputError, LimitError
from solver.runtime.lazy import cached_property
from solver.runtime.machine import core_count, memory_bytes

_BAND_CELLS = 1 << 16  # so few that they stay in the processor's cache


class SolvedBlocks:
    """Making one solves the task. `threads` defaults to all cores, any of which may call `progress`."""

    def __init__(self, task: MatrixTask, threads: int | None = None, progress: Progress | None = None) -> None:
        if threads is not None and threads < 1:
            raise InputError("`threads` must be at least 1.")
        _check_memory(task)
        self._height = _even_height(task)
        self._rows = _rows_by_block(task, self._height)
        self.blocks: list[Block] = []
        solved = _solve(task, self._rows, self._height, threads or core_count(), progress or no_progress)
        self.tally = merged(map(self._keep, solved))  # empty, unless the task is a study

    def __iter__(self) -> Iterator[tuple[Ints, Block]]:
        """Each block, after the rows of the matrix that it holds, which need not follow each other."""
        return zip(self._rows, self.blocks, strict=True)

    def row(self, row: int) -> Cells:
        number, within = divmod(int(self._places[row]), self._height)
        cells: Cells = self.blocks[number].cells[within]
        return cells

    def slabs(self, rows: Int64s | None = None) -> Iterator[tuple[slice, Cells]]:
        """The cells of these rows in this order, or else of all. They come in pieces, each after its place."""
        places = self._places if rows is None else self._places[rows]
        for start in range(0, len(places), self._height):
            piece = slice(start, start + self._height)
            yield piece, self._gathered(places[piece])

    def bands(self, column_count: int) -> Iterator[tuple[slice, Ints]]:
        """A few whole columns at a time, by target and then source, each after its place."""
        width = max(1, _BAND_CELLS // max(1, len(self._places)))
        for start in range(0, column_count if self.blocks else 0, width):
            band = slice(start, start + width)
            cells = np.concatenate([block.cells[:, band].T for block in self.blocks], axis=1)
            yield band, cells if self._is_in_order else cells.take(self._places, axis=1)

    def _keep(self, block: Block) -> Tally:
        """All but its tally, since those of all blocks take far more memory than their sum."""
        self.blocks.append(replace(block, tally=None))
        return block.tally or {}

    @cached_property
    def _is_in_order(self) -> bool:
        return bool((np.diff(self._places) > 0).all())

    @cached_property
    def _places(self) -> Int64s:
        """By row of the matrix: its place among the rows of all blocks."""
        return np.argsort(np.concatenate([np.empty(0, np.int64), *self._rows]))

    def _gathered(self, places: Int64s) -> Cells:
        numbers, within = np.divmod(places, self._height)
        first: Cells = self.blocks[numbers[0]].cells
        if (numbers == numbers[0]).all() and np.array_equal(within, np.arange(len(first))):
            return first
        cells: Cells = np.empty_like(first, shape=(len(places), first.shape[1]))
        for number in np.unique(numbers).tolist():
            here = np.flatnonzero(numbers == number)
            copy_rows(self.blocks[number].cells, within[here], cells, here)
        return cells


def _even_height(task: MatrixTask) -> int:
    """Blocks of equal height, so that no thread is left with a sliver, but in whole groups of lanes."""
    row_count = max(1, len(task.sources))
    block_count = ceil_div(row_count, task.block_height)
    height = ceil_div(row_count, block_count)
    return min(task.block_height, GROUP * ceil_div(height, GROUP))


def _rows_by_block(task: MatrixTask, height: int) -> list[Int64s]:
    """All blocks but the last have `height` rows."""
    sources = task.sources.indices
    coordinates = task.sources.coordinates if len(sources) > height else None
    if coordinates is None or np.isnan(coordinates[0]).all():
        rows = np.arange(len(sources))
        return [rows[start : start + height] for start in range(0, len(rows), height)]
    lat, lon = coordinates
    return _neighbourhoods(lat[sources], lon[sources], height)


def _solve(task: MatrixTask, rows: list[Int64s], height: int, threads: int, progress: Progress) -> Iterator[Block]:
    numbers = range(len(rows))
    done = np.zeros(len(rows))
    # One allocation gets huge pages from numpy; an array for each block would fault page by page.
    shape = len(task.sources), task.column_count
    room = aligned_array(shape, np.uint32) if task.reduction is None else None

    def solve_one(number: int) -> Block:
        def report(fraction: float) -> None:
            done[number] = fraction
            progress(float(done.sum()) / len(done))

        own_room = None if room is None else room[number * height : (number + 1) * height]
        block = task.solve_block(task.sources.indices[rows[number]], report, own_room)
        report(1.0)
        return block

    if threads == 1 or len(numbers) < 2:
        yield from map(solve_one, numbers)
    else:
        with ThreadPoolExecutor(threads) as pool:
            yield from pool.map(solve_one, numbers)


def _check_memory(task: MatrixTask) -> None:
    available = memory_bytes()
    task.check_limits(available)
    cell_bytes = max(CELL_BYTES, task.code_bytes)
    needed = cell_bytes * len(task.sources) * task.column_count
    if needed > available:
        raise LimitError(
            f"The matrix takes {needed / 2**30:,.1f} GiB and this machine has {available / 2**30:,.1f}. "
            "Narrow it with `sources` or `targets`."
        )


def _neighbourhoods(lat: Float64s, lon: Float64s, size: int) -> list[Int64s]:
    """The places' numbers in ascending groups of `size`, of which only the last may be smaller.

    Travellers from one neighbourhood soon ride the same trains, so they reach each stop in fewer and larger parties,
    which is quicker to solve. A place without coordinates goes into any group.
    """
    north = np.nan_to_num(lat)
    east = np.nan_to_num(lon) * np.cos(np.radians(np.median(north)))
    return _halved(np.arange(len(north)), north, east, size)


def _halved(places: Int64s, north: Float64s, east: Float64s, size: int) -> list[Int64s]:
    """Cut across the longer side, again and again."""
    group_count = ceil_div(len(places), size)
    if group_count < 2:
        return [np.sort(places)]
    longer_side = max(north[places], east[places], key=np.ptp)
    cut = group_count // 2 * size
    places = places[np.argpartition(longer_side, cut)]
    return _halved(places[:cut], north, east, size) + _halved(places[cut:], north, east, size)
