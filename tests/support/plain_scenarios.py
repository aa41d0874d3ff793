"""docs/scenarios.md as plain edits to a feed's files. It shares nothing with the solver."""

import copy
import csv
import io
import math
import zipfile
from collections import defaultdict
from fractions import Fraction

from tests.support.feeds import zipped
from tests.support.plain_feed import PlainFeed, seconds

TIMES = ("arrival_time", "departure_time")


def clock(time):
    return f"{time // 3600}:{time // 60 % 60:02}:{time % 60:02}"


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
        for day in self.days:
            groups = defaultdict(list)
            for trip in (trip for _, trip in replaced if feed.runs_on(trip, day)):
                stops = [call.stop for call in feed.calls(trip)]
                way = feed.trips[trip]["direction_id"] or (feed.station[stops[0]], feed.station[stops[-1]])
                groups[feed.trips[trip]["route_id"], way].append((trip, stops))
            for runs in groups.values():
                patterns = [stops for _, stops in runs]
                template, _ = runs[patterns.index(max(patterns, key=patterns.count))]
                for start in span[:: change["seconds"]]:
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
