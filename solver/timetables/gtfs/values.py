"""A feed's values. What cannot be read becomes null, with a warning that names its place."""

from collections.abc import Callable
from typing import NamedTuple, cast

import numpy as np
import polars as pl

from solver.files.column import Column
from solver.files.times import read_clock, read_dates
from solver.files.values import read_whole
from solver.kernels.arrays import Bools, Int32s
from solver.runtime.errors import MAX_FAULTS, Fault, Remedy, shown
from solver.timetables.gtfs.feed import Feed, Report, Table, is_empty, only

LATEST_HOUR = 1000
LONGEST_DISTANCE = 1e15

GAP_WORDS = ["NA", "NULL", "nan", "0"]  # what R, SQL and pandas write where a feed should have nothing


class Outcome(NamedTuple):
    """What the caller does about a null, and so what the warning says."""

    code: str
    message: str
    vital: bool = False  # whether a column that is mostly unreadable refuses the feed


AS_EMPTY = Outcome("unreadable-value", "Values that cannot be read were taken as empty.")
NO_TIME = Outcome("unreadable-time", "Times of calls that cannot be read were taken as empty.", vital=True)
SKIP_ROW = Outcome("row-skipped", "Rows that lack a value which they need, or cannot be read, were left out.")
SKIP_VITAL_ROW = SKIP_ROW._replace(vital=True)
_NO_PLACE = Outcome("bad-coordinates", "Coordinates that are out of range or cannot be read were taken as missing.")


class _RefusedError(Exception):
    def __init__(self, bad: Bools, complaint: str) -> None:
        self.bad, self.complaint = bad, complaint


class _Trial(Column):
    """Lets the strict readers say which rows they refuse, so that the others can be read without those."""

    def refuse(self, bad: pl.Series | Bools, complaint: str, remedy: Remedy | None = None) -> None:
        if bad.any():
            raise _RefusedError(bad.fill_null(False).to_numpy() if isinstance(bad, pl.Series) else bad, complaint)


def readable(
    report: Report, column: Column, read: Callable[[Column], pl.Series], outcome: Outcome, passed: int = 0
) -> pl.Series:
    """What `read` makes of the values that it does not refuse. It must pass over nulls.

    `passed` counts other values of the same column that are known to be good.
    """
    values = column.values
    count = 0
    while True:
        try:
            result = read(_Trial(values, column.place, column.decimal_comma))
            break
        except _RefusedError as refused:
            if (values == "NA").any():  # how R writes a gap
                values = values.replace("NA", None)
                continue
            rows = np.flatnonzero(refused.bad)
            first = rows[:MAX_FAULTS].tolist()
            faults = [Fault(column.place(row), f"{shown(values[row])} {refused.complaint}") for row in first]
            report.warn_unreadable(outcome.code, outcome.message, len(rows), faults)
            count += len(rows)
            values = values.clone().scatter(rows, None)
    if outcome.vital and count > max(1, values.count() + passed):  # not a slip, but a spelling that is not understood
        file = column.place(0).split(",")[0]
        raise report.refusal(f"Most of a column of {file} cannot be read.", [file])
    return result


def having_values(report: Report, table: Table, *names: str) -> Table:
    """Without the rows that leave one of these columns empty."""
    for name in names:
        column = table[name]
        if column.values.has_nulls():
            missing = column.values.is_null().to_numpy()
            rows = np.flatnonzero(missing)
            faults = [Fault(column.place(row), "a value is missing") for row in rows[:MAX_FAULTS].tolist()]
            report.warn_unreadable(SKIP_ROW.code, SKIP_ROW.message, len(rows), faults)
            table = only(table, ~missing)
    return table


def whole_numbers(report: Report, column: Column, least: int, most: int, outcome: Outcome = AS_EMPTY) -> pl.Series:
    if is_empty(column):
        return pl.Series(dtype=pl.Int64).clear(len(column.values))
    numbers = column.values.cast(pl.Int64, strict=False).rechunk()
    if numbers.null_count() == column.values.null_count() and _all_within(numbers, least, most):
        return numbers
    return readable(report, column, lambda trial: read_whole(trial, least, most), outcome)


def _all_within(numbers: pl.Series, least: float, most: float) -> bool:
    """Quicker than marking each. There must be at least one number."""
    return least <= cast(float, numbers.min()) and cast(float, numbers.nan_max()) <= most


