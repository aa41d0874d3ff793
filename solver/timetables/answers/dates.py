"""The date that a list of runs is for."""

import datetime
from contextlib import suppress

from solver.errors import InputError, Notice, shown
from solver.timetables.model.clocks import DAY
from solver.timetables.model.feed_timing import FeedTiming
from solver.timetables.model.timing import Timing

_EPOCH = datetime.date(1970, 1, 1)


def resolve_date(timing: Timing, given: str | datetime.date | None) -> tuple[int | None, list[Notice]]:
    """Days since 1970, and any doubts. None stands for the whole of a connection list."""
    if not isinstance(timing, FeedTiming):
        if given and "T" not in str(timing.text(timing.first_departure)):
            raise InputError("This connection list's times have no dates. Leave out `date`.")
        return _read(given) if given else None, []
    warnings: list[Notice] = []
    if not given or given == "today":
        now, warnings = timing.read_time("now", "date")
        day = timing.clock.day_of(now)
    else:
        day = _read(given)
        if not timing.period.first <= day <= timing.period.last:
            dates = f"{timing.first_date} to {timing.last_date}"
            raise InputError(f"`date` is outside the service period, {dates}. Choose a date within it.")
    return day, warnings + timing.date_warnings(timing.clock.local(day, DAY // 2))


def _read(given: str | datetime.date) -> int:
    with suppress(ValueError):
        date = given if isinstance(given, datetime.date) else datetime.date.fromisoformat(str(given).strip())
        return date.toordinal() - _EPOCH.toordinal()
    raise InputError(f"`date` must be a date such as 2030-05-06, not {shown(given)}.")
