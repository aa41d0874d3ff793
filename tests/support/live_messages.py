"""Live data for small feeds, written in a few lines."""

import json
from datetime import date

from google.protobuf.json_format import ParseDict
from google.transit.gtfs_realtime_pb2 import FeedMessage

from solver.library.timetable import live_of, model_of
from solver.timetables.options import BoardOptions, RunOptions
from solver.timetables.queries.boards import list_departures
from solver.timetables.queries.runs import describe_run
from tests.support.plain_journeys import moment

DAYS = [date(2030, 1, day) for day in (1, 2, 3)]  # those of a random feed
MIDNIGHT = moment("2030-01-02T00:00Z")


def message(*trip_updates, timestamp=None):
    header = {"gtfs_realtime_version": "2.0"} | ({} if timestamp is None else {"timestamp": timestamp})
    return {"header": header, "entity": [{"id": str(at), "trip_update": one} for at, one in enumerate(trip_updates)]}


def encoded(body):
    """Plain updates as JSON, and GTFS-Realtime as protobuf."""
    return json.dumps(body).encode() if "updates" in body else ParseDict(body, FeedMessage()).SerializeToString()


def board_of(timetable, station, **options):
    return list_departures(model_of(timetable), station, BoardOptions(**options), live_of(timetable))


def run_of(timetable, name):
    return describe_run(model_of(timetable), name, RunOptions(), live_of(timetable))


def whole_board(timetable, station, **options):
    """Every departure from a station of a random feed."""
    options |= {"max_duration": 400_000, "count": 1000}
    page = board_of(timetable, station, depart_at="2030-01-02T00:00", **options)
    earlier = board_of(timetable, station, cursor=page["earlier"], **options)["items"] if page["earlier"] else []
    return earlier + page["items"]
