"""Changes whose trips leave at even intervals within a span of time, and the new trips that they make."""

import re
from collections.abc import Container
from typing import Any

import numpy as np
import polars as pl
from pydantic import Field, StrictInt

from solver.kernels.ranges import expand_ranges, range_bounds
from solver.runtime.errors import InputError, LimitError, shown
from solver.timetables.model.clocks import PlainClock
from solver.timetables.model.feed_timing import FeedTiming
from solver.timetables.model.list_timing import LONGEST_LIST
from solver.timetables.model.tables import Tables
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.timing import Timing
from solver.timetables.scenarios.change import Change, UnfitChangeError
from solver.timetables.scenarios.rebuilding import with_times
from solver.values.scales import Scale, clock_text

_CLOCK = re.compile(r"([0-9]{1,3}):([0-5][0-9])(?::([0-5][0-9]))?")
_FORM = "A time of the service date, which may pass 24:00; for a connection list, as its file."


class ChangeAtIntervals(Change):
    start: str | StrictInt = Field(alias="from", description=f"The first departure. {_FORM}", examples=["07:00"])
    end: str | StrictInt = Field(alias="to", description="The end of the span, and no part of it.", examples=["09:00"])
    seconds: int = Field(ge=1, lt=LONGEST_LIST, description="From one departure to the next.", examples=[600])

    def departures(self, timing: Timing) -> range:
        start, end = _read_time(timing, self.start, "from"), _read_time(timing, self.end, "to")
        if end <= start:
            raise UnfitChangeError("to", "must be later than `from`. Past midnight, write 01:00 as 25:00")
        if max(abs(start - timing.first_departure), abs(end - timing.first_departure)) >= LONGEST_LIST:
            raise UnfitChangeError(None, f"lies over {LONGEST_LIST:,} seconds from the first departure")
        return range(start, end, self.seconds)

    def identity(self) -> dict[str, Any]:
        fields = super().identity()
        return fields | {name: _clock_seconds(fields[name]) for name in ("from", "to") if _is_clock(fields[name])}


def _read_time(timing: Timing, given: str | int, field: str) -> int:
    if isinstance(timing, FeedTiming):
        if not _is_clock(given):
            raise UnfitChangeError(field, f"must be a clock time such as 07:00, not {shown(given)}")
        return _clock_seconds(str(given))
    try:
        return PlainClock(Scale(**timing.stored_parts()["scale"])).read(given, field)
    except InputError as error:
        example = timing.text(timing.first_departure)
        message = f"must be written as this timetable's times are, such as {example}, not {shown(given)}"
        raise UnfitChangeError(field, message) from error


def _is_clock(given: str | int) -> bool:
    return isinstance(given, str) and _CLOCK.fullmatch(given) is not None


def _clock_seconds(clock: str) -> int:
    hours, minutes, seconds = map(int, [*clock.split(":"), "0"][:3])
    return 3600 * hours + 60 * minutes + seconds


MOST_NEW_TRIPS = 1_000_000


def with_repeats(model: TimetableModel, tables: Tables, templates: Tables, departures: range) -> Tables:
    """These tables with a copy of each template for each departure. Templates need trips, calls and translations."""
    _check_size(model, tables, templates, len(departures))
    template = np.repeat(np.arange(len(templates.trips)), len(departures))
    first_call = range_bounds(templates.trips["call_count"].to_numpy())
    calls = templates.calls[expand_ranges(first_call[template], first_call[template + 1])]
    is_feed = model.timing.timezone is not None
    shift = 0 if is_feed else model.timing.starts.shift.item(0)  # all trips of a list have the same
    begins = templates.calls["departure"].to_numpy()[first_call[template]]
    later_by = np.tile(np.array(departures), len(templates.trips)) - shift - begins
    later_by = np.repeat(later_by, np.diff(first_call)[template])
    arrival, departure = (
        np.concatenate([tables.calls[name].to_numpy(), calls[name].to_numpy() + later_by])
        for name in ("arrival", "departure")
    )
    numbers = len(tables.trips) + np.arange(len(template))
    trips = templates.trips[template].with_columns(
        id=_ids(model, templates, departures),
        block=None,
        has_frequencies=False if is_feed else None,
        exact_times=True if is_feed else None,
    )
    copies = pl.DataFrame({"trip": template, "copy": numbers}).cast(pl.Int32)
    translations = templates.translations.join(copies, on="trip").with_columns(trip="copy").drop("copy")
    starts = pl.DataFrame({"trip": numbers, "shift": np.full(len(numbers), shift)})
    tables = with_rows(tables, trips=trips, calls=calls, starts=starts, translations=translations)
    return with_times(model, tables, arrival, departure)


def with_rows(tables: Tables, **added: pl.DataFrame) -> Tables:
    """These tables with further rows, in which a column that is not given is null."""
    for name, rows in added.items():
        table: pl.DataFrame = getattr(tables, name)
        typed = rows.cast({column: table.schema[column] for column in rows.columns})
        tables = tables._replace(**{name: pl.concat([table, typed], how="diagonal", rechunk=True)})
    return tables


def unused_id(wanted: str, taken: Container[str]) -> str:
    found, number = wanted, 1
    while found in taken:
        number += 1
        found = f"{wanted}-{number}"
    return found


def _ids(model: TimetableModel, templates: Tables, departures: range) -> pl.Series:
    text = model.timing.text if model.timing.timezone is None else clock_text
    times = [text(departure) for departure in departures]
    taken = set(model.tables.trips["id"].to_list())
    ids = [unused_id(f"{trip}@{time}", taken) for trip in templates.trips["id"] for time in times]
    return pl.Series(ids, dtype=pl.String)


def _check_size(model: TimetableModel, tables: Tables, templates: Tables, copies: int) -> None:
    count = copies * len(templates.trips)
    if count > MOST_NEW_TRIPS:
        cause = f"Too many new trips in one change: {count:,} is past the limit of {MOST_NEW_TRIPS:,}."
        raise LimitError(f"{cause} Give more `seconds`, or a shorter span.")
    connections = len(tables.calls) - len(tables.trips) + copies * len(templates.calls) - count
    model.limits.check("max_hops", connections, "hops in the scenario")
