"""Lengths of time, as data frames, spreadsheets and people write them."""

from typing import NamedTuple

import numpy as np
import polars as pl

from solver.files.column import Column
from solver.kernels.compiled import Array

NANOSECONDS = {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}

_SECONDS = r"(?P<s>[0-9]{1,12})(?:[.,](?P<fraction>[0-9]{1,9}))?"
_FORMS = (
    # Python and pandas: "1 day, 0:05:00" and "0 days 00:05:00.5". Spreadsheets: "0:05".
    r"^(?:(?P<d>[0-9]{1,9}) days?,? )?(?P<h>[0-9]{1,6}):(?P<m>[0-5][0-9])"
    r"(?::(?P<s>[0-5][0-9])(?:[.,](?P<fraction>[0-9]{1,9}))?)?$",
    rf"^P(?:(?P<d>[0-9]{{1,9}})D)?(?:T(?:(?P<h>[0-9]{{1,9}})H)?(?:(?P<m>[0-9]{{1,12}})M)?(?:{_SECONDS}S)?)?$",
    r"^(?:(?P<d>[0-9]{1,9}) ?(?:d|days?) ?)?(?:(?P<h>[0-9]{1,9}) ?(?:h|hours?) ?)?"
    rf"(?:(?P<m>[0-9]{{1,12}}) ?(?:m|min|minutes?) ?)?(?:{_SECONDS} ?(?:s|sec|seconds?))?$",
)
_PART_SECONDS = {"d": 86400, "h": 3600, "m": 60, "s": 1}
_LONGEST = 10**12  # seconds, which is more than the calendar holds


class Spans(NamedTuple):
    """In two parts, since 64 bits of nanoseconds hold only 292 years."""

    seconds: Array
    nanoseconds: Array


def holds_spans(values: pl.Series) -> bool:
    """Whether most of the values are lengths of time, and not bare numbers."""
    if isinstance(values.dtype, pl.Duration) or values.dtype == pl.Time:
        return True
    if values.dtype not in (pl.String, pl.Categorical, pl.Enum):
        return False
    sample = values.gather_every(len(values) // 100 + 1).cast(pl.String).str.strip_chars().str.strip_prefix("-")
    spans = _parse(sample)["seconds"].count()
    return spans > 0 and 2 * spans >= (sample != "0").sum()


def read_spans(column: Column) -> Spans:
    """From a column that `holds_spans`."""
    values = column.values
    if isinstance(values.dtype, pl.Duration) or values.dtype == pl.Time:
        tick = NANOSECONDS[getattr(values.dtype, "time_unit", "ns")]
        seconds, ticks = np.divmod(values.to_physical().to_numpy(), 10**9 // tick)
        refuse_negative(column, seconds < 0)
        return Spans(seconds, ticks * tick)
    texts = values.cast(pl.String).str.strip_chars()
    refuse_negative(column, texts.str.starts_with("-"))
    parts = _parse(texts.replace("0", "0s"))
    column.refuse(parts["seconds"].is_null(), "is not a duration such as 0:05:00, as the others are")
    return Spans(parts["seconds"].to_numpy(), parts["nanoseconds"].to_numpy())


def spans_of_seconds(column: Column, numbers: Array) -> Spans:
    """`numbers` are the column's values, and none is negative."""
    column.refuse(numbers > _LONGEST, "is too many seconds for a duration")
    seconds = numbers.astype(np.int64)
    fraction = numbers - seconds
    # The float nearest to 86400000.1 is some nanoseconds off, and stands for the short number.
    microseconds = np.rint(fraction * 1e6)
    is_short = np.abs(microseconds / 1e6 - fraction) <= np.spacing(numbers.astype(np.float64))
    nanoseconds = np.where(is_short, microseconds * 1000, np.rint(fraction * 1e9)).astype(np.int64)
    return Spans(seconds + nanoseconds // 10**9, nanoseconds % 10**9)


def refuse_negative(column: Column, negative: pl.Series | Array) -> None:
    column.refuse(negative, "is negative: a duration is at least 0")


def _parse(texts: pl.Series) -> pl.DataFrame:
    """The columns `seconds`, which is null for a text that is no length of time, and `nanoseconds`."""
    parts = texts.str.extract_groups(_FORMS[0])
    for form in _FORMS[1:]:
        matches = texts.str.contains(form)
        if matches.any():
            parts = texts.str.extract_groups(form).zip_with(matches, parts)
    amounts = [pl.col(part).cast(pl.Int64) * seconds for part, seconds in _PART_SECONDS.items()]
    return parts.struct.unnest().select(
        seconds=pl.when(pl.coalesce(amounts).is_not_null()).then(pl.sum_horizontal(amounts)),
        nanoseconds=pl.col("fraction").str.pad_end(9, "0").cast(pl.Int64).fill_null(0),
    )
