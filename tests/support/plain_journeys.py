"""Every journey of a small feed by brute force, and a check that a journey's legs can be travelled."""

import math
from collections import defaultdict
from datetime import datetime
from functools import cache
from itertools import pairwise


def moment(text):
    return int(datetime.fromisoformat(text).timestamp())


class AllJourneys:
    """`rides[origin, target]` is a set of (departure, arrival, rides), and `walks` has seconds."""

    def __init__(self, feed, days, min_transfer, walk_radius):
        change = cache(lambda *ends: feed.change(*ends, min_transfer, walk_radius))
        self.stations = sorted(set(feed.station.values()))
        walks = {(one, other): feed.walk(one, other, walk_radius) for one in feed.stops for other in feed.stops}
        into, out_of, self.walks = (defaultdict(lambda: math.inf) for _ in range(3))
        for (one, other), length in walks.items():
            origin, target = feed.station[one], feed.station[other]
            for table, key in (into, (origin, other)), (out_of, (one, target)), (self.walks, (origin, target)):
                table[key] = min(table[key], length)
        runs = feed.runs(days)
        calls = [(trip, zero, at, call) for trip, zero in runs for at, call in enumerate(feed.calls(trip))]
        self.boardings = [c for c in calls if c[3].boards and c[2] < len(feed.calls(c[0])) - 1]

        def exits(trip, zero, at, _):
            """Where a ride from that call can end, also after staying seated."""
            parts = [(trip, zero, at)]
            for part in parts:
                parts += {(*run, 0) for run in feed.goes_on_as(*part[:2])} - set(parts)
            calls = ((trip, zero, call) for trip, zero, at in parts for call in feed.calls(trip)[at + 1 :])
            return {(trip, zero + call.arrival, call.stop) for trip, zero, call in calls if call.alights}

        @cache
        def next_exits(trip, time, stop):
            caught = [b for b in self.boardings if time + change(stop, trip, b[3].stop, b[0]) <= b[1] + b[3].departure]
            return set().union(*(exits(*boarding) for boarding in caught))

        self.rides = defaultdict(set)
        for boarding in self.boardings:
            seen, frontier, count, best = set(), exits(*boarding), 1, {}
            while frontier:
                for target in self.stations:
                    arrival = min(time + out_of[stop, target] for _, time, stop in frontier)
                    best[target, count] = arrival
                seen |= frontier
                frontier, count = set().union(*(next_exits(*end) for end in frontier)) - seen, count + 1
            for origin in self.stations:
                departure = boarding[1] + boarding[3].departure - into[origin, boarding[3].stop]
                for (target, count), arrival in best.items():
                    if arrival - departure < math.inf:
                        self.rides[origin, target].add((departure, arrival, count))

    def best(self, origin, target, time, reach, most_rides=math.inf, arrive_by=False):
        """What `journeys` should answer without `count`."""
        sign = -1 if arrive_by else 1
        start, found, listed = sign * time, self.rides[origin, target], []
        found = {(-arrival, -departure, n) for departure, arrival, n in found} if arrive_by else set(found)
        found.add((start, start + self.walks[origin, target], 0))
        for arrival, rides, latest in sorted((a, n, -d) for d, a, n in found if d >= start and a <= start + reach):
            if rides <= most_rides and all(rides < other[2] for other in listed):
                listed.append((-arrival, latest, rides) if arrive_by else (-latest, arrival, rides))
        return listed

    def travel_time(self, origin, target, time, reach):
        best = self.best(origin, target, time, reach)
        return best[0][1] - time if best else None

    def unbeaten(self, origin, target, reach, most_rides=math.inf):
        found = [j for j in self.rides[origin, target] if j[2] <= most_rides and j[1] - j[0] <= reach]
        return sorted(
            j for j in found if not any(o != j and o[0] >= j[0] and o[1] <= j[1] and o[2] <= j[2] for o in found)
        )


def outline(journey):
    return (
        moment(journey["departure"]),
        moment(journey["arrival"]),
        sum(leg["mode"] == "ride" for leg in journey["legs"]),
    )


def check_legs(feed, journey, origin, target, min_transfer, walk_radius):
    """Each ride is in the feed, and each walk and change has the time that it needs."""
    legs, (departure, arrival, count) = journey["legs"], outline(journey)
    assert (journey["duration"], journey["transfers"]) == (arrival - departure, max(0, count - 1))
    places = [origin, *(leg[end]["station"] for leg in legs for end in ("from", "to")), target]
    assert places[::2] == places[1::2]
    times = [departure, *(moment(leg[end]) for leg in legs for end in ("departure", "arrival")), arrival]
    assert times == sorted(times) and times[0] == times[1] and times[-2] == times[-1]
    assert not any(one["mode"] == other["mode"] == "walk" for one, other in pairwise(legs))
    for leg in legs[:1] + legs[-1:]:
        if leg["mode"] == "walk":
            taken = moment(leg["arrival"]) - moment(leg["departure"])
            assert taken == feed.walk(leg["from"]["stop"], leg["to"]["stop"], walk_radius)
    rides = [leg for leg in legs if leg["mode"] == "ride"]
    for ride in rides:
        _check_ride(feed, ride)
    for one, other in pairwise(rides):
        ends = one["to"]["stop"], (one["parts"] or [one])[-1]["trip"], other["from"]["stop"], other["trip"]
        assert moment(one["arrival"]) + feed.change(*ends, min_transfer, walk_radius) <= moment(other["departure"])


def _check_ride(feed, ride):
    parts = ride["parts"] or [ride]
    last = len(parts) - 1
    runs = [_runs_of(feed, part, boards=at == 0, alights=at == last) for at, part in enumerate(parts)]
    assert all(runs) and len(ride["parts"]) != 1
    for one, other in pairwise(runs):
        assert any(onward in other for run in one for onward in feed.goes_on_as(*run))
    assert all(ride[name] == parts[0][name] for name in ("from", "departure", "trip", "run", "train", "headsign"))
    assert all(ride[name] == parts[-1][name] for name in ("to", "arrival"))
    through = _stops_of(parts[0])
    for part in parts[1:]:
        through += _stops_of(part)[part["from"]["stop"] == through[-1] :]
    assert _stops_of(ride) == through


def _stops_of(ride):
    return [place["stop"] for place in (ride["from"], *ride["stops"], ride["to"])]


def _runs_of(feed, part, boards, alights):
    """Those that make these calls. Who neither boards nor alights is aboard from the first call, or to the last."""
    return {
        run for trip in feed.trips_with_id(part["trip"]) for run in _runs_of_trip(feed, trip, part, boards, alights)
    }


def _runs_of_trip(feed, trip, part, boards, alights):
    calls, stops = feed.calls(trip), _stops_of(part)
    departure, arrival = moment(part["departure"]), moment(part["arrival"])
    zeros = set(feed.runs_near(trip, departure))
    return {
        (trip, departure - made[0].departure)
        for at in range(len(calls))
        for made in [calls[at : at + len(stops)]]
        if [call.stop for call in made] == stops
        and (made[0].boards if boards else at == 0)
        and (made[-1].alights if alights else at + len(stops) == len(calls))
        and departure - made[0].departure == arrival - made[-1].arrival in zeros
    }
