"""Clock times, dates, timestamps and lengths of time, as people and programs write them."""

from typing import NamedTuple

import numpy as np
import polars as pl

from solver.files.column import Column
from solver.kernels.arrays import Bools, Int64s, Numbers, UInt8s
from solver.kernels.compiled import kernel
from solver.values.scales import Scale

_MERIDIEM = r"(?:[\s\u202f]*(?P<half>[AaPp])\.?[Mm]\.?)?"
CLOCK = rf"^(?P<hour>[0-9]{{1,6}}):(?P<minute>[0-9]{{2}})(?::(?P<second>[0-9]{{2}})(?:\.0+)?)?{_MERIDIEM}$"
FINE_CLOCK = r"^[0-9]{1,6}:[0-9]{2}:[0-9]{2}\.0*[1-9][0-9]*$"
_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {name[:size]: str(at + 1) for at, name in enumerate(_MONTHS.split()) for size in (3, 4, 9)}
_MONTH = "(?i:" + "|".join(sorted(_MONTH_NUMBERS, key=lambda name: (-len(name), name))) + ")"
_DATE = (
    rf"(?:(?P<first>[0-9]{{1,4}})(?P<mark>[-./])(?P<middle>[0-9]{{1,2}})[-./]"
    rf"|(?P<day>[0-9]{{1,2}})\.?[- ](?P<month>{_MONTH})[-., ]+"
    rf"|(?P<month_before>{_MONTH})\.? (?P<day_after>[0-9]{{1,2}}),? )(?P<last>[0-9]{{1,4}})"
)
_TIME = r"(?P<hour>[0-9]{1,2}):(?P<minute>[0-9]{2})(?::(?P<second>[0-9]{2})(?:[.,](?P<fraction>[0-9]{1,9}))?)?"
_OFFSET = r"(?P<zone>[Zz]|UTC|GMT|(?P<sign>[-+])(?P<hours>[0-9]{2})(?::?(?P<minutes>[0-9]{2}))?)"
TIMESTAMP = rf"^{_DATE}(?:(?:[Tt]|,?\s+){_TIME}{_MERIDIEM}\s*{_OFFSET}?)?$"
_NANOSECOND_RANGE = 9_200_000_000  # seconds either side of 1970 that int64 nanoseconds can hold

NANOSECONDS = {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}

_SECONDS = r"(?P<s>[0-9]{1,12})(?:[.,](?P<fraction>[0-9]{1,9}))?"
_SPAN_FORMS = (
    # Python and pandas: "1 day, 0:05:00" and "0 days 00:05:00.5". Spreadsheets: "0:05".
    r"^(?:(?P<d>[0-9]{1,9}) days?,? )?(?P<h>[0-9]{1,6}):(?P<m>[0-5][0-9])"
    r"(?::(?P<s>[0-5][0-9])(?:[.,](?P<fraction>[0-9]{1,9}))?)?$",
    rf"^P(?:(?P<d>[0-9]{{1,9}})D)?(?:T(?:(?P<h>[0-9]{{1,9}})H)?(?:(?P<m>[0-9]{{1,12}})M)?(?:{_SECONDS}S)?)?$",
    r"^(?:(?P<d>[0-9]{1,9}) ?(?:d|days?) ?)?(?:(?P<h>[0-9]{1,9}) ?(?:h|hours?) ?)?"
    rf"(?:(?P<m>[0-9]{{1,12}}) ?(?:m|min|minutes?) ?)?(?:{_SECONDS} ?(?:s|sec|seconds?))?$",
)
_PART_SECONDS = {"d": 86400, "h": 3600, "m": 60, "s": 1}
_LONGEST_SPAN = 10**12  # seconds, which is more than the calendar holds


def read_clock(column: Column) -> Int64s:
    """Seconds since midnight; -1 where a value is missing."""
    if (quick := _read_plain_clock(column.values)) is not None:
        return quick
    # A day has few distinct times, however many rows there are.
    distinct = column.values.drop_nulls().unique()
    parts = distinct.str.extract_groups(CLOCK).struct.unnest()
    seconds = _time_of_day(parts).zip_with(parts["hour"].is_not_null(), pl.Series([None], dtype=pl.Int64))
    result = column.values.replace_strict(distinct, seconds, default=None, return_dtype=pl.Int64)
    if seconds.has_nulls():
        complaint = "has a fraction of a second, which a clock time cannot hold: use timestamps or numbers"
        column.refuse(column.values.str.contains(FINE_CLOCK), complaint)
        column.refuse(result.is_null() & column.values.is_not_null(), "is not a clock time such as 8:05 or 25:10:30")
    return result.fill_null(-1).to_numpy()


