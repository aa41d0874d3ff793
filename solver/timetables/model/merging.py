"""Several feeds as one timetable."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import polars as pl

from solver.runtime.errors import Notice, shown
from solver.runtime.limits import Limits
from solver.timetables.model.calendar import Calendar
from solver.timetables.model.feed_timing import FeedTiming
from solver.timetables.model.feeds import MergedFeed, Period, id_prefix
from solver.timetables.model.tables import REFERENCES, SCHEMAS, Tables, make_tables
from solver.timetables.model.timetable import TimetableModel

_LABELLED_COLUMNS = ("id", "block")


def merge_feeds(models: Mapping[str, TimetableModel], limits: Limits) -> TimetableModel:
    """One timetable with the rows of each feed in turn, in the zone of the first. `models` are by label."""
    timings = {label: _feed_timing(model) for label, model in models.items()}
    zone = next(iter(timings.values())).clock.zone_name
    rows_before: Counter[str] = Counter()
    placed, feeds, warnings = [], [], []
    for label, model in models.items():
        timing = timings[label]
        service_count = len(timing.calendar.trip_counts)
        own_zone = None if timing.timezone == zone else timing.timezone
        placed.append(_placed(model.tables, label, rows_before))
        feeds.append(
            MergedFeed(label, timing.period, model.trip_count, rows_before["services"], service_count, own_zone)
        )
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
