"""A timetable as named tables, arrays and plain values, which is how it is stored."""

from typing import Any

from solver.runtime.limits import Limits
from solver.timetables.model.feed_timing import FeedTiming
from solver.timetables.model.list_timing import ListTiming
from solver.timetables.model.tables import Tables
from solver.timetables.model.timetable import TimetableModel


def to_parts(model: TimetableModel) -> dict[str, Any]:
    return model.tables._asdict() | model.timing.stored_parts()


def from_parts(parts: dict[str, Any], limits: Limits) -> TimetableModel:
    tables = Tables(*(parts[name] for name in Tables._fields))
    timing = ListTiming.from_parts(tables, parts) if "scale" in parts else FeedTiming.from_parts(tables, parts)
    return TimetableModel(tables, timing, limits)
