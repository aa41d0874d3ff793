"""Random stations with pathways, and the times of their walks as the docs define them, by brute force."""

import math
from functools import cache
from itertools import product

from tests.support.feeds import METRE, rule, tables, zipped
from tests.support.plain_feed import great_circle

INF = math.inf


class StationWorld:
    """Four stations, of which two are neighbours, with trains between them from 08:00 on."""

    def __init__(self, rng):
        self.rng = rng
        self.north = {"A": 0, "B": 5000, "C": 5200, "D": 10_000}
        self.stops = [f"{station}.{number}" for station in self.north for number in range(rng.randint(1, 3))]
        self.rows, self.pathways = {}, []
        for station in self.north:
            self._add_station(station)
        if rng.random() < 0.3:
            self._add_pathway(*(rng.choice(self._nodes(station)) for station in "BC"))
        self.rides = [self._ride() for _ in range(30)]
        pairs = [pair for pair in product(self.stops, repeat=2) if pair[0][0] in "BC" and pair[1][0] in "BC"]
        self.rules = {pair: rng.choice(["", 30, 400]) for pair in rng.sample(pairs, rng.choice([0, 0, 3]))}
        self.points = [self._place(station, 300) for station in self.north]

    def zipped(self):
        trips = (
            f"t{number}: {one} {8 + start // 60}:{start % 60:02}:00, {other} {8 + end // 60}:{end % 60:02}:00"
            for number, (one, start, other, end) in enumerate(self.rides)
        )
        rules = [rule(*pair, 2, seconds) for pair, seconds in self.rules.items()]
        stops = list(self.rows.values())
        return zipped(tables(*trips, stops=stops, pathways=self.pathways or None, transfers=rules or None))

    def _place(self, station, spread):
        north, east = (self.rng.uniform(-spread, spread) for _ in range(2))
        return round(40 + (self.north[station] + north) * METRE, 6), round(5 + east * METRE, 6)

    def _add_row(self, name, kind, parent, is_placed=True, **more):
        lat, lon = self._place(name[0], 120) if is_placed else ("", "")
        place = {"stop_id": name, "stop_lat": lat, "stop_lon": lon}
        self.rows[name] = place | {"location_type": kind, "parent_station": parent, **more}

    def _nodes(self, station):
        return [name for name in self.rows if name[0] == station and name != station]

    def _add_station(self, station):
        rng = self.rng
        self._add_row(station, 1, "")
        for stop in (stop for stop in self.stops if stop[0] == station):
            self._add_row(stop, 0, station, wheelchair_boarding=rng.choice(["", 1]))
            for number in range(rng.choice([0, 0, 2])):
                self._add_row(f"{stop}.area{number}", 4, stop, rng.random() < 0.5)
        for number in range(rng.choice([0, 1, 2, 3])):
            self._add_row(f"{station}.door{number}", 2, station, wheelchair_boarding=rng.choice(["", 1, 1, 2]))
        for number in range(rng.randrange(3)):
            self._add_row(f"{station}.hall{number}", 3, station, rng.random() < 0.5)
        nodes = self._nodes(station)
        for _ in range(rng.choice([0, 1, 2, 3]) * len(nodes) * 2 // 3):
            self._add_pathway(rng.choice(nodes), rng.choice(nodes))

    def _add_pathway(self, one, other):
        rng = self.rng
        mode, seconds = rng.choice([1, 1, 1, 2, 3, 4, 5, 6, 7]), rng.choice(["", 0, rng.randint(60, 300)])
        row = {"from_stop_id": one, "to_stop_id": other, "pathway_mode": mode, "is_bidirectional": rng.randrange(2)}
        row |= {"traversal_time": seconds, "length": rng.choice(["", rng.randint(0, 150)])}
        self.pathways.append(row | {"stair_count": rng.choice(["", -60, 12]) if mode == 2 else ""})

    def _ride(self):
        one = self.rng.choice(self.stops)
        start = self.rng.randrange(60)
        return one, start, self.rng.choice([stop for stop in self.stops if stop[0] != one[0]]), start + 3


class PlainStations:
    """An end is a station's id or a pair of coordinates. Times are seconds after 08:00."""

    def __init__(self, world, options):
        self.world, self.options = world, options
        self.wheelchair = options["wheelchair"]
        self.ways = {key: self._all_ways(*key) for key in product([False, True], repeat=2)}
        self.doors, self.between_stops = cache(self.doors), cache(self.between_stops)

    def place(self, name):
        row = self.world.rows[name]
        return None if row["stop_lat"] == "" else (row["stop_lat"], row["stop_lon"])

    def has_steps(self, row):
        ends = (self.world.rows[row[end]] for end in ("from_stop_id", "to_stop_id"))
        return row["pathway_mode"] in (2, 4) or any(end.get("wheelchair_boarding") == 2 for end in ends)

    def seconds(self, row):
        if row["traversal_time"] != "":
            return row["traversal_time"]
        if row["pathway_mode"] == 5:
            return 60
        ends = self.place(row["from_stop_id"]), self.place(row["to_stop_id"])
        metres = row["length"] if row["length"] != "" else great_circle(*ends) if all(ends) else 20
        stairs = abs(row["stair_count"] or 20) if row["pathway_mode"] in (2, 4) else 0
        return math.ceil(max(metres, stairs) / self.options["walk_speed"] - 1e-6)

    def _all_ways(self, wheelchair, either_way):
        """By Floyd and Warshall."""
        names = self.world.rows
        ways = {(one, other): 0 if one == other else INF for one, other in product(names, repeat=2)}
        for row in self.world.pathways:
            pair = row["from_stop_id"], row["to_stop_id"]
            for way in [pair, pair[::-1]] if row["is_bidirectional"] or either_way else [pair]:
                if not (wheelchair and self.has_steps(row)):
                    ways[way] = min(ways[way], self.seconds(row))
        for middle, one in product(names, repeat=2):
            if ways[one, middle] < INF:
                for other in names:
                    ways[one, other] = min(ways[one, other], ways[one, middle] + ways[middle, other])
        return ways

    def nodes(self, name):
        return [node for node in self.world.rows if node == name or node.startswith(f"{name}.area")]

    def inside(self, one, other, wheelchair, either_way):
        return min(self.ways[wheelchair, either_way][pair] for pair in product(self.nodes(one), self.nodes(other)))

    def doors(self, stop, leaving):
        """The seconds between a stop and each place where it meets the street."""
        entrances = [name for name in self.world.rows if "door" in name]
        pairs = {name: (stop, name) if leaving else (name, stop) for name in entrances}
        for either_way in False, True:
            if any(self.inside(*pair, False, either_way) < INF for pair in pairs.values()):
                return {name: self.inside(*pair, self.wheelchair, either_way) for name, pair in pairs.items()}
        own = [row for row in self.world.pathways if {row["from_stop_id"], row["to_stop_id"]} & set(self.nodes(stop))]
        only_steps = own and all(map(self.has_steps, own)) and self.world.rows[stop]["wheelchair_boarding"] != 1
        return {} if self.wheelchair and only_steps else {stop: 0}

    def outside(self, one, other, radius):
        metres = great_circle(one, other)
        return math.ceil(metres * self.options["detour"] / self.options["walk_speed"]) if metres <= radius else INF

    def between_stops(self, one, other, radius):
        if one == other:
            return 0
        times = [self.inside(one, other, self.wheelchair, False)]
        are_joined = self.inside(one, other, False, True) < INF
        has_entrance = any("door" in door for door in self.doors(one, True))
        if are_joined and not has_entrance and self.inside(one, other, False, False) == INF:
            times.append(self.inside(one, other, self.wheelchair, True))
        for (door, before), (other_door, after) in product(
            self.doors(one, True).items(), self.doors(other, False).items()
        ):
            if not (are_joined and door == one and other_door == other):
                times.append(before + self.outside(self.place(door), self.place(other_door), radius) + after)
        return min(times)

    def step(self, one, other, floor=0, slack=0):
        rule = self.world.rules.get((one, other))
        is_listed = one[0] == other[0] or rule is not None
        seconds = self.between_stops(one, other, INF if is_listed else self.options["walk_radius"] or -1)
        return slack + (rule if rule and seconds < INF else max(seconds, floor))

    def at_end(self, end, stop, leaving, reach=1):
        """The walk from an origin to a stop, or with `leaving` from a stop to a target."""
        if isinstance(end, tuple):
            radius = reach * self.options["access_radius"]
            doors = self.doors(stop, leaving).items()
            return min((self.outside(end, self.place(door), radius) + inside for door, inside in doors), default=INF)
        if stop[0] == end:
            return 0
        return min(self.step(stop, own) if leaving else self.step(own, stop) for own in self.stops_of(end))

    def stops_of(self, station):
        return [stop for stop in self.world.stops if stop[0] == station]

    def on_foot(self, origin, target):
        if isinstance(target, str):
            return min(self.at_end(origin, stop, False, 2) for stop in self.stops_of(target))
        if isinstance(origin, str):
            return min(self.at_end(target, stop, True, 2) for stop in self.stops_of(origin))
        return self.outside(origin, target, 2 * self.options["access_radius"])

    def arrival(self, origin, target, time=0):
        ready = {stop: time + self.at_end(origin, stop, False) for stop in self.world.stops}
        best = time + self.on_foot(origin, target)
        change = self.options["min_transfer"], self.options["transfer_slack"]
        for one, start, other, end in sorted(self.world.rides, key=lambda ride: ride[1]):
            if ready[one] <= 60 * start:
                best = min(best, 60 * end + self.at_end(target, other, True))
                ready = {stop: min(ready[stop], 60 * end + self.step(other, stop, *change)) for stop in ready}
        return best