def _read_plain_clock(texts: pl.Series) -> Int64s | None:
    """If all are H:MM:SS or HH:MM:SS, each fits in a word, and is read ten times faster."""
    sizes = texts.str.len_bytes()
    if not sizes.is_between(7, 8).all():
        return None
    padded = texts.fill_null("-" * 8).str.pad_start(8, "0").cast(pl.Binary)
    words = padded.bin.reinterpret(dtype=pl.UInt64, endianness="little")
    if words.has_nulls():
        return None
    seconds = _seconds_of(np.array(words.to_numpy()).view(np.uint8).reshape(-1, 8))
    return seconds if np.count_nonzero(seconds < 0) == texts.null_count() else None


@kernel
def _seconds_of(clocks: UInt8s) -> Int64s:
    seconds = np.empty(len(clocks), np.int64)
    for row in range(len(clocks)):
        total, valid = 0, clocks[row, 2] == clocks[row, 5] == ord(":")
        for at in range(0, 8, 3):
            tens, ones = clocks[row, at] - ord("0"), clocks[row, at + 1] - ord("0")
            valid &= (0 <= tens <= (5 if at else 9)) & (0 <= ones <= 9)
            total = 60 * total + 10 * tens + ones
        seconds[row] = total if valid else -1
    return seconds


def read_timestamps(column: Column) -> tuple[Int64s, Scale]:
    for suffix in "", "Z":  # the two commonest spellings, read several times faster
        if len(column.values[0]) == 19 + len(suffix) and (column.values.str.len_bytes() == 19 + len(suffix)).all():
            quick = column.values.str.to_datetime(f"%Y-%m-%dT%H:%M:%S{suffix}", time_unit="us", strict=False)
            has_leap_second = column.values.str.ends_with(f":60{suffix}").any()  # it would equal the next second
            if not quick.has_nulls() and (quick.dt.year() > 0).all() and not has_leap_second:
                return quick.to_physical().to_numpy(), Scale("timestamp", utc=bool(suffix))
    parts = _timestamp_parts(column.values)
    column.refuse(parts["first"].is_null(), "is not a timestamp such as 2024-03-01T08:05:00, as the others are")
    zoned = parts["zone"].is_not_null()
    column.refuse_together(zoned != zoned[0], f"has {'no' if zoned[0] else 'an'} offset, unlike the first value")
    time_of_day = _time_of_day(parts)
    hours, minutes = _number(parts["hours"]), _number(parts["minutes"])
    impossible = time_of_day.is_null() | (time_of_day > 86400) | (hours > 23) | (minutes > 59)
    column.refuse(impossible, "is not a real time of day")
    offset = (hours * 3600 + minutes * 60).to_numpy() * np.where((parts["sign"] == "-").fill_null(False), -1, 1)
    seconds = _days(column, parts) * 86400 + time_of_day.to_numpy() - offset
    column.refuse((seconds < -62135596800) | (seconds > 253402300799), "is outside the years 1 to 9999")
    nanoseconds = _number(parts["fraction"].str.pad_end(9, "0")).to_numpy()
    if not (nanoseconds % 1000).any():
        return seconds * 10**6 + nanoseconds // 1000, Scale("timestamp", zoned[0])
    column.refuse(np.abs(seconds) > _NANOSECOND_RANGE, "is too far from 1970 for times with nanoseconds")
    return seconds * 10**9 + nanoseconds, Scale("timestamp", zoned[0], "ns")


def read_dates(column: Column) -> Int64s:
    """Days since 1970, from YYYYMMDD or any spelling that timestamps may have."""
    column.require()
    compact = column.values.str.to_date("%Y%m%d", strict=False)
    if not compact.has_nulls() and (column.values.str.len_bytes() == 8).all() and (compact.dt.year() > 0).all():
        return compact.to_physical().to_numpy().astype(np.int64)
    spelled = column.values.str.replace(r"^([0-9]{4})([0-9]{2})([0-9]{2})([.,]00?)?$", "$1-$2-$3")
    parts = _timestamp_parts(spelled)
    column.refuse(parts["first"].is_null(), "is not a date such as 20240301")
    return _days(column, parts)


def _timestamp_parts(texts: pl.Series) -> pl.DataFrame:
    """A date with a month's name comes out as day.month.year."""
    month = pl.coalesce("month", "month_before").str.to_lowercase().replace(_MONTH_NUMBERS)
    parts = texts.str.extract_groups(TIMESTAMP).struct.unnest()
    return parts.with_columns(
        pl.coalesce("first", "day", "day_after"), pl.coalesce("middle", month), pl.col("mark").fill_null(".")
    )


