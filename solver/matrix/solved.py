"""A whole matrix, as the library hands it out."""

from collections import Counter
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from solver.compiled import Array
from solver.errors import InputError, shown
from solver.matrix.blocks import SolvedBlocks
from solver.matrix.cells import UNREACHED
from solver.matrix.export import export, format_of
from solver.matrix.problem import Problem, Progress
from solver.names import Name


class SolvedMatrix:
    """What the results for graphs and for timetables share. Its underscore attributes are for those subclasses."""

    def __init__(self, problem: Problem, threads: int | None = None, progress: Progress | None = None) -> None:
        self._problem = problem
        self._solved = SolvedBlocks(problem, threads, progress)

    @property
    def algorithm(self) -> str:
        return self._problem.algorithm

    @property
    def counters(self) -> dict[str, int]:
        """The algorithm's basic steps, by kind."""
        total: Counter[str] = Counter()
        for block in self._solved.blocks:
            total.update(block.counters)
        return dict(total)

    @property
    def sources(self) -> list[Name]:
        """The name of each row of the matrix."""
        return self._problem.origins.given.gather(self._problem.sources).to_list()

    @property
    def targets(self) -> list[Name]:
        """The name of each column of the matrix."""
        problem = self._problem
        if problem.reduction is not None:
            return list(problem.reduction.columns)
        return problem.destinations.given.gather(problem.targets).to_list()

    @property
    def reachable_pairs(self) -> int:
        """The pairs of different vertices that a path joins."""
        problem = self._problem
        return sum(problem.pairs_in(problem.sources[rows], block) for rows, block in self._solved)

    def matrix(self) -> np.ma.MaskedArray[Any, Any]:
        """The values by source and target, masked (and 0) where there is none."""
        problem = self._problem
        shape = len(problem.sources), problem.column_count
        if problem.reduction is not None:
            sums = np.empty(shape, problem.reduction.dtype)
            for rows, block in self._solved:
                sums[rows] = block.cells
            return np.ma.MaskedArray(sums, mask=False)
        values = np.empty(shape, problem.scale.storage, order="F")
        missing = np.empty(shape, np.bool_, order="F")
        for rows, block in self._solved:
            missing[rows] = block.cells == UNREACHED
            values[rows] = problem.values(block.cells.T).T
        values[missing] = 0
        return np.ma.MaskedArray(problem.scale.array(values), missing)

    def write(self, path: str | PathLike[str], *, complete: bool = False) -> None:
        """Write the matrix as .json, .csv, .parquet or .npz, by the extension of `path`.

        complete: in .csv and .parquet, list every pair, and not only those that a path joins.
        """
        problem = self._problem
        target = Path(path)
        slabs = ((problem.sources[rows], block.cells) for rows, block in self._solved)
        pieces = export(format_of(target), problem, problem.sources, problem.targets, slabs, complete)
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
            raise InputError(f"{shown(self._problem.origins.text(source))} is not among the `sources` solved.")
        return self._solved.row(row)

    def _cell(self, source: int, target: int) -> int:
        self._problem.require_cells()
        column = self._problem.column_of(target)
        if column is None:
            raise InputError(f"{shown(self._problem.destinations.text(target))} is not among the `targets` solved.")
        return int(self._row(source)[column])