def yes_or_no(report: Report, column: Column) -> pl.Series:
    """1 is yes and 2 is no. 0 and nothing are null."""
    numbers = whole_numbers(report, column, 0, 2)
    return (numbers == 1).set((numbers == 0).fill_null(False), None)


def times(report: Report, column: Column, outcome: Outcome, passed: int = 0) -> Int32s:
    """Seconds, or -1."""

    def read(trial: Column) -> pl.Series:
        seconds = read_clock(trial)
        trial.refuse(seconds >= LATEST_HOUR * 3600, f"is past {LATEST_HOUR} hours")
        return pl.Series(seconds.astype(np.int32))

    if is_empty(column):
        return np.full(len(column.values), -1, np.int32)
    return readable(report, column, read, outcome, passed).to_numpy()


def dates(report: Report, column: Column, outcome: Outcome) -> pl.Series:
    """Days since 1970."""

    def read(trial: Column) -> pl.Series:
        days = pl.Series(read_dates(trial.having(trial.values.fill_null("19700101"))))
        return days.scatter(trial.values.is_null().arg_true(), None) if trial.values.has_nulls() else days

    if is_empty(column):
        return pl.Series(dtype=pl.Int64).clear(len(column.values))
    return readable(report, column, read, outcome)


def distances(report: Report, column: Column) -> pl.Series:
    """shape_dist_traveled."""
    return readable(report, column, lambda trial: _reals(trial, LONGEST_DISTANCE, "is not a distance"), AS_EMPTY)


def lengths(report: Report, column: Column, most: int) -> pl.Series:
    """Metres."""
    complaint = f"is not a number from 0 to {most:,}"

    def read(trial: Column) -> pl.Series:
        reals = _reals(trial, most, complaint)
        trial.refuse(reals < 0, complaint)
        return reals

    return readable(report, column, read, AS_EMPTY)


def coordinates(report: Report, latitudes: Column, longitudes: Column) -> tuple[pl.Series, pl.Series]:
    """Degrees; both null where either is missing or unusable, or both are 0."""

    def degrees(column: Column, most: int) -> pl.Series:
        complaint = f"is not a number of degrees from -{most} to {most}"
        return readable(report, column, lambda trial: _reals(trial, most, complaint), _NO_PLACE)

    lat, lon = degrees(latitudes, 90), degrees(longitudes, 180)
    unplaced = np.flatnonzero(~(np.abs(lat.to_numpy()) + np.abs(lon.to_numpy()) > 0))
    return lat.scatter(unplaced, None), lon.scatter(unplaced, None)


def _reals(column: Column, most: float, complaint: str) -> pl.Series:
    texts = column.values
    reals = texts.cast(pl.Float64, strict=False)
    if reals.null_count() > texts.null_count():
        reals = texts.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
    if reals.count() < texts.count() or (reals.count() and not _all_within(reals, -most, most)):
        column.refuse(texts.is_not_null().to_numpy() & ~(np.abs(reals.to_numpy()) <= most), complaint)
    return reals.rechunk()


def empty_unless_known(feed: Feed, given: pl.Series, known: pl.Series, place: str) -> pl.Series:
    """`given` with null for `NA`, `NULL`, `nan` and `0`, unless that is among the `known` ids.

    `place` names the column in the warning, as in "stops.txt, column parent_station".
    """
    ids = set(known.filter(known.is_in(GAP_WORDS)))
    return _emptied(feed, given, [word for word in GAP_WORDS if word not in ids], place)


def empty_if_na(feed: Feed, given: pl.Series, place: str) -> pl.Series:
    """`given` with null for `NA`."""
    return _emptied(feed, given, ["NA"], place)


def _emptied(feed: Feed, given: pl.Series, words: list[str], place: str) -> pl.Series:
    if given.null_count() == len(given):
        return given
    gaps = (given == words[0] if len(words) == 1 else given.is_in(words)).fill_null(False)
    if not gaps.any():
        return given
    examples = [f"{place}: {word}" for word in given.filter(gaps).unique(maintain_order=True)]
    message = "NA, NULL, nan or 0 was read as empty, where it names nothing."
    feed.note("gap-read-as-empty", message, int(gaps.sum()), examples)
    return given.set(gaps, None)
