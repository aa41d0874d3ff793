"""Several feeds as one timetable."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import polars as pl

from solver.runtime.errors import Fault, InputError, Notice, shown
from solver.runtime.limits import Limits
from solver.timetables.model.calendar import Calendar
from solver.timetables.model.clocks import date_text
from solver.timetables.model.feed_timing import FeedTiming
from solver.timetables.model.feeds import MergedFeed, Period, id_prefix
from solver.timetables.model.tables import REFERENCES, SCHEMAS, Tables, make_tables
from solver.timetables.model.timetable import TimetableModel

_LABELLED_COLUMNS = ("id", "block")
_COMPARED_DAYS = 800
_EARLIEST_DAY, _LATEST_DAY = -25_000, 2_900_000  # zones have rules between these
_FIRST_NOON = datetime(1970, 1, 1, 12, tzinfo=UTC)


def merge_feeds(models: Mapping[str, TimetableModel], limits: Limits) -> TimetableModel:
    """One timetable with the rows of each feed in turn. `models` are by label."""
    timings = {label: _feed_timing(model) for label, model in models.items()}
    zone = _shared_zone(timings)
    rows_before: Counter[str] = Counter()
    placed, feeds, warnings = [], [], []
    for label, model in models.items():
        service_count = len(timings[label].calendar.trip_counts)
        placed.append(_placed(model.tables, label, rows_before))
        feeds.append(MergedFeed(label, timings[label].period, model.trip_count, rows_before["services"], service_count))
        warnings += [about_feed(label, warning) for warning in model.warnings]
        rows_before.update({name: len(table) for name, table in model.tables._asdict().items()}, services=service_count)
    tables = make_tables({name: pl.concat([each[name] for each in placed], rechunk=True) for name in SCHEMAS})
    calendar = _merged_calendar([timing.calendar for timing in timings.values()], feeds)
    survey = calendar.survey()
    assert survey is not None  # each feed runs on some date
    period = Period(*survey, valid_from=None, valid_to=None)
    return TimetableModel(tables, FeedTiming(tables, zone, calendar, period, feeds), limits, warnings)


def about_feed(label: str, warning: Notice) -> Notice:
    return replace(warning, message=f"Feed {shown(label)}: {warning.message}")


def _feed_timing(model: TimetableModel) -> FeedTiming:
    assert isinstance(model.timing, FeedTiming)
    return model.timing


def _placed(tables: Tables, label: str, rows_before: Counter[str]) -> dict[str, pl.DataFrame]:
    """A feed's tables with labelled ids, and with references that count the rows of the feeds before it."""
    placed = {}
    for name, table in tables._asdict().items():
        references = REFERENCES.get(name, {}) | ({"service": "services"} if name == "trips" else {})
        moved = [_moved(column, rows_before[target]) for column, target in references.items()]
        ids = [column for column in _LABELLED_COLUMNS if column in SCHEMAS[name]]
        labelled = [(pl.lit(id_prefix(label)) + pl.col(column)).alias(column) for column in ids]
        placed[name] = table.with_columns(*moved, *labelled).cast(table.schema)
    return placed


def _moved(column: str, by: int) -> pl.Expr:
    row = pl.col(column)
    return pl.when(row >= 0).then(row + by).otherwise(row)


def _merged_calendar(calendars: list[Calendar], feeds: list[MergedFeed]) -> Calendar:
    weekly, exceptions = [], []
    for calendar, feed in zip(calendars, feeds, strict=True):
        service = _moved("service", feed.first_service)
        weekly.append(calendar.weekly.with_columns(service))
        exceptions.append(calendar.exceptions.with_columns(service))
    return Calendar(
        weekly=pl.concat(weekly, how="vertical_relaxed", rechunk=True),
        exceptions=pl.concat(exceptions, how="vertical_relaxed", rechunk=True),
        trip_counts=np.concatenate([calendar.trip_counts for calendar in calendars]),
    )


def _shared_zone(timings: Mapping[str, FeedTiming]) -> str:
    """The first feed's zone. The others may have another name for it, but not other offsets."""
    days = sorted({day for timing in timings.values() for day in _compared_days(timing.period)})
    (first_label, first), *others = timings.items()
    faults = []
    for label, timing in others:
        if (day := _first_difference(first, timing, days)) is not None:
            difference = f"{timing.timezone} differs from {first.timezone} of {shown(first_label)} on {date_text(day)}"
            faults.append(Fault(f"{label}, agency.txt", difference))
    if faults:
        raise InputError("The feeds' time zones have different offsets. Combine only feeds that share a zone.", faults)
    return first.clock.zone_name


def _compared_days(period: Period) -> range:
    return range(max(period.first, _EARLIEST_DAY), min(period.last + 1, period.first + _COMPARED_DAYS, _LATEST_DAY))


def _first_difference(one: FeedTiming, other: FeedTiming, days: list[int]) -> int | None:
    if one.timezone == other.timezone:
        return None
    for day in days:
        noon = _FIRST_NOON + timedelta(day)
        if noon.astimezone(one.clock.zone).utcoffset() != noon.astimezone(other.clock.zone).utcoffset():
            return day
    return None
