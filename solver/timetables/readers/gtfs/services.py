"""calendar.txt, calendar_dates.txt and feed_info.txt."""

import numpy as np
import polars as pl

from solver.errors import InputError
from solver.files.times import read_dates
from solver.files.values import read_whole
from solver.names import positions_in
from solver.timetables.model.calendar import Calendar
from solver.timetables.model.feed_timing import Period
from solver.timetables.readers.gtfs.feed import Feed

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
        raise InputError("No trip runs on any date. Check calendar.txt and calendar_dates.txt against trips.txt.")
    table = feed.table("feed_info", [], ["feed_start_date", "feed_end_date", "feed_publisher_name"])
    columns = (table[name] for name in ("feed_start_date", "feed_end_date"))
    starts, ends = (read_dates(column.rows(column.values.is_not_null().to_numpy())).tolist() for column in columns)
    return Period(*survey, min(starts, default=None), max(ends, default=None))


def _weekly(feed: Feed, ids: pl.Series) -> pl.DataFrame:
    table = feed.table("calendar", ["service_id", *_WEEKDAYS, "start_date", "end_date"])
    days = (read_whole(table[name].require(), 0, 1).to_numpy() << bit for bit, name in enumerate(_WEEKDAYS))
    first, last = read_dates(table["start_date"]), read_dates(table["end_date"])
    message = "Calendar rows that end before they start never run."
    feed.warn_rows("calendar-runs-backwards", message, table["service_id"], first > last)
    service = positions_in(ids, table["service_id"].require().values)
    rows = pl.DataFrame({"service": service, "first": first, "last": last, "weekdays": sum(days)})
    return rows.filter(pl.col("service") >= 0).unique(maintain_order=True)


def _exceptions(feed: Feed, ids: pl.Series) -> pl.DataFrame:
    table = feed.table("calendar_dates", ["service_id", "date", "exception_type"])
    service = positions_in(ids, table["service_id"].require().values)
    runs = read_whole(table["exception_type"].require(), 1, 2) == 1
    rows = pl.DataFrame({"service": service, "day": read_dates(table["date"]), "runs": runs})
    by_day = rows.filter(pl.col("service") >= 0).group_by("service", "day")
    always = pl.col("runs").all()
    merged = by_day.agg(always, conflict=pl.col("runs").any() & ~always).sort("day", "service")
    message = "A service that is both added and removed on a date does not run on it."
    feed.warn("conflicting-dates", message, ids.gather(merged.filter("conflict")["service"]))
    return merged.drop("conflict")
