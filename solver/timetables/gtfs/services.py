"""calendar.txt, calendar_dates.txt and feed_info.txt."""

import numpy as np
import polars as pl

from solver.runtime.errors import InputError
from solver.timetables.gtfs.feed import Feed
from solver.timetables.gtfs.values import AS_EMPTY, SKIP_VITAL_ROW, dates, having_values, whole_numbers
from solver.timetables.model.calendar import Calendar
from solver.timetables.model.feeds import Period
from solver.values.names import positions_in

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def read_calendar(feed: Feed, service_of_trip: pl.Series) -> tuple[Calendar, pl.Series]:
    """The calendar of the services that trips use, and each trip's service in it."""
    ids = service_of_trip.unique(maintain_order=True)
    weekly, exceptions = _weekly(feed, ids), _exceptions(feed, ids)
    service = pl.Series(positions_in(ids, service_of_trip))
    listed = np.zeros(len(ids), np.bool_)
    listed[weekly["service"].to_numpy()] = listed[exceptions["service"].to_numpy()] = True
    feed.warn(
        "unknown-service", "Trips whose service is in no calendar never run.", service_of_trip.filter(~listed[service])
    )
    return Calendar(weekly, exceptions, np.bincount(service.to_numpy(), minlength=len(ids))), service


def read_period(feed: Feed, calendar: Calendar) -> Period:
    survey = calendar.survey()
    if survey is None:
        cause = "No trip runs on any date. Check calendar.txt and calendar_dates.txt against trips.txt."
        raise feed.refusal(cause, ["calendar.txt", "calendar_dates.txt"])
    try:
        table = feed.table("feed_info", [], ["feed_start_date", "feed_end_date"], ["feed_publisher_name"])
    except InputError as error:
        feed.warn_unused_file("feed_info.txt", error)
        return Period(*survey, None, None)
    starts = dates(feed, table["feed_start_date"], AS_EMPTY).drop_nulls().to_list()
    ends = dates(feed, table["feed_end_date"], AS_EMPTY).drop_nulls().to_list()
    return Period(*survey, min(starts, default=None), max(ends, default=None))


def _weekly(feed: Feed, ids: pl.Series) -> pl.DataFrame:
    columns = ["service_id", *_WEEKDAYS, "start_date", "end_date"]
    table = having_values(feed, feed.table("calendar", columns), *columns)
    days = pl.DataFrame({name: whole_numbers(feed, table[name], 0, 1, SKIP_VITAL_ROW) for name in _WEEKDAYS})
    first = dates(feed, table["start_date"], SKIP_VITAL_ROW)
    last = dates(feed, table["end_date"], SKIP_VITAL_ROW)
    message = "Calendar rows that end before they start never run."
    feed.warn_rows("calendar-runs-backwards", message, table["service_id"], first.to_numpy() > last.to_numpy())
    bits = (pl.col(name) * 2**bit for bit, name in enumerate(_WEEKDAYS))
    rows = days.select(
        service=pl.Series(positions_in(ids, table["service_id"].values)),
        first=first,
        last=last,
        weekdays=pl.sum_horizontal(bits, ignore_nulls=False),
    )
    return rows.lazy().drop_nulls().filter(pl.col("service") >= 0).unique(maintain_order=True).collect()


def _exceptions(feed: Feed, ids: pl.Series) -> pl.DataFrame:
    columns = ["service_id", "date", "exception_type"]
    table = having_values(feed, feed.table("calendar_dates", columns), *columns)
    service = positions_in(ids, table["service_id"].values)
    runs = whole_numbers(feed, table["exception_type"], 1, 2, SKIP_VITAL_ROW) == 1
    day = dates(feed, table["date"], SKIP_VITAL_ROW)
    rows = pl.DataFrame({"service": service, "day": day, "runs": runs}).drop_nulls()
    by_day = rows.filter(pl.col("service") >= 0).group_by("service", "day")
    always = pl.col("runs").all()
    merged = by_day.agg(always, conflict=pl.col("runs").any() & ~always).sort("day", "service")
    message = "A service that is both added and removed on a date does not run on it."
    feed.warn("conflicting-dates", message, ids.gather(merged.filter("conflict")["service"]))
    return merged.drop("conflict")
