"""docs/study-rules.md as plain edits to a feed's files. It shares nothing with the solver."""

import copy
import csv
import io
import math
import zipfile
from collections import defaultdict
from fractions import Fraction
from itertools import pairwise

from tests.support.feeds import zipped
from tests.support.plain_feed import PlainFeed, seconds

TIMES = ("arrival_time", "departure_time")


def clock(time):
    return f"{time // 3600}:{time // 60 % 60:02}:{time % 60:02}"


def is_same_way(first, other):
    order = [first.index(station) for station in other if first.count(station) == 1]
    return sum(a < b for a, b in pairwise(order)) > sum(a > b for a, b in pairwise(order))


def shared_out(patterns, departures):
    """Each new run's template and start. A pattern is a list of its old runs."""
    total = max(len(patterns), len(departures))
    due = [Fraction(len(runs) * total, sum(map(len, patterns))) for runs in patterns]
    counts, numbers = [1] * len(patterns), range(len(patterns))
    while sum(counts) < total:
        counts[max(numbers, key=lambda number: due[number] - counts[number])] += 1
    turns = sorted(
        (Fraction(2 * run + 1, counts[number]), number) for number in numbers for run in range(counts[number])
    )
    return [(patterns[number][0], departures[at * len(departures) // total]) for at, (_, number) in enumerate(turns)]


class PlainEditor:
    """`days` are all the dates of the feed. Each edit returns the number of trips that it touched."""

    def __init__(self, data, days):
        archive = zipfile.ZipFile(io.BytesIO(data))
        self.days = days
        self.files = defaultdict(list)
        for name in archive.namelist():
            self.files[name.removesuffix(".txt")] = list(csv.DictReader(io.StringIO(archive.read(name).decode())))

    def zipped(self):
        return zipped({f"{name}.txt": rows for name, rows in self.files.items() if rows})

    def edit(self, change):
        return getattr(self, change["type"])(change)

    def remove(self, change):
        trips = self._chosen(change)
        for name in "trips", "stop_times", "frequencies", "transfers":
            named = ("trip_id", "from_trip_id", "to_trip_id")
            self.files[name] = [row for row in self.files[name] if not any(row.get(key) in trips for key in named)]
        return len(trips)

    def close(self, change):
        station = PlainFeed(self.zipped()).station
        touched = set()
        for row in self.files["stop_times"]:
            is_open = "0" in (row["pickup_type"], row["drop_off_type"])
            if station[row["stop_id"]] in change["stations"] and is_open:
                row["pickup_type"] = row["drop_off_type"] = "1"
                touched.add(row["trip_id"])
        return len(touched)

    def shift(self, change):
        trips = self._chosen(change)
        for name, columns in ("stop_times", TIMES), ("frequencies", ("start_time", "end_time")):
            for row in self.files[name]:
                if row["trip_id"] in trips:
                    row |= {column: clock(seconds(row[column]) + change["seconds"]) for column in columns}
        return len(trips)

    def speed(self, change):
        trips = self._chosen(change)
        for trip in trips:
            calls = self._calls(trip)
            start = seconds(calls[0]["departure_time"])
            for row in calls:
                for column in TIMES:
                    offset = (seconds(row[column]) - start) / Fraction(str(change["factor"]))
                    row[column] = clock(max(0, start + math.floor(offset + Fraction(1, 2))))
        return len(trips)

    def headway(self, change):
        feed = PlainFeed(self.zipped())
        span = range(seconds(change["from"]), seconds(change["to"]))
        starts = {trip: self._starts(trip) for trip in self._chosen(change)}
        replaced = sorted((start, trip) for trip in starts for start in starts[trip] if start in span)
        stations = {trip: tuple(feed.station[call.stop] for call in feed.calls(trip)) for _, trip in replaced}
        way_of = {}
        for trip in stations:
            route, direction = feed.trips[trip]["route_id"], feed.trips[trip]["direction_id"]
            known = [way for other, way in way_of.values() if other == route and isinstance(way, tuple)]
            alike = [way for way in known if is_same_way(way, stations[trip])]
            way_of[trip] = route, direction or [*alike, stations[trip]][0]
        for day in self.days:
            groups = defaultdict(lambda: defaultdict(list))
            for trip in (trip for _, trip in replaced if feed.runs_on(trip, day)):
                rules = [(row["pickup_type"] == "1", row["drop_off_type"] == "1") for row in self._calls(trip)]
                groups[way_of[trip]][(*stations[trip], *rules)].append(trip)
            for patterns in groups.values():
                for template, start in shared_out(list(patterns.values()), span[:: change["seconds"]]):
                    self._copy(feed.trips[template], start, day)
        touched = {trip for _, trip in replaced}
        for trip in touched:
            left = [start for start in starts[trip] if start not in span]
            self.files["frequencies"] = [row for row in self.files["frequencies"] if row["trip_id"] != trip] + [
                {"trip_id": trip, "start_time": clock(start), "end_time": clock(start + 1), "headway_secs": "1"}
                for start in left
            ]
            if not left:
                self.remove({"trips": [trip]})
        return len(touched)

    def add(self, change):
        route = change["route"]["name"]
        self.files["routes"].append({"route_id": route, "route_short_name": route, "route_type": 3})
        calls = [(self._stop(call), call["after"]) for call in change["calls"]]
        back = [(stop, calls[-1][1] - after) for stop, after in reversed(calls)]
        count = 0
        for direction, way in enumerate([calls, back] if change.get("both_ways") else [calls]):
            for start in range(seconds(change["from"]), seconds(change["to"]), change["seconds"]):
                trip = f"{route}-{direction}-{start}"
                row = {"trip_id": trip, "route_id": route, "service_id": self._service(self.days)}
                self.files["trips"].append(row | {"direction_id": str(direction)})
                for number, (stop, after) in enumerate(way):
                    call = {"trip_id": trip, "stop_sequence": number, "stop_id": stop}
                    call |= {"pickup_type": "0", "drop_off_type": "0"}
                    self.files["stop_times"].append(call | dict.fromkeys(TIMES, clock(start + after)))
                count += 1
        return count

    def _chosen(self, change):
        routes, trips = change.get("routes", []), change.get("trips", [])
        return {row["trip_id"] for row in self.files["trips"] if row["route_id"] in routes or row["trip_id"] in trips}

    def _calls(self, trip):
        return [row for row in self.files["stop_times"] if row["trip_id"] == trip]

    def _starts(self, trip):
        rows = [row for row in self.files["frequencies"] if row["trip_id"] == trip]
        spans = [range(seconds(row["start_time"]), seconds(row["end_time"]), int(row["headway_secs"])) for row in rows]
        return (
            [start for span in spans for start in span] if rows else [seconds(self._calls(trip)[0]["departure_time"])]
        )

    def _copy(self, template, start, day):
        trip = f"{template['trip_id']}@{start:06}-{len(self.files['stop_times']):06}"
        self.files["trips"].append(template | {"trip_id": trip, "block_id": "", "service_id": self._service([day])})
        calls = copy.deepcopy(self._calls(template["trip_id"]))
        later = start - seconds(calls[0]["departure_time"])
        for row in calls:
            times = {column: clock(max(0, seconds(row[column]) + later)) for column in TIMES}
            self.files["stop_times"].append(row | times | {"trip_id": trip})

    def _service(self, days):
        name = "on " + " ".join(map(str, days))
        if all(row["service_id"] != name for row in self.files["calendar_dates"]):
            self.files["calendar_dates"] += [
                {"service_id": name, "date": f"{day:%Y%m%d}", "exception_type": "1"} for day in days
            ]
        return name

    def _stop(self, call):
        stops = self.files["stops"]
        if "station" in call:
            platforms = [row["stop_id"] for row in stops if row.get("parent_station") == call["station"]]
            return [*platforms, call["station"]][0]
        stops.append(
            {"stop_id": call["name"], "stop_name": call["name"], "stop_lat": call["lat"], "stop_lon": call["lon"]}
        )
        return call["name"]
