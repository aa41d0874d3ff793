"""The rows and columns that two results share, found by their ids."""

from typing import NamedTuple

import numpy as np
import polars as pl

from solver.kernels.compiled import Array
from solver.matrix.task import NOWHERE, Problem
from solver.runtime.errors import MAX_EXAMPLES, InputError, Notice


class Shared(NamedTuple):
    """Where each shared id stands on either side, in the order of the side that is not the base."""

    now: Array
    base: Array
    warnings: list[Notice]


class Matching:
    """Making one refuses two problems whose results cannot be compared."""

    def __init__(self, now: Problem, base: Problem) -> None:
        if _kind(now) != _kind(base):
            raise InputError(f"This is {_kind(now)}, and the base is {_kind(base)}. Compare two of one kind.")
        self.now = now
        self.base = base
        self.rows = _shared(_row_ids(now), _row_ids(base), "sources")
        noun = "targets" if now.reduction is None else "values"
        self.columns = _shared(_column_ids(now), _column_ids(base), noun)

    @property
    def warnings(self) -> list[Notice]:
        return self.rows.warnings + self.columns.warnings

    def own_columns(self) -> Array:
        """For each shared row of two matrices, which of the shared columns has its id, or `NOWHERE`."""
        rows = _row_ids(self.now).gather(self.rows.now).to_frame("id")
        columns = _column_ids(self.now).gather(self.columns.now).to_frame("id").with_row_index("column")
        found = rows.join(columns, on="id", how="left", maintain_order="left")["column"]
        return found.cast(pl.Int64).fill_null(NOWHERE).to_numpy()


def _kind(problem: Problem) -> str:
    meaning = problem.options.get("measure", problem.value_name)
    return f"a matrix of `{meaning}`" if problem.reduction is None else "a table of accessibility"


def _row_ids(problem: Problem) -> pl.Series:
    return problem.origins.texts.gather(problem.sources)


def _column_ids(problem: Problem) -> pl.Series:
    if problem.reduction is not None:
        return pl.Series(list(problem.reduction.columns))
    return problem.destinations.texts.gather(problem.targets)


def _shared(now: pl.Series, base: pl.Series, noun: str) -> Shared:
    if len(now) == len(base) and now.equals(base):
        return Shared(np.arange(len(now)), np.arange(len(base)), [])
    left = now.to_frame("id").with_row_index("now")
    right = base.to_frame("id").with_row_index("base")
    both = left.join(right, on="id", maintain_order="left")
    if both.is_empty():
        raise InputError(f"The two have no {noun} in common, so there is nothing to compare. They are matched by name.")
    alone = pl.concat([side.join(both, on="id", how="anti", maintain_order="left")["id"] for side in (left, right)])
    message = f"Some {noun} are in only one of the two, and were left out."
    warnings = [Notice(f"unshared-{noun}", message, len(alone), alone.head(MAX_EXAMPLES).to_list())]
    return Shared(
        both["now"].to_numpy().astype(np.int64),
        both["base"].to_numpy().astype(np.int64),
        warnings if len(alone) else [],
    )
