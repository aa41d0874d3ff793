"""One result against another: two matrices of one kind, or two tables of accessibility.

Their rows and columns are matched, and then read a few rows at a time. Differences are exact in all 64 bits,
even where the two scales are not the same.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from math import isfinite
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from solver.kernels.arrays import AnyArray, Bools, Cells, Float64s, Int64s, Numbers
from solver.kernels.cells import CELL_BYTES, UNREACHED
from solver.matrix.axes import NOWHERE
from solver.matrix.export import write
from solver.matrix.matching import Matching
from solver.matrix.tables import PlaceTable, place_table, sums_of
from solver.matrix.task import MatrixTask
from solver.matrix.transposition import row_bands
from solver.runtime.cancellation import checkpoint
from solver.runtime.errors import InputError, Notice
from solver.runtime.schema import listed_warnings
from solver.values.scales import Scale

_SECOND = 10**9
_HALF_WORD = 1 << 32


class Differences(NamedTuple):
    lower: Bools  # by cell, whether the value is now below the base's
    higher: Bools
    sums: AnyArray  # by row, the changes of the counted cells: whole numbers of any size, or floats


class Subtraction:
    """Takes values in the scale `base` from values in the scale `now`."""

    def __init__(self, now: Scale, base: Scale) -> None:
        if _described(now) != _described(base):
            raise InputError(f"Weights that are {_described(now)} cannot be compared with {_described(base)}.")
        self._now = now
        self._base = base
        self.divisor = _SECOND if now.type == "timestamp" else 1  # makes seconds of a sum of times

    def __call__(self, now: Numbers, base: Numbers, counted: Bools) -> Differences:
        if self._now.type == "timestamp":
            return _in_two_parts(
                _seconds_and_rest(now, self._now), _seconds_and_rest(base, self._base), _SECOND, counted
            )
        if "real" in (self._now.type, self._base.type):
            return _in_two_parts(_float_and_rest(now), _float_and_rest(base), 1, counted)
        if _could_overflow(now) or _could_overflow(base):
            return _in_two_parts(_halves(now), _halves(base), _HALF_WORD, counted)
        change = now - base
        change *= counted
        return Differences(change < 0, change > 0, change.sum(axis=1).astype(object))


def _described(scale: Scale) -> str:
    if scale.type == "timestamp":
        return "timestamps with offsets" if scale.utc else "timestamps without offsets"
    return "numbers" if scale.is_number else "clock times"


def _could_overflow(values: Numbers) -> bool:
    largest = max(int(values.max()), -int(values.min()))
    return values.dtype == np.uint64 or largest * len(values[0]) >= 1 << 62


def _halves(numbers: Numbers) -> tuple[Int64s, Int64s]:
    high, low = np.divmod(numbers, _HALF_WORD)
    return high.astype(np.int64, copy=False), low.astype(np.int64, copy=False)


def _seconds_and_rest(times: Numbers, scale: Scale) -> tuple[Int64s, Int64s]:
    seconds, ticks = np.divmod(times, scale.ticks)
    return seconds, ticks * (_SECOND // scale.ticks)


def _float_and_rest(numbers: Numbers) -> tuple[Float64s, Float64s]:
    """The nearest float to each number, and what that misses of a whole number past 53 bits."""
    nearest = numbers.astype(np.float64, copy=False)
    if numbers.dtype == np.float64:
        return nearest, np.zeros_like(nearest)
    low = numbers % _HALF_WORD
    return nearest, ((numbers - low) - nearest) + low


def _in_two_parts(
    now: tuple[Numbers, Numbers], base: tuple[Numbers, Numbers], unit: int, counted: Bools
) -> Differences:
    """Each value is its first part times `unit`, plus its second, which only decides between equal first parts."""
    with np.errstate(over="ignore", invalid="ignore"):  # floats may be further apart than the largest of them
        large = np.where(counted, now[0] - base[0], 0)
        small = np.where(counted, now[1] - base[1], 0)
        sums = large.sum(axis=1).astype(object) * unit + small.sum(axis=1).astype(object)
    deciding = np.where(large == 0, small, large)
    return Differences(deciding < 0, deciding > 0, sums)


_COUNTS = ("faster", "slower", "same", "gained", "lost")
_PIECE_CELLS = 1 << 16  # so that a piece and all that is made of it stay in the processor's cache


def _count_changes(
    matching: Matching, now_slabs: Iterable[Cells], base_slabs: Iterable[Cells]
) -> tuple[dict[str, Any], pl.DataFrame]:
    """The totals, and the same for each shared source. The slabs hold the shared rows in order, with all columns."""
    now, base, columns = matching.now, matching.base, matching.columns
    subtract = Subtraction(now.scale, base.scale)
    own_columns = matching.own_columns()
    height = max(1, _PIECE_CELLS // max(1, len(columns.now) * max(now.depth, base.depth)))
    counts = np.zeros((len(matching.layers), len(_COUNTS), len(matching.rows.now)), np.int64)
    sums = np.zeros((len(matching.layers), len(matching.rows.now)), object)

    now_pieces = _pieces(now, now_slabs, columns.now, height)
    base_pieces = _pieces(base, base_slabs, columns.base, height)
    for number, (now_piece, base_piece) in enumerate(zip(now_pieces, base_pieces, strict=True)):
        checkpoint(now_piece.size)
        rows = slice(number * height, (number + 1) * height)
        within = np.flatnonzero(own_columns[rows] != NOWHERE)
        itself = within, own_columns[rows][within]
        for at, (now_layer, base_layer) in enumerate(matching.layers.values()):
            now_cells, base_cells = now.layer(now_piece, now_layer), base.layer(base_piece, base_layer)
            is_reached, was_reached = now_cells != UNREACHED, base_cells != UNREACHED
            is_reached[itself] = was_reached[itself] = False
            in_both = is_reached & was_reached
            differences = subtract(now.values(now_cells), base.values(base_cells), in_both)
            lower, higher, kept = _per_row(differences.lower), _per_row(differences.higher), _per_row(in_both)
            faster, slower = (lower, higher) if now.lower_is_better else (higher, lower)
            gained, lost = _per_row(is_reached) - kept, _per_row(was_reached) - kept
            counts[at, :, rows] = faster, slower, kept - lower - higher, gained, lost
            sums[at, rows] = differences.sums

    totals: dict[str, Any] = {}
    table: dict[str, Any] = {}
    for suffix, own_counts, own_sums in zip(matching.layers, counts, sums, strict=True):
        for name, by_source in zip(_COUNTS, own_counts, strict=True):
            totals[name + suffix], table[name + suffix] = int(by_source.sum()), by_source
        divisors = [count * subtract.divisor for count in own_counts[:3].sum(axis=0).tolist()]
        totals[f"mean_change{suffix}"] = _mean(sum(own_sums), sum(divisors))
        table[f"mean_change{suffix}"] = pl.Series(list(map(_mean, own_sums, divisors)), dtype=pl.Float64)
    return totals, pl.DataFrame(table)


def _pieces(task: MatrixTask, slabs: Iterable[Cells], targets: Int64s, height: int) -> Iterator[Cells]:
    """The cells of these targets, cut to one height, so that two matrices can be read in step.

    Each piece is valid only until the next is asked for.
    """
    columns = task.cell_columns(targets)
    is_in_order = np.array_equal(columns, np.arange(len(columns)))
    piece = np.empty((height, len(columns)), np.uint64 if task.code_bytes > CELL_BYTES else np.uint32)
    filled = 0
    for rest in chain.from_iterable(map(row_bands, slabs)):
        while len(rest):
            part, rest = rest[: height - filled], rest[height - filled :]
            piece[filled : filled + len(part)] = part[:, : len(columns)] if is_in_order else part.take(columns, axis=1)
            filled = (filled + len(part)) % height
            if filled == 0:
                yield piece
    if filled:
        yield piece[:filled]


def _per_row(flags: Bools) -> Int64s:
    counts: Int64s = np.bitwise_count(np.packbits(flags, axis=1)).sum(axis=1, dtype=np.int64)
    return counts


def _mean(total: float, count: int) -> float | None:
    return total / count if count and isfinite(total) else None


class TravellerChanges(NamedTuple):
    """What a demand adds to a comparison."""

    totals: dict[str, float]
    by_source: pl.DataFrame  # the same, for each shared source
    warnings: Sequence[Notice]


class Comparison:
    """What has changed from a base. Every change is the value now minus the base's."""

    def __init__(self, table: PlaceTable, totals: dict[str, Any], warnings: list[Notice], id_type: pl.DataType) -> None:
        self._table = table
        self._id_type = id_type
        self._totals = totals
        self._warnings = warnings

    def __repr__(self) -> str:
        return f"Comparison({self._totals})"

    @property
    def totals(self) -> dict[str, Any]:
        """Of matrices: the pairs that are "faster", "slower", the "same", "gained" and "lost", and "mean_change".
        With a list of percentiles there is one of each for every percentile, as in "faster_p25".

        With a demand, also "travellers", their "seconds_gained" and "seconds_lost", and "travellers_faster",
        "travellers_slower", "travellers_gained" and "travellers_lost".

        Of accessibility: "mean_changes", which has the mean over the origins of each value's change.
        """
        return dict(self._totals)

    @property
    def warnings(self) -> list[Notice]:
        """They tell of the places that only one of the two has, and of a demand's ids that name no place."""
        return list(self._warnings)

    def to_frame(self) -> pl.DataFrame:
        """A row for each shared source: `id`, `lat` and `lon`, and then its own totals, or each value's change.

        Any polygons follow as WKB in `geometry`.
        """
        return self._table.to_frame().cast({"id": self._id_type})

    def write(self, path: str | PathLike[str]) -> None:
        """Write that table as .csv, .parquet, .json, .geojson or .gpkg, by the extension of `path`."""
        write(Path(path), self._table)


