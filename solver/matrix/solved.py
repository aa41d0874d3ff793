"""A whole matrix or a study, as the library hands it out."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from solver.kernels.arrays import Cells, Int64s
from solver.kernels.cells import UNREACHED
from solver.matrix.axes import Axis
from solver.matrix.blocks import SolvedBlocks
from solver.matrix.comparison import Comparison, compare
from solver.matrix.export import write
from solver.matrix.matching import Matching
from solver.matrix.studies import LoadsBy
from solver.matrix.study_pages import StudyPage, checked_by
from solver.matrix.tables import PairTable, PlaceTable, accessibility_table
from solver.matrix.task import MatrixTask, Progress
from solver.runtime.errors import InputError, shown
from solver.runtime.schema import listed_warnings
from solver.values.names import Name


class StudyResult:
    """A table of loads or of criticality."""

    def __init__(self, page: StudyPage, id_types: Mapping[str, pl.DataType]) -> None:
        self._page, self._id_types = page, id_types

    def __len__(self) -> int:
        return self._page.table.total

    @property
    def totals(self) -> dict[str, int | float]:
        """The figures of the whole study, by name."""
        return dict(self._page.table.totals)

    def to_frame(self, *, limit: int | None = None) -> pl.DataFrame:
        """The rows of the CSV file as a polars frame. The ids of vertices and points have the type that they came in.

        limit: only so many of the first rows.
        """
        if limit is not None and limit < 0:
            raise InputError("`limit` must be at least 0.")
        return pl.concat(replace(self._page, limit=limit).frames()).cast(dict(self._id_types.items()))

    def write(self, path: str | PathLike[str]) -> None:
        """Write it as .json, .csv or .parquet, by the extension of `path`. Hops and stations may also be .geojson."""
        write(Path(path), self._page)


class SolvedMatrix:
    """What the results for graphs and for timetables share. Its underscore attributes are for those subclasses."""

    def __init__(self, task: MatrixTask, threads: int | None = None, progress: Progress | None = None) -> None:
        self._task = task
        self._solved = SolvedBlocks(task, threads, progress)

    @property
    def algorithm(self) -> str:
        return self._task.algorithm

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
        return self._task.sources.names.given.gather(self._task.sources.indices).to_list()

    @property
    def targets(self) -> list[Name]:
        """The name of each column of the matrix."""
        task = self._task
        if task.reduction is not None:
            return list(task.reduction.columns)
        return task.targets.names.given.gather(task.targets.indices).to_list()

    @property
    def reachable_pairs(self) -> int:
        """The pairs of different vertices that a path joins."""
        task = self._task
        return sum(task.pairs_in(task.sources.indices[rows], block) for rows, block in self._solved)

    def matrix(self) -> np.ma.MaskedArray[Any, Any]:
        """The values by source and target, masked (and 0) where there is none.

        A list of percentiles adds a third dimension, in rising order.
        """
        self._require_matrix()
        task = self._task
        shape = len(task.sources), task.column_count
        if task.reduction is not None:
            sums = np.empty(shape, task.reduction.dtype)
            for rows, block in self._solved:
                sums[rows] = block.cells
            return np.ma.MaskedArray(sums, mask=False)
        values = np.empty(shape, task.scale.storage, order="F")
        missing = np.empty(shape, np.bool_, order="F")
        for columns, cells in self._solved.bands(task.column_count):
            band, is_missing = values.T[columns], missing.T[columns]
            np.equal(cells, UNREACHED, out=is_missing)
            band[...] = task.values(cells)
            band[is_missing] = 0
        matrix = np.ma.MaskedArray(task.scale.array(values), missing)
        return matrix.reshape(len(task.sources), -1, task.depth) if task.percentiles else matrix

    def to_frame(self, *, complete: bool = False) -> pl.DataFrame:
        """The rows of the CSV file as a polars frame: `from`, `to` and the value. Ids have the type that they came in.

        For accessibility it has `id`, `lat`, `lon`, a column for each sum, and any polygons as WKB in `geometry`.

        complete: list every pair, and not only those that a path joins.
        """
        if self._task.reduction is not None:
            return self._accessibility().to_frame().cast({"id": self._task.sources.names.given.dtype})
        return pl.concat(self._pairs(complete).frames(as_given=True))

    def write(self, path: str | PathLike[str], *, complete: bool = False) -> None:
        """Write the matrix as .json, .csv, .parquet or .npz, by the extension of `path`.

        Accessibility is written as .json, .csv, .parquet, .geojson or .gpkg.

        complete: in .csv and .parquet, list every pair, and not only those that a path joins.
        """
        write(Path(path), self._pairs(complete) if self._task.reduction is None else self._accessibility())

    def compare(self, base: "SolvedMatrix") -> Comparison:
        """What has changed from `base`, a result of the same kind, over the places that both have.

        Returns an object with `.totals`, `.warnings`, `.to_frame()` and `.write(path)`.
        """
        matching = self._matching(base)
        return compare(matching, self._cells_of(matching.rows.now), base._cells_of(matching.rows.base))

    def loads(self, by: LoadsBy = "run") -> StudyResult:
        """The travellers by "run", "hop", "station", "change" or "pair", if it was solved with `loads`.

        Returns an object with `.totals`, `.to_frame()` and `.write(path)`.
        """
        sides = {"from": self._task.sources, "to": self._task.targets} if by == "pair" else {}
        return self._study("loads", checked_by(by), sides)

    def criticality(self) -> StudyResult:
        """What is lost without each one alone, the costliest first, if it was solved with `criticality`.

        Returns an object with `.totals`, `.to_frame()` and `.write(path)`.
        """
        is_of_vertices = self._task.resolved.as_dict().get("criticality") == "vertex"
        return self._study("criticality", None, {"id": self._task.sources} if is_of_vertices else {})

    def _matching(self, base: "SolvedMatrix") -> Matching:
        if not isinstance(base, SolvedMatrix):
            raise InputError(f"The base must be a solved result too, and not a {type(base).__name__}.")
        self._require_matrix()
        base._require_matrix()
        return Matching(self._task, base._task)

    def _study(self, option: str, by: LoadsBy | None, id_columns: Mapping[str, Axis]) -> StudyResult:
        study = self._task.study
        if study is None or study.option != option:
            raise InputError(f"This was solved without `{option}`. Solve it again with that option.")
        page = StudyPage(study.table(self._solved.tally, by), listed_warnings(self._task.warnings))
        return StudyResult(page, {name: axis.names.given.dtype for name, axis in id_columns.items()})

    def _require_matrix(self) -> None:
        if (study := self._task.study) is not None:
            raise InputError(f"A result with `{study.option}` keeps no matrix. Call its {study.option}().")

    def _pairs(self, complete: bool) -> PairTable:
        self._require_matrix()
        task = self._task
        slabs = ((task.sources.indices[rows], cells) for rows, cells in self._solved.slabs())
        return PairTable(task, task.sources.indices, task.targets.indices, slabs, complete)

    def _accessibility(self) -> PlaceTable:
        return accessibility_table(self._task, self._cells_of())

    def _cells_of(self, rows: Int64s | None = None) -> Iterator[Cells]:
        return (cells for _, cells in self._solved.slabs(rows))

    def _row(self, source: int) -> Cells:
        self._require_matrix()
        row = self._task.sources.position_of(source)
        if row is None:
            raise InputError(f"{shown(self._task.sources.names.text(source))} is not among the `sources` solved.")
        return self._solved.row(row)

    def _cell(self, source: int, target: int, layer: int = 0) -> int:
        self._task.require_cells()
        column = self._task.targets.position_of(target)
        if column is None:
            raise InputError(f"{shown(self._task.targets.names.text(target))} is not among the `targets` solved.")
        return int(self._row(source)[column * self._task.depth + layer])
