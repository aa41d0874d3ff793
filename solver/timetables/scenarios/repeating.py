"""Changes whose trips leave at even intervals within a span of time, and the new trips that they make."""

from collections.abc import Container
from functools import cache
from typing import Any

import numpy as np
import polars as pl
from pydantic import Field, StrictInt

from solver.kernels.arrays import Int64s
from solver.kernels.ranges import expand_ranges, range_bounds
from solver.runtime.errors import InputError, LimitError, shown
from solver.timetables.model.clocks import PlainClock, clock_seconds
from solver.timetables.model.feed_timing import FeedTiming
from solver.timetables.model.list_timing import LONGEST_LIST
from solver.timetables.model.tables import Tables
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.timing import Timing
from solver.timetables.scenarios.change import Change, UnfitChangeError
from solver.timetables.scenarios.rebuilding import with_times
from solver.timetables.scenarios.room import FEWER_TRIPS, Room
from solver.values.scales import Scale, clock_text

MOST_NEW_TRIPS = 1_000_000

# At the peak, from building a scenario to its first journey. A row is a call or a translation.
_TRIP_BYTES = 600
_ROW_BYTES = 170
_COPIES_OF_AN_ID = 3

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
        clocks = {name: clock_seconds(str(fields[name])) for name in ("from", "to")}
        return fields | {name: seconds for name, seconds in clocks.items() if seconds is not None}


def _read_time(timing: Timing, given: str | int, field: str) -> int:
    if isinstance(timing, FeedTiming):
        if (seconds := clock_seconds(str(given))) is None:
            raise UnfitChangeError(field, f"must be a clock time such as 07:00, not {shown(given)}")
        return seconds
    try:
        return PlainClock(Scale(**timing.stored_parts()["scale"])).read(given, field)
    except InputError as error:
        example = timing.text(timing.first_departure)
        message = f"must be written as this timetable's times are, such as {example}, not {shown(given)}"
        raise UnfitChangeError(field, message) from error


def make_room(model: TimetableModel, room: Room, tables: Tables, templates: Tables, counts: Int64s) -> None:
    """Refuse so many copies of each template, beside these tables, if they would be past a limit."""
    trips, calls = int(counts.sum()), int(counts @ templates.trips["call_count"].to_numpy())
    if trips > MOST_NEW_TRIPS:
        cause = f"Too many new trips in one change: {trips:,} is past the limit of {MOST_NEW_TRIPS:,}."
        raise LimitError(f"{cause} {FEWER_TRIPS}")
    model.limits.check("max_hops", len(tables.calls) - len(tables.trips) + calls - trips, "hops in the scenario")
    room.take(bytes_of_copies(templates, counts))


def bytes_of_copies(templates: Tables, counts: Int64s) -> int:
    trips, calls = int(counts.sum()), int(counts @ templates.trips["call_count"].to_numpy())
    longest_id = int(templates.trips["id"].str.len_bytes().to_numpy()[counts > 0].max())
    translations = int(counts[templates.translations["trip"].drop_nulls().to_numpy()].sum())
    return (_TRIP_BYTES + _COPIES_OF_AN_ID * longest_id) * trips + _ROW_BYTES * (calls + translations)


def with_copies(model: TimetableModel, tables: Tables, templates: Tables, copies: pl.DataFrame) -> Tables:
    """These tables with new trips. Templates need trips, calls and translations.

    Each of `copies` has its template as `trip`, its `departure`, its `service`, and the `name` that starts its id.
    """
    template = copies["trip"].to_numpy()
    first_call = range_bounds(templates.trips["call_count"].to_numpy())
    calls = templates.calls[expand_ranges(first_call[template], first_call[template + 1])]
    is_feed = model.timing.timezone is not None
    shift = 0 if is_feed else model.timing.starts.shift.item(0)  # all trips of a list have the same
    begins = templates.calls["departure"].to_numpy()[first_call[template]]
    later_by = np.repeat(copies["departure"].to_numpy() - shift - begins, np.diff(first_call)[template])
    arrival, departure = (
        np.concatenate([tables.calls[name].to_numpy(), calls[name].to_numpy() + later_by])
        for name in ("arrival", "departure")
    )
    numbers = len(tables.trips) + np.arange(len(template))
    trips = templates.trips[template].with_columns(
        id=_ids(model, copies),
        service=copies["service"],
        block=None,
        has_frequencies=False if is_feed else None,
        exact_times=True if is_feed else None,
    )
    copy_of = pl.DataFrame({"trip": template, "copy": numbers}).cast(pl.Int32)
    translations = templates.translations.join(copy_of, on="trip").with_columns(trip="copy").drop("copy")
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


def _ids(model: TimetableModel, copies: pl.DataFrame) -> pl.Series:
    text = cache(model.timing.text if model.timing.timezone is None else clock_text)
    taken = set(model.tables.trips["id"].to_list())
    ids = []
    for name, departure in copies.select("name", "departure").iter_rows():
        ids.append(unused_id(f"{name}@{text(departure)}", taken))
        taken.add(ids[-1])
    return pl.Series(ids, dtype=pl.String)
