"""A calendar's dates in groups on which the same services run, and new services for such groups."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import polars as pl

from solver.kernels.arrays import Bools, Int32s
from solver.runtime.cancellation import checkpoint
from solver.timetables.model.calendar import Calendar, weekday
from solver.timetables.model.feed_timing import FeedTiming
from solver.timetables.model.timing import Timing

EVERY_WEEKDAY = 0b1111111


class Stretch(NamedTuple):
    """Some weekdays between two dates, as a row of `Calendar.weekly` has them."""

    first: int
    last: int
    weekdays: int


class AlikeDates(NamedTuple):
    stretches: list[Stretch]
    running: Bools  # by service; only those that were asked about are sure to be alike


def alike_dates(timing: Timing, services: Int32s) -> list[AlikeDates]:
    """All dates, grouped by which of these services run. A week stands for all up to the next date that is named."""
    if not isinstance(timing, FeedTiming):
        return [AlikeDates([], timing.services_running(0))]
    services = np.unique(services)
    groups: dict[bytes, AlikeDates] = {}
    for first, end in pairwise(_turning_days(timing.calendar, services)):
        checkpoint(len(timing.calendar.trip_counts))
        weekdays: dict[bytes, int] = defaultdict(int)
        for day in range(first, min(first + 7, end)):
            running = timing.calendar.running(day)
            key = running[services].tobytes()
            groups.setdefault(key, AlikeDates([], running))
            weekdays[key] |= 1 << int(weekday(day))
        for key, bits in weekdays.items():
            groups[key].stretches.append(Stretch(first, end - 1, bits))
    return list(groups.values())


def with_services(timing: Timing, dates: Sequence[Sequence[Stretch]]) -> tuple[Calendar | None, list[int]]:
    """A calendar with a service for each of these sets of dates, and their numbers. A list has only the service 0."""
    if not isinstance(timing, FeedTiming):
        return None, [0] * len(dates)
    calendar = timing.calendar
    numbers: dict[tuple[Stretch, ...], int] = {}
    services = [numbers.setdefault(tuple(each), len(calendar.trip_counts) + len(numbers)) for each in dates]
    rows = [(service, *stretch) for stretches, service in numbers.items() for stretch in stretches]
    added = pl.DataFrame(rows, schema=["service", *Stretch._fields], orient="row")
    weekly = pl.concat([calendar.weekly.select(added.columns), added], how="vertical_relaxed", rechunk=True)
    return Calendar(weekly, calendar.exceptions, np.pad(calendar.trip_counts, (0, len(numbers)))), services


def every_date(timing: Timing) -> list[Stretch]:
    return [Stretch(timing.period.first, timing.period.last, EVERY_WEEKDAY)] if isinstance(timing, FeedTiming) else []


def _turning_days(calendar: Calendar, services: Int32s) -> list[int]:
    """The days from which the week of any of these services may be another."""
    is_meant = pl.col("service").is_in(services.tolist())
    weekly = calendar.weekly.filter(is_meant)
    exceptions = calendar.exceptions.filter(is_meant)["day"]
    return sorted({*weekly["first"], *(weekly["last"] + 1), *exceptions, *(exceptions + 1)})
