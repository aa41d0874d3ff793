"""A GTFS feed as a timetable."""

import numpy as np
import polars as pl

from solver.errors import InputError
from solver.files.document import Document
from solver.timetables.model.feed_timing import FeedTiming
from solver.timetables.model.tables import make_tables
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.readers.gtfs.feed import Feed
from solver.timetables.readers.gtfs.places import read_places, read_zone
from solver.timetables.readers.gtfs.services import read_calendar, read_period
from solver.timetables.readers.gtfs.stop_times import read_calls
from solver.timetables.readers.gtfs.transfers import with_transfers
from solver.timetables.readers.gtfs.trips import read_routes, read_starts, read_trips


def read_feed(document: Document) -> TimetableModel:
    feed = Feed(document)
    stations, stops = read_places(feed)
    routes = read_routes(feed)
    trips, calls = read_calls(feed, read_trips(feed, routes), stops)
    calendar, service = read_calendar(feed, trips["service_id"])
    period = read_period(feed, calendar)
    zone = read_zone(feed, period)
    call_counts = trips["call_count"].to_numpy()
    starts, has_frequencies = read_starts(
        feed, trips, calls["departure"].to_numpy()[np.cumsum(call_counts) - call_counts]
    )
    if starts.is_empty():
        raise InputError("No trip ever starts: every row of frequencies.txt ends before it begins. Correct them.")
    stations = stations.with_columns(pl.col("timezone").fill_null(zone))
    trips = trips.drop("service_id").with_columns(service=service, has_frequencies=pl.Series(has_frequencies))
    tables = make_tables(
        {"stations": stations, "stops": stops, "routes": routes, "trips": trips, "calls": calls, "starts": starts}
    )
    tables = with_transfers(feed, tables)
    if feed.has("pathways"):
        message = "pathways.txt is not used: changes take the time that transfers.txt or the options give."
        feed.warn("pathways-unused", message, pl.Series(["pathways.txt"]))
    return TimetableModel(tables, FeedTiming(tables, zone, calendar, period), document.limits, feed.warnings)
