"""What each origin can reach in time, as sums over the destinations."""

from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
import polars as pl

from solver.kernels.arrays import Cells, Float64s, UInt32s
from solver.kernels.compiled import in_place
from solver.matrix.reduction import Reduction
from solver.runtime.errors import InputError, Notice, shown
from solver.timetables.options import Accessibility

COUNT = "count"
MOST_VALUES = 256
_LONGEST_CUTOFF = 2**31
_EXACT_SUMS = 2**53


class AccessibilitySums(Reduction):
    """`values` has the numeric columns of the destinations, of which there are `destination_count`."""

    def __init__(self, asked: Any, values: pl.DataFrame, destination_count: int) -> None:
        names, self.cutoffs = _checked(asked, values.columns)
        self.resolved = Accessibility(columns=names, cutoffs=self.cutoffs)
        chosen = [np.ones(destination_count, np.int64) if name == COUNT else values[name].to_numpy() for name in names]
        self._weights = np.stack(chosen, axis=1).astype(np.float64)
        sizes = np.abs(self._weights).sum(axis=0)
        whole = [column.dtype.kind in "iu" and size < _EXACT_SUMS for column, size in zip(chosen, sizes, strict=True)]
        self.columns = [f"{name}_{cutoff}" for name in names for cutoff in self.cutoffs]
        self.is_whole = [bool(is_whole) for is_whole in whole for _ in self.cutoffs]
        self._hides_own_count = COUNT in names and COUNT in values.columns

    def warnings(self, reach: int) -> list[Notice]:
        warnings = []
        if self.cutoffs[-1] > reach:
            message = f"`max_duration` is {reach:,}, so nothing that takes longer counts, whatever the cutoff."
            warnings.append(Notice("cutoff-past-max-duration", message))
        if self._hides_own_count:
            message = "`count` is 1 for each destination. To sum the points' own column of that name, rename it."
            warnings.append(Notice("own-count-column", message))
        return warnings

    def reduce(self, sources: UInt32s, targets: UInt32s, cells: Cells) -> Float64s:
        sums = np.zeros((self._weights.shape[1], len(self.cutoffs), len(sources)))
        _add_up(np.ascontiguousarray(cells.T), self._weights[targets], np.array(self.cutoffs, np.uint32), sums)
        return np.ascontiguousarray(sums.reshape(-1, len(sources)).T)


def _checked(asked: Any, known: Sequence[str]) -> tuple[list[str], list[int]]:
    """The columns, each once, and the cutoffs in order."""
    form = '`accessibility` must look like {"columns": ["jobs"], "cutoffs": [1800, 3600]}'
    if not isinstance(asked, Mapping) or not set(asked) <= {"columns", "cutoffs"}:
        raise InputError(f"{form}.")
    names, cutoffs = asked.get("columns", [COUNT]), asked.get("cutoffs")
    if not all(isinstance(given, list | tuple | range) and given for given in (names, cutoffs)):
        raise InputError(f"{form}, with something in each list.")
    assert cutoffs is not None
    for cutoff in cutoffs:
        if not (isinstance(cutoff, Real) and 0 <= float(cutoff) < _LONGEST_CUTOFF and float(cutoff).is_integer()):
            raise InputError(
                f"The cutoffs of `accessibility` must be whole seconds from 0, and {shown(cutoff)} is not."
            )
    for name in names:
        if name != COUNT and name not in known:
            choices = ", ".join(map(shown, [*known, COUNT]))
            raise InputError(
                f"The destinations have no numeric column {shown(name)}. `accessibility` can sum {choices}."
            )
    names, cutoffs = list(dict.fromkeys(names)), sorted(set(map(int, cutoffs)))
    if len(names) * len(cutoffs) > MOST_VALUES:
        raise InputError(f"`accessibility` gives at most {MOST_VALUES} values. Ask for fewer columns or cutoffs.")
    return names, cutoffs


@in_place
def _add_up(cells: UInt32s, weights: Float64s, cutoffs: UInt32s, sums: Float64s) -> None:
    """`cells` is by target and source, and `sums` by column, cutoff and source."""
    for target in range(len(cells)):
        row = cells[target]
        least = row[0]
        for source in range(len(row)):
            least = min(least, row[source])
        for step in range(len(cutoffs)):
            cutoff = cutoffs[step]
            for column in range(weights.shape[1] if least <= cutoff else 0):
                weight, into = weights[target, column], sums[column, step]
                for source in range(len(row)):
                    into[source] += weight if row[source] <= cutoff else 0.0
