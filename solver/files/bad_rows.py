"""The rows of a table that cannot be used: all are counted, and then refused together or left out."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from solver.files.column import Column
from solver.kernels.arrays import Ints
from solver.runtime.errors import MAX_EXAMPLES, Fault, InputError, Notice, Remedy

Built = TypeVar("Built")


class BadRows:
    """The tally for one table. With `skip`, its bad rows cost a warning instead of the whole file."""

    def __init__(self, skip: bool) -> None:
        self.count = 0
        self._skip = skip
        self._faults: list[Fault] = []
        self._remedy: Remedy | None = None

    def note(self, count: int, faults: Sequence[Fault]) -> None:
        """Add rows that the caller has taken out of the table. `faults` describes the first of them."""
        self.count += count
        self._faults = sorted([*self._faults, *faults], key=_row_number)

    def build(self, columns: Sequence[Column], build: Callable[[Sequence[Column]], Built]) -> Built:
        """What `build` makes of the usable rows.

        Each check stops at its own bad rows. So those are taken out and `build` starts over, until all checks pass.
        """
        while not self.count or len(columns[0].values):
            refused: list[Ints] = []
            try:
                built = build([replace(column, report=refused.append) for column in columns])
            except InputError as error:
                if refused:
                    columns = self._without(columns, refused[0], error)
                    continue
                if self._skip or not self.count:
                    raise
                break
            if self._skip or not self.count:
                return built
            break
        raise self._refusal(any_left=len(columns[0].values) > 0)

    def warnings(self) -> list[Notice]:
        message = "Rows that cannot be used were left out."
        examples = list(map(str, self._faults[:MAX_EXAMPLES]))
        return [Notice("bad-rows-skipped", message, self.count, examples)] if self.count else []

    def _without(self, columns: Sequence[Column], rows: Ints, error: InputError) -> list[Column]:
        kept = np.ones(len(columns[0].values), np.bool_)
        kept[rows] = False
        self.note(int(np.count_nonzero(~kept)), error.faults)
        self._remedy = self._remedy or error.remedy
        return [column.rows(kept) for column in columns]

    def _refusal(self, any_left: bool) -> InputError:
        rows, them = ("1 row is", "it") if self.count == 1 else (f"{self.count:,} rows are", "them")
        cure = f"Correct {them}, or leave {them} out with `skip_bad_rows`." if any_left else "No other row is left."
        return InputError(f"{rows} not usable, starting at {self._faults[0].where}. {cure}", self._faults, self._remedy)


def _row_number(fault: Fault) -> int:
    number = re.search(r"[0-9]+", fault.where)
    return int(number[0]) if number else 0
