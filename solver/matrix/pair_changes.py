"""How the pairs of each source have changed between two matrices, counted a few rows at a time."""

from collections.abc import Iterable, Iterator
from itertools import chain
from math import isfinite
from typing import Any

import numpy as np
import polars as pl

from solver.kernels.cells import UNREACHED
from solver.kernels.compiled import Array
from solver.matrix.differences import Subtraction
from solver.matrix.matching import Matching
from solver.matrix.task import NOWHERE
from solver.matrix.transposition import row_bands
from solver.runtime.cancellation import checkpoint

_COUNTS = ("faster", "slower", "same", "gained", "lost")
_PIECE_CELLS = 1 << 16  # so that a piece and all that is made of it stay in the processor's cache


def count_changes(
    matching: Matching, now_slabs: Iterable[Array], base_slabs: Iterable[Array]
) -> tuple[dict[str, Any], pl.DataFrame]:
    """The totals, and the same for each shared source. The slabs hold the shared rows in order, with all columns."""
    now, base, columns = matching.now, matching.base, matching.columns
    subtract = Subtraction(now.scale, base.scale)
    own_columns = matching.own_columns()
    height = max(1, _PIECE_CELLS // max(1, len(columns.now)))
    counts = np.zeros((len(_COUNTS), len(matching.rows.now)), np.int64)
    sums = np.zeros(len(matching.rows.now), object)

    pieces = zip(_pieces(now_slabs, columns.now, height), _pieces(base_slabs, columns.base, height), strict=True)
    for number, (now_cells, base_cells) in enumerate(pieces):
        checkpoint(now_cells.size)
        rows = slice(number * height, (number + 1) * height)
        is_reached, was_reached = now_cells != UNREACHED, base_cells != UNREACHED
        within = np.flatnonzero(own_columns[rows] != NOWHERE)
        itself = within, own_columns[rows][within]
        is_reached[itself] = was_reached[itself] = False
        in_both = is_reached & was_reached
        differences = subtract(now.values(now_cells), base.values(base_cells), in_both)
        lower, higher, kept = _per_row(differences.lower), _per_row(differences.higher), _per_row(in_both)
        faster, slower = (lower, higher) if now.lower_is_better else (higher, lower)
        gained, lost = _per_row(is_reached) - kept, _per_row(was_reached) - kept
        counts[:, rows] = faster, slower, kept - lower - higher, gained, lost
        sums[rows] = differences.sums

    in_both = counts[:3].sum(axis=0)
    means = [_mean(total, count * subtract.divisor) for total, count in zip(sums, in_both.tolist(), strict=True)]
    table = pl.DataFrame(dict(zip(_COUNTS, counts, strict=True)) | {"mean_change": pl.Series(means, dtype=pl.Float64)})
    totals = dict(zip(_COUNTS, counts.sum(axis=1).tolist(), strict=True))
    return totals | {"mean_change": _mean(sum(sums), int(in_both.sum()) * subtract.divisor)}, table


def _pieces(slabs: Iterable[Array], columns: Array, height: int) -> Iterator[Array]:
    """These columns of the slabs, cut to one height, so that two matrices can be read in step.

    Each piece is valid only until the next is asked for.
    """
    is_in_order = np.array_equal(columns, np.arange(len(columns)))
    piece = np.empty((height, len(columns)), np.uint32)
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


def _per_row(flags: Array) -> Array:
    counts: Array = np.bitwise_count(np.packbits(flags, axis=1)).sum(axis=1, dtype=np.int64)
    return counts


def _mean(total: float, count: int) -> float | None:
    return total / count if count and isfinite(total) else None
