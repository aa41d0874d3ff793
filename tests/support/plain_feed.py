"""docs/routing-rules.md as slow, plain Python. It shares nothing with the solver."""

import csv
import io
import math
import zipfile
from collections import defaultdict, namedtuple
from datetime import datetime, time, timedelta
from fractions import Fraction
from functools import cache
from itertools import accumulate, pairwise
from zoneinfo import ZoneInfo

from tests.support.feeds import WEEKDAYS

Call = namedtuple("Call", "stop arrival departure boards alights")


def seconds(clock):
    hours, minutes, second = map(int, [*clock.split(":"), 0][:3])
    return hours * 3600 + minutes * 60 + second


def great_circle(one, other):
    (a, x), (b, y) = map(math.radians, one), map(math.radians, other)
    half = math.sin((b - a) / 2) ** 2 + math.cos(a) * math.cos(b) * math.sin((y - x) / 2) ** 2
    return 2 * 6_371_008.8 * math.asin(math.sqrt(half))


class PlainFeed:
    walk_speed = 1.2
    detour = 1.4

    def __init__(self, data):
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        self.zone = ZoneInfo(self._rows("agency")[0]["agency_timezone"])
        self.stops = {row["stop_id"]: row for row in self._rows("stops") if row["location_type"] in ("", "0")}
        self.station = {stop: row["parent_station"] or stop for stop, row in self.stops.items()}
        self.trips = {row["trip_id"]: row for row in self._rows("trips")}
        self._times, self._headways = self._grouped("stop_times", "trip_id"), self._grouped("frequencies", "trip_id")
        self._weekly = self._grouped("calendar", "service_id")
        self._dates = {(row["service_id"], row["date"]): row["exception_type"] for row in self._rows("calendar_dates")}
        self.calls = cache(self._calls)
        self._blocks = self._grouped("trips", "block_id")
        self._seat_rows = self._grouped("transfers", "from_trip_id")
        self.goes_on_as = cache(self._goes_on_as)
        self.rules = defaultdict(list)  # by the trip that they lead from, if any
        for rule in filter(None, map(self._rule, self._rows("transfers"))):
            self.rules[rule["from_trip_id"]].append(rule)

    def runs_on(self, trip, day):
        """The moments that the trip's calls count from, for each start on that service date."""
        service, text = self.trips[trip]["service_id"], f"{day:%Y%m%d}"
        usual = any(
            row["start_date"] <= text <= row["end_date"] and row[WEEKDAYS[day.weekday()]] == "1"
            for row in self._weekly[service]
        )
        if self._dates.get((service, text), "1" if usual else "2") == "2":
            return []
        zero = int(datetime.combine(day, time(12), self.zone).timestamp()) - 12 * 3600
        starts = [
            start - self.calls(trip)[0].departure
            for row in self._headways[trip]
            for start in range(seconds(row["start_time"]), seconds(row["end_time"]), int(row["headway_secs"]))
        ]
        return [zero + start for start in (starts if self._headways[trip] else [0])]

    def runs(self, days):
        return [(trip, zero) for trip in self.trips for day in days for zero in self.runs_on(trip, day)]

    def trips_with_id(self, trip):
        """Under live data there are several, since each run then has times of its own."""
        return [trip]

    def shown(self, trip, position):
        """The ids of the trip and the stop that answers give for a call."""
        return trip, self.calls(trip)[position].stop

    def has_frequencies(self, trip):
        return bool(self._headways[trip])

    def has_exact_times(self, trip):
        return any(row["exact_times"] == "1" for row in self._headways[trip])

    def row(self, trip):
        return self.trips[trip]

    def sequences(self, trip):
        return sorted(int(row["stop_sequence"]) for row in self._times[trip])

    def runs_near(self, trip, moment, days_back=5):
        today = datetime.fromtimestamp(moment, self.zone).date()
        return [zero for back in range(-1, days_back) for zero in self.runs_on(trip, today - timedelta(back))]

    def _goes_on_as(self, trip, zero):
        """The runs, each as (trip, zero), into which the riders of this one may stay seated."""
        day = datetime.fromtimestamp(zero + 12 * 3600, self.zone).date()
        arrival = self.calls(trip)[-1].arrival
        listed, refused = (
            [row["to_trip_id"] for row in self._seat_rows[trip] if row["transfer_type"] == kind and self._rule(row)]
            for kind in "45"
        )
        following = [(other, day + timedelta(self.calls(other)[0].departure < arrival)) for other in listed]
        return [
            (other, other_zero)
            for other, other_day in following or self._next_in_block(trip, day)
            if other not in refused and not self._headways[trip] and not self._headways[other]
            for other_zero in self.runs_on(other, other_day)
            if other_zero + self.calls(other)[0].departure >= zero + arrival
        ]

    def _next_in_block(self, trip, day):
        block = self.trips[trip]["block_id"]
        members = [row["trip_id"] for row in self._blocks[block] if block and not self._headways[row["trip_id"]]]
        running = [other for other in members if self.calls(other) and self.runs_on(other, day)]
        running.sort(key=lambda other: (self.calls(other)[0].departure, self.calls(other)[-1].arrival, other))
        if trip not in running[:-1]:
            return []
        other = running[running.index(trip) + 1]
        (*_, before, last), (first, second, *_) = self.calls(trip), self.calls(other)
        rows = self.trips[trip], self.trips[other]
        metres = self.metres(last.stop, first.stop)
        near = self.station[last.stop] == self.station[first.stop] or (metres is not None and metres <= 200)
        opposite = rows[0]["route_id"] == rows[1]["route_id"] and {row["direction_id"] for row in rows} == {"0", "1"}
        turns_back = opposite or self.station[second.stop] == self.station[before.stop]
        return [(other, day)] if 0 <= first.departure - last.arrival <= 900 and near and not turns_back else []

    def metres(self, one, other):
        points = self.where(one), self.where(other)
        return None if (0, 0) in points else great_circle(*points)

    def way(self, one, other):
        """The metres on foot, and those that count against a radius."""
        metres = self.metres(one, other)
        return (metres or 0) * self.detour, metres

    def where(self, stop):
        return tuple(float(self.stops[stop][name] or 0) for name in ("stop_lat", "stop_lon"))

    def change(self, one, trip, other, next_trip, min_transfer, walk_radius):
        """Seconds from a trip at one stop to a trip at another, or infinity. Without trips, it is a walk."""
        (walked, metres), ranked = self.way(one, other), []
        usual = max(min_transfer, math.ceil(walked / self.walk_speed))
        for rule in self.rules[""] + self.rules[trip]:
            sides = self._match(rule, "from", one, trip), self._match(rule, "to", other, next_trip)
            kind, given = rule["transfer_type"], rule["min_transfer_time"]
            if not rule["is_continuation"] and None not in sides and (trip or kind != "3"):
                delay = math.inf if kind == "3" else int(given) if given else 0 if kind == "1" and trip else usual
                ranked.append((sides[0][0] + sides[1][0], sides[0][1] + sides[1][1], delay))
        if ranked:
            return max(ranked)[2]
        close = metres is not None and walk_radius > 0 and metres <= walk_radius
        return usual if close or self.station[one] == self.station[other] else math.inf

    def walk(self, one, other, walk_radius):
        return 0 if self.station[one] == self.station[other] else self.change(one, None, other, None, 0, walk_radius)

    def _match(self, rule, side, stop, trip):
        named_trip, route, place = (rule[f"{side}_{what}_id"] for what in ("trip", "route", "stop"))
        if place not in (stop, self.station[stop]):
            return None
        if named_trip:
            return (3, place == stop) if named_trip == trip else None
        if route:
            return (1, place == stop) if trip and self.trips[trip]["route_id"] == route else None
        return 0, place == stop

    def _rule(self, row):
        routes = (
            {route["route_id"] for route in self._rows("routes")} if row["from_route_id"] + row["to_route_id"] else ()
        )
        if any(row[f"{side}_route_id"] not in ("", *routes) for side in ("from", "to")):
            return None
        if row["transfer_type"] not in ("4", "5"):
            return row
        trips = row["from_trip_id"], row["to_trip_id"]
        first, second = map(self.calls, trips)
        if not (first and second):
            return None
        seated = row["transfer_type"] == "4"
        return row | {
            "transfer_type": "1" if seated else "0",
            "is_continuation": seated and not any(self._headways[trip] for trip in trips),
            "min_transfer_time": "",
            "from_stop_id": first[-1].stop,
            "to_stop_id": second[0].stop,
        }

    def _calls(self, trip):
        rows = sorted(self._times[trip], key=lambda row: int(row["stop_sequence"]))
        times = {
            at: [
                seconds(row[a] or row[b])
                for a, b in (("arrival_time", "departure_time"), ("departure_time", "arrival_time"))
            ]
            for at, row in enumerate(rows)
            if row["arrival_time"] or row["departure_time"]
        }
        for before, after in pairwise(list(times)):
            start, span = times[before][1], times[after][0] - times[before][1]
            along = self._distances(rows[before : after + 1]) if after > before + 1 else []
            for at in range(before + 1, after):
                times[at] = [start + math.floor(span * along[at - before] / along[-1] + Fraction(1, 2))] * 2
        return [
            Call(row["stop_id"], *times[at], row["pickup_type"] != "1", row["drop_off_type"] != "1")
            for at, row in enumerate(rows)
        ]

    def _distances(self, rows):
        """From the first of these calls to each."""
        given = [Fraction(row["shape_dist_traveled"]) for row in rows if row["shape_dist_traveled"]]
        if len(given) == len(rows) and given == sorted(given) and given[-1] > given[0]:
            return [value - given[0] for value in given]
        hops = [self.metres(one["stop_id"], other["stop_id"]) for one, other in pairwise(rows)]
        rounded = [0] if None in hops else [Fraction(math.floor(metres + 0.5)) for metres in hops]
        return list(accumulate(rounded if sum(rounded) else [Fraction(1)] * len(hops), initial=0))

    def _grouped(self, name, key):
        groups = defaultdict(list)
        for row in self._rows(name):
            groups[row[key]].append(row)
        return groups

    def _rows(self, name):
        for member in self._archive.namelist():
            if member.split("/")[-1] == f"{name}.txt":
                lines = csv.reader(io.StringIO(self._archive.read(member).decode("utf-8-sig")))
                header = list(map(str.strip, next(lines, [])))
                return [defaultdict(str, zip(header, map(str.strip, line), strict=False)) for line in lines if line]
        return []
