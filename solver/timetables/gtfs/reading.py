"""A GTFS feed as a timetable."""

from solver.files.document import Document
from solver.kernels.ranges import range_bounds
from solver.timetables.gtfs.agencies import read_agencies, shared_zone
from solver.timetables.gtfs.call_times import warn_of_fast_connections
from solver.timetables.gtfs.feed import Feed
from solver.timetables.gtfs.frequencies import read_starts
from solver.timetables.gtfs.pathways import with_pathways
from solver.timetables.gtfs.services import read_calendar, read_period
from solver.timetables.gtfs.shapes import keep_shapes
from solver.timetables.gtfs.stop_times import read_calls
from solver.timetables.gtfs.stops import gather_stations, read_places
from solver.timetables.gtfs.transfers import with_transfers
from solver.timetables.gtfs.translations import with_translations
from solver.timetables.gtfs.trips import read_routes, read_trips
from solver.timetables.model.feed_timing import FeedTiming
from solver.timetables.model.tables import make_tables
from solver.timetables.model.timetable import TimetableModel


def read_feed(document: Document) -> TimetableModel:
    feed = Feed(document)
    agencies, zones = read_agencies(feed)
    places = read_places(feed)
    routes = read_routes(feed, agencies)
    listed_trips = read_trips(feed, routes)
    trips, calls = read_calls(feed, listed_trips, places.for_calls)
    calendar, service = read_calendar(feed, trips["service_id"])
    period = read_period(feed, calendar)
    zone = shared_zone(zones, period)
    stations, stops, stop_of_call = gather_stations(feed, places, calls["stop"].to_numpy(), zone)
    first_calls = range_bounds(trips["call_count"].to_numpy())[:-1]
    starts, trips = read_starts(feed, trips, calls["departure"].to_numpy()[first_calls])
    shape_files, trips = keep_shapes(feed, trips)
    tables = make_tables(
        {
            "agencies": agencies,
            "stations": stations,
            "stops": stops,
            "routes": routes,
            "trips": trips.with_columns(service=service),
            "calls": calls.with_columns(stop=stop_of_call).rechunk(),
            "starts": starts,
            "shape_files": shape_files,
        }
    )
    tables = with_transfers(feed, tables, listed_trips["id"])
    tables = with_pathways(feed, tables, places.for_calls)
    tables = with_translations(feed, tables)
    warn_of_fast_connections(feed, tables)
    return TimetableModel(tables, FeedTiming(tables, zone, calendar, period), document.limits, feed.warnings)
