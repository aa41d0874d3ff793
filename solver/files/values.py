"""Columns as names and weights: in their exact order, or not at all."""

import math
import re
from collections import Counter
from datetime import timedelta
from decimal import Decimal
from functools import lru_cache

import numpy as np
import polars as pl

from solver.files.column import Column
from solver.files.numbers import GROUP_SPACES, grouped_form, plain_numbers, refuse_rounded
from solver.files.records import object_column
from solver.files.times import CLOCK, FINE_CLOCK, TIMESTAMP, read_clock, read_timestamps
from solver.kernels.arrays import Float64s, Int64s, Numbers
from solver.runtime.errors import InputError, Remedy, fault_at, shown
from solver.runtime.limits import Limits
from solver.values.scales import INTEGER, Scale, Weight

_NUMBER = r"^[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]+)?$"
_GROUPED = grouped_form(".," + GROUP_SPACES, ".,")
_WHOLE = r"^[+-]?[0-9]+$"
_EXACT_FLOATS = 2**53
_TYPE_SAMPLE = 100
_TICKS = {"ms": 10**3, "us": 10**6, "ns": 10**9}
_INT64 = np.iinfo(np.int64)
_EXAMPLES = {"timestamp": "a timestamp such as 2024-03-01T08:05:00", "clock": "a clock time such as 8:05"}


def looks_like_value(text: str) -> bool:
    return any(re.match(pattern, text) for pattern in (_NUMBER, CLOCK, TIMESTAMP, _GROUPED))


def looks_like_time(text: str) -> bool:
    return _kind_of(text) in ("clock", "timestamp")


def read_names(column: Column, limits: Limits) -> pl.Series:
    """Whole numbers or text."""
    values = column.require().values
    if values.dtype.is_integer() or len(values) == 0:
        return values
    if values.dtype.is_float():
        column.refuse(values.is_nan() | (values != values.floor()), "is a fraction: give names as text")
        column.refuse(values.abs() >= _EXACT_FLOATS, "is too large for a float to hold exactly: give names as text")
        return values.cast(pl.Int64)
    if values.dtype == pl.Decimal:
        digits = values.cast(pl.String).str.replace(r"\.0*$", "")
        column.refuse(digits.str.contains(".", literal=True), "is a fraction: give names as text")
        whole = digits.cast(pl.Int64, strict=False)
        return digits if whole.has_nulls() else whole
    if values.dtype not in (pl.String, pl.Categorical, pl.Enum):
        raise fault_at(column.place(0), f"names must be text or whole numbers, not {values.dtype}")
    texts = values.cast(pl.String)
    column.refuse(texts == "", "is an empty name")
    refuse_long_names(column.having(texts), limits)
    return texts


def refuse_long_names(column: Column, limits: Limits) -> None:
    if (column.values.str.len_bytes() > limits.max_name_length).any():
        complaint = f"is longer than {limits.max_name_length:,} characters"
        too_long = column.values.str.len_chars() > limits.max_name_length
        column.refuse(too_long, complaint, Remedy("past-limit", "max_name_length"))


def read_weights(column: Column) -> tuple[Numbers, Scale]:
    values = column.require().values
    dtype = values.dtype
    if len(values) == 0:
        return np.empty(0, np.int64), INTEGER
    if dtype.is_integer():
        whole = values.cast(pl.Int64, strict=False)
        if whole.has_nulls():
            column.refuse(whole.is_null(), "does not fit in a signed 64-bit integer")
        return whole.to_numpy(), INTEGER
    if dtype.is_float():
        return _finite(column, values.cast(pl.Float64)), Scale("real")
    if isinstance(dtype, pl.Datetime) or dtype == pl.Date:
        return _typed_timestamps(column)
    if isinstance(dtype, pl.Duration) or dtype == pl.Time:
        unit = dtype.time_unit if isinstance(dtype, pl.Duration) else "ns"
        seconds, rest = np.divmod(values.to_physical().to_numpy(), _TICKS[unit])
        column.refuse((rest != 0) | (seconds < 0), "is not a clock time in whole seconds")
        return seconds, Scale("clock")
    if dtype not in (pl.String, pl.Categorical, pl.Enum, pl.Decimal):
        raise fault_at(column.place(0), f"values must be numbers or times, not {dtype}")
    return _from_text(column.having(values.cast(pl.String)))


def read_whole(column: Column, least: int, most: int) -> pl.Series:
    """Whole numbers in a range, and null where a value is missing."""
    texts = column.values.cast(pl.String)
    numbers = texts.cast(pl.Int64, strict=False)
    if numbers.null_count() > texts.null_count():  # a data frame writes 1 as 1.0 in a column with gaps
        reals = texts.str.extract(r"^([0-9.]+[eE][+-]?[0-9]+)$").cast(pl.Float64, strict=False)
        exponents = pl.select(pl.when(reals == reals.floor()).then(reals)).to_series().cast(pl.Int64, strict=False)
        numbers = texts.str.replace(r"[.,]00?$", "").cast(pl.Int64, strict=False).fill_null(exponents)
    fits = numbers.is_between(least, most).fill_null(False)
    column.refuse(texts.is_not_null() & ~fits, f"is not a whole number from {least:,} to {most:,}")
    return numbers


def read_coordinates(latitudes: Column, longitudes: Column) -> tuple[pl.Series, pl.Series]:
    """Degrees; both null where either is missing, or both are 0."""
    degrees = []
    for column, most in (latitudes, 90), (longitudes, 180):
        texts = column.values.cast(pl.String)
        degrees.append(texts.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False))
        fits = (degrees[-1].abs() <= most).fill_null(False)
        column.refuse(texts.is_not_null() & ~fits, f"is not a number of degrees from -{most} to {most}")
    placed = degrees[0].abs() + degrees[1].abs() > 0
    lat, lon = (pl.select(pl.when(placed).then(part)).to_series() for part in degrees)
    return lat, lon