def _number(digits: pl.Series) -> pl.Series:
    return digits.cast(pl.Int64).fill_null(0)


def _time_of_day(parts: pl.DataFrame) -> pl.Series:
    """Seconds; 0 where no time is given, and null where it is impossible."""
    hour, minute, second = (pl.col(name).cast(pl.Int64).fill_null(0) for name in ("hour", "minute", "second"))
    half = pl.col("half").str.to_lowercase()
    possible = (minute < 60) & (second < 60) & (half.is_null() | (hour <= 12))
    hour = pl.when(half.is_null()).then(hour).otherwise(hour % 12 + 12 * (half == "p").cast(pl.Int64))
    return parts.select(pl.when(possible).then(hour * 3600 + minute * 60 + second)).to_series()


def _days(column: Column, parts: pl.DataFrame) -> Int64s:
    first, middle, last = (_number(parts[name]).to_numpy() for name in ("first", "middle", "last"))
    year_first = (parts["first"].str.len_bytes() == 4).to_numpy()
    year_last = (parts["last"].str.len_bytes() == 4).to_numpy()
    column.refuse(year_first == year_last, "needs a year of four digits: write it as YYYY-MM-DD")
    # Dots mean day.month.year. With other marks, only a number past 12 can tell the order.
    unclear = year_last & (parts["mark"] != ".").to_numpy()
    day_first, month_first = (first[unclear] > 12).any(), (middle[unclear] > 12).any()
    if day_first == month_first:
        complaint = "could have the day or the month first: write it as YYYY-MM-DD"
        column.refuse_together(unclear & (first != middle), complaint)
    swapped = unclear & month_first
    year = np.where(year_first, first, last)
    month = np.where(swapped, first, middle)
    day = np.where(year_first, last, np.where(swapped, middle, first))
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    dates = months.astype("datetime64[D]") + (day - 1)
    column.refuse((year < 1) | (month < 1) | (month > 12) | (dates.astype("datetime64[M]") != months), "is no date")
    days: Int64s = dates.astype(np.int64)
    return days


class Spans(NamedTuple):
    """In two parts, since 64 bits of nanoseconds hold only 292 years."""

    seconds: Int64s
    nanoseconds: Int64s


def holds_spans(values: pl.Series) -> bool:
    """Whether most of the values are lengths of time, and not bare numbers."""
    if isinstance(values.dtype, pl.Duration) or values.dtype == pl.Time:
        return True
    if values.dtype not in (pl.String, pl.Categorical, pl.Enum):
        return False
    sample = values.gather_every(len(values) // 100 + 1).cast(pl.String).str.strip_chars().str.strip_prefix("-")
    spans = _span_parts(sample)["seconds"].count()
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
    parts = _span_parts(texts.replace("0", "0s"))
    column.refuse(parts["seconds"].is_null(), "is not a duration such as 0:05:00, as the others are")
    return Spans(parts["seconds"].to_numpy(), parts["nanoseconds"].to_numpy())


def spans_of_seconds(column: Column, numbers: Numbers) -> Spans:
    """`numbers` are the column's values, and none is negative."""
    column.refuse(numbers > _LONGEST_SPAN, "is too many seconds for a duration")
    seconds = numbers.astype(np.int64)
    fraction = numbers - seconds
    # The float nearest to 86400000.1 is some nanoseconds off, and stands for the short number.
    microseconds = np.rint(fraction * 1e6)
    is_short = np.abs(microseconds / 1e6 - fraction) <= np.spacing(numbers.astype(np.float64))
    nanoseconds = np.where(is_short, microseconds * 1000, np.rint(fraction * 1e9)).astype(np.int64)
    return Spans(seconds + nanoseconds // 10**9, nanoseconds % 10**9)


def refuse_negative(column: Column, negative: pl.Series | Bools) -> None:
    column.refuse(negative, "is negative: a duration is at least 0")


def _span_parts(texts: pl.Series) -> pl.DataFrame:
    """The columns `seconds`, which is null for a text that is no length of time, and `nanoseconds`."""
    parts = texts.str.extract_groups(_SPAN_FORMS[0])
    for form in _SPAN_FORMS[1:]:
        matches = texts.str.contains(form)
        if matches.any():
            parts = texts.str.extract_groups(form).zip_with(matches, parts)
    amounts = [pl.col(part).cast(pl.Int64) * seconds for part, seconds in _PART_SECONDS.items()]
    return parts.struct.unnest().select(
        seconds=pl.when(pl.coalesce(amounts).is_not_null()).then(pl.sum_horizontal(amounts)),
        nanoseconds=pl.col("fraction").str.pad_end(9, "0").cast(pl.Int64).fill_null(0),
    )
