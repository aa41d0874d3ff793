"""Weights that were written with more digits than a 64-bit float holds."""

from decimal import Decimal

import numpy as np
import polars as pl

from solver.files.column import Column
from solver.kernels.compiled import Array
from solver.runtime.errors import MAX_EXAMPLES, Notice, shown

_SAFE_DIGITS = 15
_EXACT_FLOATS = 2**53


def rounding_warnings(column: Column, reals: Array) -> list[Notice]:
    """A warning if different numbers became equal, a tiny one became 0, or a whole one became another."""
    if column.values.dtype.is_float():
        return []
    texts = column.values.cast(pl.String)
    rows = sorted({*_vanished(texts, reals), *_merged(texts, reals), *_moved(texts, reals)})
    if not rows:
        return []
    message = (
        "Some weights have more digits than a 64-bit float holds, and were rounded, so different ones may count as "
        "equal. To keep them exact, write them as whole numbers or timestamps."
    )
    examples = [f"{column.place(row)}: {shown(texts[row])}" for row in rows[:MAX_EXAMPLES]]
    return [Notice("weights-rounded", message, len(rows), examples)]


def _vanished(texts: pl.Series, reals: Array) -> list[int]:
    zeros = np.flatnonzero(reals == 0)
    return list(zeros[texts.gather(zeros).str.contains(r"^[^eE]*[1-9]").to_numpy()].tolist())


def _moved(texts: pl.Series, reals: Array) -> list[int]:
    large = np.flatnonzero(np.abs(reals) >= _EXACT_FLOATS)
    whole = texts.gather(large).str.extract(r"^([+-]?[0-9]{1,18}|[+-]?[1-8][0-9]{18})[.,]0*$").cast(pl.Int64)
    moved = whole != pl.Series(reals[large]).cast(pl.Int64, strict=False)
    return list(large[moved.fill_null(False).to_numpy()].tolist())


def _merged(texts: pl.Series, reals: Array) -> list[int]:
    if not (texts.str.len_bytes() > _SAFE_DIGITS).any():
        return []
    ordered = np.sort(reals)
    distinct = 1 + np.count_nonzero(ordered[1:] != ordered[:-1])
    if distinct == len(reals) or distinct == texts.n_unique():
        return []
    spellings = pl.DataFrame({"text": texts, "real": reals}).with_row_index("row")
    spellings = spellings.filter(pl.col("text").is_first_distinct(), pl.col("real") != 0)
    first: dict[float, Decimal] = {}
    rows = []
    for row, text, real in spellings.filter(pl.col("real").is_duplicated()).iter_rows():
        exact = Decimal(text.replace(",", "."))
        if first.setdefault(real, exact) != exact:
            rows.append(row)
    return rows
