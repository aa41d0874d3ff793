"""A column of input that knows where each of its values came from."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from solver.kernels.arrays import Bools, Ints
from solver.runtime.errors import MAX_EXAMPLES, MAX_FAULTS, Fault, InputError, Notice, Remedy, shown


@dataclass(frozen=True)
class Column:
    values: pl.Series
    place: Callable[[int], str]  # a row's place in the input: "line 7, column weight"
    decimal_comma: bool = False  # whether "1,5" can be a number here
    report: Callable[[Ints], None] | None = None  # is told the rows that are refused, which may then be left out

    def refuse(self, bad: pl.Series | Bools, complaint: str, remedy: Remedy | None = None) -> None:
        """Raise for the rows marked `bad`, if any. `complaint` follows the quoted value."""
        if not bad.any():
            return
        rows = _rows_of(bad)
        faults = self.faults(rows, complaint)
        if self.report:
            self.report(rows)
        count = "1 value is" if len(rows) == 1 else f"{len(rows):,} values are"
        raise InputError(f"{count} not usable, starting at {faults[0].where}. Correct and try again.", faults, remedy)

    def refuse_together(self, bad: pl.Series | Bools, complaint: str) -> None:
        """The same for values that are in doubt because of the others, so that leaving them out is no cure."""
        replace(self, report=None).refuse(bad, complaint)

    def faults(self, rows: Ints, complaint: str) -> list[Fault]:
        return [Fault(self.place(row), self._describe(row, complaint)) for row in rows[:MAX_FAULTS].tolist()]

    def warnings(self, code: str, message: str, marked: pl.Series | Bools) -> list[Notice]:
        """One for all the rows that are marked, with their places as its examples, or else none."""
        rows = _rows_of(marked)
        places = list(map(self.place, rows[:MAX_EXAMPLES].tolist()))
        return [Notice(code, message, len(rows), places)] if places else []

    def require(self) -> "Column":
        if self.values.has_nulls():
            self.refuse(self.values.is_null(), "")
        return self

    def having(self, values: pl.Series) -> "Column":
        return replace(self, values=values)

    def rows(self, kept: Bools) -> "Column":
        """The rows that the mask keeps."""
        if kept.all():
            return self
        positions = np.flatnonzero(kept)
        report = self.report
        return Column(
            self.values.gather(positions),
            lambda row: self.place(int(positions[row])),
            self.decimal_comma,
            (lambda rows: report(positions[rows])) if report else None,
        )

    def _describe(self, row: int, complaint: str) -> str:
        value = self.values[row]
        return "a value is missing" if value is None else f"{shown(value)} {complaint}"


def _rows_of(marked: pl.Series | Bools) -> Ints:
    return np.flatnonzero(marked.fill_null(False).to_numpy() if isinstance(marked, pl.Series) else marked)
