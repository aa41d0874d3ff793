"""All blocks of a matrix, solved in this process on all its cores."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from solver.allocation import aligned_array
from solver.arithmetic import ceil_div
from solver.compiled import Array
from solver.errors import InputError, LimitError
from solver.lookup import GROUP
from solver.machine import core_count, memory_bytes
from solver.matrix.cells import CELL_BYTES
from solver.matrix.problem import Block, Problem, Progress, no_progress


class SolvedBlocks:
    """Making one solves the problem. `threads` defaults to all cores, any of which may call `progress`."""

    def __init__(self, problem: Problem, threads: int | None = None, progress: Progress | None = None) -> None:
        if threads is not None and threads < 1:
            raise InputError("`threads` must be at least 1.")
        _check_memory(problem)
        self._height = _even_height(problem)
        self.blocks = _solve(problem, self._height, threads or core_count(), progress or no_progress)

    def __iter__(self) -> Iterator[tuple[slice, Block]]:
        """Each block, after the rows of the matrix that it holds."""
        for number, block in enumerate(self.blocks):
            start = number * self._height
            yield slice(start, start + self._height), block

    def row(self, row: int) -> Array:
        number, within = divmod(row, self._height)
        cells: Array = self.blocks[number].cells[within]
        return cells


def _even_height(problem: Problem) -> int:
    """Blocks of equal height, so that no thread is left with a sliver, but in whole groups of lanes."""
    row_count = max(1, len(problem.sources))
    block_count = ceil_div(row_count, problem.block_height)
    height = ceil_div(row_count, block_count)
    return min(problem.block_height, GROUP * ceil_div(height, GROUP))


def _solve(problem: Problem, height: int, threads: int, progress: Progress) -> list[Block]:
    starts = range(0, len(problem.sources), height)
    done = np.zeros(len(starts))
    # One allocation gets huge pages from numpy; an array for each block would fault page by page.
    shape = len(problem.sources), problem.column_count
    room = aligned_array(shape, np.uint32) if problem.reduction is None else None

    def solve_one(start: int) -> Block:
        def report(fraction: float) -> None:
            done[start // height] = fraction
            progress(float(done.sum()) / len(done))

        rows = slice(start, start + height)
        block = problem.solve_block(problem.sources[rows], report, None if room is None else room[rows])
        report(1.0)
        return block

    if threads == 1 or len(starts) < 2:
        return list(map(solve_one, starts))
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(solve_one, starts))


def _check_memory(problem: Problem) -> None:
    available = memory_bytes()
    problem.check_limits(available)
    cell_bytes = max(CELL_BYTES, problem.code_bytes)
    needed = cell_bytes * len(problem.sources) * problem.column_count
    if needed > available:
        raise LimitError(
            f"The matrix takes {needed / 2**30:,.1f} GiB and this machine has {available / 2**30:,.1f}. "
            "Narrow it with `sources` or `targets`."
        )
