"""What each origin can reach in time, as sums over the destinations."""

from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
import polars as pl

from solver.kernels.arrays import Cells, Float64s, UInt32s
from solver.kernels.compiled import in_place, kernel
from solver.matrix.reduction import Reduction
from solver.runtime.errors import InputError, Notice, shown
from solver.timetables.analysis.decay import DECAYS, USUAL_WIDTH, WITH_WIDTH, fill_shares, last_counted
from solver.timetables.options import Accessibility, Decay

COUNT = "count"
MOST_VALUES = 256
_LONGEST_CUTOFF = 2**31
_EXACT_SUMS = 2**53


class AccessibilitySums(Reduction):
    """`values` has the numeric columns of the destinations, of which there are `destination_count`.

    `suffixes` has an ending of the sums' names for each cell of a pair.
    """

    def __init__(self, asked: Any, values: pl.DataFrame, destination_count: int, suffixes: Sequence[str]) -> None:
        names, self.cutoffs = _checked(asked, values.columns)
        if len(names) * len(self.cutoffs) * len(suffixes) > MOST_VALUES:
            raise InputError(
                f"`accessibility` gives at most {MOST_VALUES} values. Ask for fewer columns, cutoffs or percentiles."
            )
        self._decay, self._width = _checked_decay(asked)
        self._depth = len(suffixes)
        self.last_counted = [last_counted(self._decay, cutoff, self._width) for cutoff in self.cutoffs]
        self.resolved = Accessibility(columns=names, cutoffs=self.cutoffs)
        if self._decay != "step":
            self.resolved["decay"] = self._decay
        if self._decay in WITH_WIDTH:
            self.resolved["decay_width"] = self._width
        chosen = [np.ones(destination_count, np.int64) if name == COUNT else values[name].to_numpy() for name in names]
        self._weights = np.stack(chosen, axis=1).astype(np.float64)
        sizes = np.abs(self._weights).sum(axis=0)
        whole = [column.dtype.kind in "iu" and size < _EXACT_SUMS for column, size in zip(chosen, sizes, strict=True)]
        endings = [f"_{cutoff}{suffix}" for cutoff in self.cutoffs for suffix in suffixes]
        self.columns = [name + ending for name in names for ending in endings]
        self.is_whole = [bool(is_whole) and self._decay == "step" for is_whole in whole for _ in endings]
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
        sums = np.zeros((self._weights.shape[1], len(self.cutoffs), self._depth * len(sources)))
        by_target = np.ascontiguousarray(cells.T).reshape(len(targets), -1)  # each percentile is like further sources
        weights, cutoffs = self._weights[targets], np.array(self.cutoffs, np.uint32)
        if self._decay == "step":
            _add_up(by_target, weights, cutoffs, sums)
        else:
            lasts = np.array(self.last_counted, np.uint32)
            _add_shares(by_target, weights, DECAYS.index(self._decay), cutoffs, lasts, float(self._width), sums)
        return np.ascontiguousarray(sums.reshape(-1, len(sources)).T)


def _checked(asked: Any, known: Sequence[str]) -> tuple[list[str], list[int]]:
    """The columns, each once, and the cutoffs in order."""
    form = '`accessibility` must look like {"columns": ["jobs"], "cutoffs": [1800, 3600]}'
    if not isinstance(asked, Mapping) or not set(asked) <= set(Accessibility.__annotations__):
        raise InputError(f"{form}, and may also have `decay` and `decay_width`.")
    names, cutoffs = asked.get("columns", [COUNT]), asked.get("cutoffs")
    if not all(isinstance(given, list | tuple | range) and given for given in (names, cutoffs)):
        raise InputError(f"{form}, with something in each list.")
    assert cutoffs is not None
    for cutoff in cutoffs:
        if not _is_seconds(cutoff, least=0):
            raise InputError(
                f"The cutoffs of `accessibility` must be whole seconds from 0, and {shown(cutoff)} is not."
            )
    for name in names:
        if name != COUNT and name not in known:
            choices = ", ".join(map(shown, [*known, COUNT]))
            raise InputError(
                f"The destinations have no numeric column {shown(name)}. `accessibility` can sum {choices}."
            )
    return list(dict.fromkeys(names)), sorted(set(map(int, cutoffs)))


def _checked_decay(asked: Mapping[str, Any]) -> tuple[Decay, int]:
    decay, width = asked.get("decay", "step"), asked.get("decay_width", USUAL_WIDTH)
    if decay not in DECAYS:
        raise InputError(f"`decay` must be one of {', '.join(DECAYS)}, and not {shown(decay)}.")
    if "decay_width" in asked and decay not in WITH_WIDTH:
        raise InputError(f"Only a linear or a logistic `decay` has a `decay_width`, and this one is {decay}.")
    if not _is_seconds(width, least=1):
        raise InputError(f"`decay_width` must be whole seconds from 1, and {shown(width)} is not.")
    return decay, int(width)


def _is_seconds(given: Any, least: int) -> bool:
    return isinstance(given, Real) and not given < least and given < _LONGEST_CUTOFF and given % 1 == 0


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


@kernel
def _add_shares(
    cells: UInt32s, weights: Float64s, decay: int, cutoffs: UInt32s, lasts: UInt32s, width: float, sums: Float64s
) -> None:
    """The same under a decay. The targets are added in order, so no sum depends on how the sources form blocks."""
    shares = np.empty(cells.shape[1])
    for target in range(len(cells)):
        for step in range(len(cutoffs)):
            fill_shares(decay, float(cutoffs[step]), width, lasts[step], cells[target], shares)
            for column in range(weights.shape[1]):
                weight, into = weights[target, column], sums[column, step]
                for source in range(len(shares)):
                    into[source] += weight * shares[source]
