"""A timetable with edited tables.

It keeps the dates and the defaults of the one that it is made from, so that one question means the same to both.
"""

from dataclasses import asdict, replace

import numpy as np
import polars as pl

from solver.kernels.arrays import Int64s
from solver.timetables.model.calendar import Calendar
from solver.timetables.model.feed_timing import FeedTiming
from solver.timetables.model.feeds import id_prefix
from solver.timetables.model.list_timing import LONGEST_LIST, ListTiming
from solver.timetables.model.tables import Tables
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.scenarios.change import UnfitChangeError

_HOURS_BEFORE = 12
_HOURS_AFTER = 1000


class _ChangedListTiming(ListTiming):
    first_departure_of_base: int

    @property
    def default_depart_at(self) -> int:
        return self.first_departure_of_base


def rebuilt(model: TimetableModel, tables: Tables, calendar: Calendar | None = None) -> TimetableModel:
    """`calendar` is the timetable's own with further services, if the tables need any."""
    if tables.starts.is_empty():
        raise UnfitChangeError(None, "leaves no trip at all. If a new line is to replace them, add it first")
    base = model.timing
    if isinstance(base, FeedTiming):
        return TimetableModel(tables, _feed_timing(base, tables, calendar or base.calendar), model.limits)
    timing = _ChangedListTiming.from_parts(tables, base.stored_parts())
    assert isinstance(timing, _ChangedListTiming)
    timing.first_departure_of_base = base.default_depart_at
    return TimetableModel(tables, timing, model.limits)


def with_times(model: TimetableModel, tables: Tables, arrival: Int64s, departure: Int64s) -> Tables:
    """These tables with new times for all calls, which may be too large for their columns until they are checked."""
    earliest, latest = int(arrival.min()), int(departure.max())
    if isinstance(model.timing, FeedTiming):
        if earliest < -_HOURS_BEFORE * 3600 or latest > _HOURS_AFTER * 3600:
            allowed = f"from {_HOURS_BEFORE} hours before its service date to {_HOURS_AFTER:,} hours after"
            raise UnfitChangeError(None, f"moves a call too far. It must lie {allowed}")
    else:  # a list's times count from its first
        if latest - earliest >= LONGEST_LIST:
            raise UnfitChangeError(None, f"makes the connections span over {LONGEST_LIST:,} seconds")
        arrival, departure = arrival - earliest, departure - earliest
        tables = tables._replace(starts=tables.starts.with_columns(pl.col("shift") + earliest))
    calls = tables.calls.with_columns(arrival=arrival.astype(np.int32), departure=departure.astype(np.int32))
    return tables._replace(calls=calls)


def _feed_timing(base: FeedTiming, tables: Tables, calendar: Calendar) -> FeedTiming:
    trip_counts = np.bincount(tables.trips["service"].to_numpy(), minlength=len(calendar.trip_counts))
    most_trips = replace(calendar, trip_counts=trip_counts).trips_on(base.period.busiest)
    parts = base.stored_parts()
    for feed in parts["merged_feeds"]:
        feed["trip_count"] = int(tables.trips["id"].str.starts_with(id_prefix(feed["label"])).sum())
    parts |= {"weekly": calendar.weekly, "trip_counts": trip_counts}
    parts["period"] = asdict(replace(base.period, most_trips=most_trips))
    timing = FeedTiming.from_parts(tables, parts)
    timing.default_depart_at = base.default_depart_at
    timing.default_max_duration = base.default_max_duration
    return timing
