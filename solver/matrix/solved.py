"""A whole matrix, solved in this process on all its cores."""

from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from solver.compiled import Array
from solver.errors import InputError, LimitError, shown
from solver.machine import core_count, memory_bytes
from solver.matrix.cells import CELL_BYTES, UNREACHED
from solver.matrix.export import Slab, export, format_of
from solver.matrix.problem import Block, Problem, Progress, no_progress
from solver.names import Name


class SolvedMatrix:
    def __init__(self, problem: Problem, threads: int | None = None, progress: Progress | None = None) -> None:
        if threads is not None and threads < 1:
            raise InputError("`threads` must be at least 1.")
        _check_memory(problem)
        self._problem = problem
        count = max(1, len(problem.sources))
        # Blocks of equal height, so that no thread is left with a sliver.
        self._height = -(-count // -(-count // problem.block_height))
        self._blocks = self._solve(threads or core_count(), progress or no_progress)

    @property
    def algorithm(self) -> str:
        return self._problem.algorithm

    @property
    def counters(self) -> dict[str, int]:
        """The algorithm's basic steps, by kind."""
        total: Counter[str] = Counter()
        for block in self._blocks:
            total.update(block.counters)
        return dict(total)

    @property
    def sources(self) -> list[Name]:
        """The name of each row of the matrix."""
        return self._problem.names.given.gather(self._problem.sources).to_list()

    @property
    def targets(self) -> list[Name]:
        """The name of each column of the matrix."""
        return self._problem.names.given.gather(self._problem.targets).to_list()

    @property
    def reachable_pairs(self) -> int:
        """The pairs of different vertices that a path joins."""
        return sum(self._problem.count_pairs(*slab) for slab in self._slabs())

    def matrix(self) -> np.ma.MaskedArray[Any, Any]:
        """The values by source and target, masked (and 0) where there is none."""
        problem = self._problem
        shape = len(problem.sources), len(problem.targets)
        values = np.empty(shape, problem.scale.storage, order="F")
        missing = np.empty(shape, np.bool_, order="F")
        for number, block in enumerate(self._blocks):
            rows = slice(number * self._height, (number + 1) * self._height)
            missing[rows] = block.cells == UNREACHED
            values[rows] = problem.values(block.cells.T).T
        values[missing] = 0
        return np.ma.MaskedArray(problem.scale.array(values), missing)

    def write(self, path: str | PathLike[str], *, complete: bool = False) -> None:
        """Write the matrix as .json, .csv, .parquet or .npz, by the extension of `path`."""
        problem, target = self._problem, Path(path)
        pieces = export(format_of(target), problem, problem.sources, problem.targets, self._slabs(), complete)
        partial = target.with_name(target.name + ".partial")
        try:
            with partial.open("wb") as file:
                file.writelines(pieces)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)

    def _row(self, source: int) -> Array:
        row = self._problem.row_of(source)
        if row is None:
            raise InputError(f"{shown(self._problem.names.text(source))} is not among the `sources` solved.")
        cells: Array = self._blocks[row // self._height].cells[row % self._height]
        return cells

    def _cell(self, source: int, target: int) -> int:
        column = self._problem.column_of(target)
        if column is None:
            raise InputError(f"{shown(self._problem.names.text(target))} is not among the `targets` solved.")
        return int(self._row(source)[column])

    def _slabs(self) -> Iterator[Slab]:
        for number, block in enumerate(self._blocks):
            yield self._problem.sources[number * self._height : (number + 1) * self._height], block.cells

    def _solve(self, threads: int, progress: Progress) -> list[Block]:
        problem, height = self._problem, self._height
        starts = range(0, len(problem.sources), height)
        # One allocation gets huge pages from numpy; an array for each block would fault page by page.
        room = np.empty((len(problem.sources), len(problem.targets)), np.uint32)
        done = np.zeros(len(starts))

        def solve_one(start: int) -> Block:
            def report(fraction: float) -> None:
                done[start // height] = fraction
                progress(float(done.sum()) / len(done))

            rows = slice(start, start + height)
            block = problem.solve_block(problem.sources[rows], report, room[rows])
            report(1.0)
            return block

        if threads == 1 or len(starts) < 2:
            return list(map(solve_one, starts))
        with ThreadPoolExecutor(threads) as pool:
            return list(pool.map(solve_one, starts))


def _check_memory(problem: Problem) -> None:
    available = memory_bytes()
    problem.check_limits(available)
    needed = CELL_BYTES * len(problem.sources) * len(problem.targets)
    if needed > available:
        raise LimitError(
            f"The matrix takes {needed / 2**30:,.1f} GiB and this machine has {available / 2**30:,.1f}. "
            "Narrow it with `sources` or `targets`."
        )
