"""Filters and points, as slow, plain Python. It shares nothing with the solver."""

import csv
import io
import math
import zipfile
from collections import defaultdict
from functools import cache

from tests.support.feeds import METRE, zipped
from tests.support.plain_feed import great_circle

MODES = {"0": "tram", "2": "rail", "3": "bus"}


def tables_in(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: list(csv.DictReader(io.StringIO(archive.read(name).decode()))) for name in archive.namelist()}


def with_random_labels(rng, data):
    """A feed with modes, and with what it says of wheelchairs and bikes."""
    tables = tables_in(data)
    for route in tables["routes.txt"]:
        route["route_type"] = rng.choice(list(MODES))
    for table, column in (
        ("trips", "wheelchair_accessible"),
        ("trips", "bikes_allowed"),
        ("stops", "wheelchair_boarding"),
    ):
        for row in tables[f"{table}.txt"]:
            row[column] = rng.choice(["", "", "0", "1", "1", "2"])
    return zipped(tables)


class Filtered:
    """A PlainFeed or a PlainLive, without what the filters rule out."""

    def __init__(self, feed, data, modes=None, exclude_routes=None, wheelchair=False, bikes=False):
        self._feed = feed
        tables = tables_in(data)
        self._barred_routes = {
            route["route_id"]
            for route in tables["routes.txt"]
            if (modes and MODES[route["route_type"]] not in modes) or route["route_id"] in (exclude_routes or ())
        } | ({""} if modes else set())  # an added run may have no route
        self._columns = ["wheelchair_accessible"] * wheelchair + ["bikes_allowed"] * bikes
        said = defaultdict(str, {row["stop_id"]: row["wheelchair_boarding"].strip("0") for row in tables["stops.txt"]})
        barred = {stop for stop, station in feed.station.items() if (said[stop] or said[station]) == "2"}
        self._barred_stops = barred if wheelchair else set()
        self.calls = cache(self._calls)

    def __getattr__(self, name):
        return getattr(self._feed, name)

    def runs(self, days):
        return [run for run in self._feed.runs(days) if self._allows(run[0])]

    def goes_on_as(self, trip, zero):
        return [run for run in self._feed.goes_on_as(trip, zero) if self._allows(run[0])]

    def trips_with_id(self, trip):
        return list(filter(self._allows, self._feed.trips_with_id(trip)))

    def _allows(self, trip):
        row = self._feed.row(trip)
        return row["route_id"] not in self._barred_routes and all(row[column] != "2" for column in self._columns)

    def _calls(self, trip):
        return [
            call._replace(boards=False, alights=False) if call.stop in self._barred_stops else call
            for call in self._feed.calls(trip)
        ]


def random_points(rng, count):
    """Around the stops of a random feed."""
    north = [rng.choice([0, 200, 400, 3000, 6000]) + rng.uniform(-400, 400) for _ in range(count)]
    return [(40 + metres * METRE, 5 + rng.uniform(-100, 100) * METRE) for metres in north]


class PlainPoints:
    def __init__(self, plan, points, access_radius):
        self.names = [f"{lat},{lon}" for lat, lon in points]
        self.to_stops, self.whole_walks = {}, defaultdict(lambda: math.inf)

        def seconds(one, other, radius):
            metres = great_circle(one, other)
            return math.ceil(metres * plan.detour / plan.walk_speed) if metres <= radius else math.inf

        for name, point in zip(self.names, points, strict=True):
            for other_name, other in zip(self.names, points, strict=True):
                self.whole_walks[name, other_name] = seconds(point, other, 2 * access_radius)
            for stop, station in plan.station.items():
                self.to_stops[name, stop] = seconds(point, plan.where(stop), access_radius)
                alone = min(self.whole_walks[name, station], seconds(point, plan.where(stop), 2 * access_radius))
                self.whole_walks[name, station] = self.whole_walks[station, name] = alone