def _finite(column: Column, reals: pl.Series) -> Float64s:
    array: Float64s = reals.to_numpy() + 0.0  # -0.0 becomes 0.0, so that equal weights have equal bits
    column.refuse(~np.isfinite(array), "is not a finite number")
    return array


def _typed_timestamps(column: Column) -> tuple[Int64s, Scale]:
    values = column.values
    utc = getattr(values.dtype, "time_zone", None) is not None
    column.having(values.to_physical()).refuse(~values.dt.year().is_between(1, 9999), "is outside the years 1 to 9999")
    if getattr(values.dtype, "time_unit", None) == "ns" and (values.to_physical() % 1000 != 0).any():
        return values.to_physical().to_numpy(), Scale("timestamp", utc, "ns")
    return values.dt.epoch("us").to_numpy(), Scale("timestamp", utc)


def _from_text(column: Column) -> tuple[Numbers, Scale]:
    whole = column.values.cast(pl.Int64, strict=False)
    if not whole.has_nulls():
        return whole.to_numpy(), INTEGER
    column = column.having(column.values.str.strip_chars())
    # Most values decide, so that a typo is blamed alone, wherever it is.
    sample = column.values.gather_every(len(column.values) // _TYPE_SAMPLE + 1)
    kinds = Counter(filter(None, map(_kind_of, sample)))
    kind = kinds.most_common(1)[0][0] if kinds else None
    if kind == "clock":
        return read_clock(column), Scale("clock")
    if kind == "timestamp":
        return read_timestamps(column)
    return _numbers(column, "a number, as the others are" if kind else "a number, an ISO timestamp or a clock time")


def _kind_of(text: str) -> str | None:
    patterns = (_NUMBER, "number"), (CLOCK, "clock"), (FINE_CLOCK, "clock"), (TIMESTAMP, "timestamp")
    return next((kind for pattern, kind in patterns if re.match(pattern, text)), None)


def _numbers(column: Column, expected: str) -> tuple[Numbers, Scale]:
    texts, reals = _as_floats(column)
    column.refuse(reals.is_null(), f"is not {expected}")
    array = _finite(column, reals)
    is_large = np.abs(array).max() >= _EXACT_FLOATS
    # Large whole numbers stay exact even if they are written as 9007199254740993.0.
    digits = texts.str.replace(r"\.0*$", "") if is_large else texts
    whole = digits.cast(pl.Int64, strict=False)
    if not whole.has_nulls():
        return whole.to_numpy(), INTEGER
    if is_large:
        column.refuse(texts.str.contains(_WHOLE) & whole.is_null(), "does not fit in a signed 64-bit integer")
        rounded = whole.is_not_null() & whole.ne_missing(reals.cast(pl.Int64, strict=False))
        column.refuse_together(rounded, "would be rounded among fractional weights: make all weights whole")
    refuse_rounded(column, texts, array)
    return array, Scale("real")


def _as_floats(column: Column) -> tuple[pl.Series, pl.Series]:
    """The numbers as plain text, and as floats, which are null where a text is no number."""
    texts = column.values
    if not column.decimal_comma and not (reals := texts.cast(pl.Float64, strict=False)).has_nulls():
        return texts, reals
    texts = plain_numbers(column)
    return texts, texts.cast(pl.Float64, strict=False)


def refuse_rounded_together(first: Column, second: Column) -> None:
    """For two columns of numbers that are compared with each other, as arrivals are with weights."""
    if first.values.dtype.is_float() and second.values.dtype.is_float():
        return
    columns = (column.having(column.values.cast(pl.String).str.strip_chars()) for column in (first, second))
    texts, reals = map(pl.concat, zip(*map(_as_floats, columns), strict=True))
    count = len(first.values)
    both = Column(texts, lambda row: (second if row >= count else first).place(row % count))
    refuse_rounded(both, texts, reals.to_numpy())


@lru_cache(maxsize=1024, typed=True)
def read_value(value: Weight | str, option: str) -> tuple[float, Scale]:
    """One weight given as an option."""
    if isinstance(value, str):
        # An offset's "+" turns into a space in a URL.
        value = re.sub(r"(?<=:\d\d)([.,]\d+)? (\d\d(:?\d\d)?)$", r"\1+\2", value.strip())
    elif isinstance(value, np.timedelta64):
        value = timedelta(seconds=float(value / np.timedelta64(1, "s")))
    values, scale = read_weights(Column(object_column([value], option).values, lambda _: f"`{option}`"))
    return values.item(0), scale


def read_bound(value: Weight | str | None, scale: Scale, option: str) -> float | None:
    """`not_before` or `not_after` in a graph's scale, rounded into the range where it must be."""
    if value is None:
        return None
    bound, given = read_value(value, option)
    if given.type != scale.type and not (given.is_number and scale.is_number):
        raise InputError(f"`{option}` must be {_EXAMPLES.get(scale.type, 'a number')}, not {shown(value)}.")
    if given.utc and not scale.utc:
        raise InputError(f"`{option}` has an offset, and the graph's timestamps have none. Leave it out.")
    if scale.type == "real":
        return bound
    exact = Decimal(bound) * _TICKS[scale.unit] / _TICKS[given.unit]
    rounded = math.ceil(exact) if option == "not_before" else math.floor(exact)
    if not _INT64.min <= rounded <= _INT64.max:
        raise InputError(f"`{option}` is outside the range that this graph's weights can have.")
    return rounded