def compare(
    matching: Matching,
    now_slabs: Iterable[Cells],
    base_slabs: Iterable[Cells],
    travellers: TravellerChanges | None = None,
) -> Comparison:
    """The slabs hold the rows that `matching` found on each side, in its order, and with all their columns."""
    count = _count_changes if matching.now.reduction is None else _subtract_sums
    totals, changes = count(matching, now_slabs, base_slabs)
    warnings = matching.warnings
    if travellers is not None:
        totals, changes = totals | travellers.totals, changes.hstack(travellers.by_source)
        warnings = [*warnings, *travellers.warnings]
    by_percentile = any(matching.layers)
    head = ({"totals": totals} if by_percentile else totals) | {"warnings": listed_warnings(warnings)}
    nests_values = by_percentile or matching.now.reduction is not None
    table = place_table(matching.now, matching.rows.now, changes, head, nests_values)
    return Comparison(table, totals, warnings, matching.now.sources.names.given.dtype)


def table_of(comparison: Comparison) -> PlaceTable:
    return comparison._table


def _subtract_sums(
    matching: Matching, now_slabs: Iterable[Cells], base_slabs: Iterable[Cells]
) -> tuple[dict[str, Any], pl.DataFrame]:
    now, base = sums_of(matching.now, now_slabs), sums_of(matching.base, base_slabs)
    changes = pl.DataFrame([now[name] - base[name] for name in now.columns if name in base.columns])
    return {"mean_changes": changes.mean().row(0, named=True)}, changes
