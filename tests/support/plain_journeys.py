"""Every journey of a small feed by brute force, and a check that a journey's legs can be travelled."""

import math
from collections import defaultdict
from datetime import datetime
from functools import cache
from itertools import combinations, pairwise, product


def moment(text):
    return int(datetime.fromisoformat(text).timestamp())


class AllJourneys:
    """`rides[origin, target]` is a set of (departure, arrival, rides), and `walks` has seconds.

    `points` is a PlainPoints, whose names are further origins and targets. `via` lists stations.
    """

    def __init__(self, feed, days, min_transfer, walk_radius, transfer_slack=0, points=None, via=(), via_stay=0):
        change = cache(lambda *ends: feed.change(*ends, min_transfer, walk_radius) + transfer_slack)
        self.stations = sorted(set(feed.station.values()))
        walks = {(one, other): feed.walk(one, other, walk_radius) for one in feed.stops for other in feed.stops}
        into, out_of, self.walks = (defaultdict(lambda: math.inf) for _ in range(3))
        for (one, other), length in walks.items():
            origin, target = feed.station[one], feed.station[other]
            for table, key in (into, (origin, other)), (out_of, (one, target)), (self.walks, (origin, target)):
                table[key] = min(table[key], length)
        self.places = self.stations + (points.names if points else [])
        for (point, stop), length in points.to_stops.items() if points else ():
            into[point, stop] = out_of[stop, point] = length
        self.walks |= points.whole_walks if points else {}
        if via:
            self.walks.clear()
        runs = feed.runs(days)
        calls = [(trip, zero, at, call) for trip, zero in runs for at, call in enumerate(feed.calls(trip))]
        self.boardings = [c for c in calls if c[3].boards and c[2] < len(feed.calls(c[0])) - 1]

        def is_next_via(stop, passed):
            return passed < len(via) and feed.station[stop] == via[passed]

        @cache
        def exits(trip, zero, at, passed):
            """Where a ride from that call can end, also after staying seated, with the vias passed by then."""
            parts, found = [(trip, zero, at, passed)], set()
            for trip, zero, at, passed in parts:
                calls = feed.calls(trip)
                for position, call in list(enumerate(calls))[at:]:
                    is_served = (call.boards and position < len(calls) - 1) or (call.alights and position > 0)
                    passed += not via_stay and is_served and is_next_via(call.stop, passed)
                    if call.alights and position > at:
                        found.add((trip, zero + call.arrival, call.stop, passed))
                parts += {(*run, 0, passed) for run in feed.goes_on_as(trip, zero)} - set(parts)
            return found

        @cache
        def next_exits(trip, time, stop, passed):
            found = set()
            for other, zero, at, call in self.boardings:
                wait = zero + call.departure - time
                if change(stop, trip, call.stop, other) <= wait:
                    stayed = 0 < via_stay <= wait and is_next_via(stop, passed) and is_next_via(call.stop, passed)
                    found |= exits(other, zero, at, passed + stayed)
            return found

        def arrivals(trip, zero, at):
            """From aboard at that call, by target and number of rides."""
            seen, frontier, count, best = set(), exits(trip, zero, at, 0), 1, {}
            while frontier:
                done = [(time, stop) for _, time, stop, passed in frontier if passed == len(via)]
                for target in self.places:
                    best[target, count] = min((time + out_of[stop, target] for time, stop in done), default=math.inf)
                seen |= frontier
                frontier, count = set().union(*(next_exits(*end) for end in frontier)) - seen, count + 1
            return best

        self.arrivals_from_aboard = arrivals
        self.rides = defaultdict(set)
        for boarding in self.boardings:
            best = arrivals(*boarding[:3])
            for origin in self.places:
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

    def travel_time(self, origin, target, time, reach, most_rides=math.inf):
        best = self.best(origin, target, time, reach, most_rides)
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


def check_legs(feed, journey, origin, target, min_transfer, walk_radius, transfer_slack=0):
    """Each ride is in the feed, and each walk and change has the time that it needs."""
    legs, (departure, arrival, count) = journey["legs"], outline(journey)
    assert (journey["duration"], journey["transfers"]) == (arrival - departure, max(0, count - 1))
    places = [origin, *(leg[end]["station"] or leg[end]["name"] for leg in legs for end in ("from", "to")), target]
    assert places[::2] == places[1::2]
    times = [departure, *(moment(leg[end]) for leg in legs for end in ("departure", "arrival")), arrival]
    assert times == sorted(times) and times[0] == times[1] and times[-2] == times[-1]
    assert not any(one["mode"] == other["mode"] == "walk" for one, other in pairwise(legs))
    for leg in legs[:1] + legs[-1:]:
        if leg["mode"] == "walk" and leg["from"]["stop"] and leg["to"]["stop"]:
            taken = moment(leg["arrival"]) - moment(leg["departure"])
            assert taken == feed.walk(leg["from"]["stop"], leg["to"]["stop"], walk_radius)
    rides = [leg for leg in legs if leg["mode"] == "ride"]
    checked = [(ride, runs_of_ride(feed, ride)) for ride in rides]
    assert not rides or rides[0]["transfer"] is None
    for (one, runs), (other, next_runs) in pairwise(checked):
        needed = min(
            feed.change(one["to"]["stop"], trip, other["from"]["stop"], next_trip, min_transfer, walk_radius)
            for (trip, _), (next_trip, _) in product(runs[-1], next_runs[0])
        )
        assert moment(one["arrival"]) + needed + transfer_slack <= moment(other["departure"])
        assert other["transfer"]["available"] == moment(other["departure"]) - moment(one["arrival"])
        assert needed + transfer_slack <= other["transfer"]["needed"] <= other["transfer"]["available"]
        assert other["transfer"]["needed"] == needed + transfer_slack or len(runs[-1]) * len(next_runs[0]) > 1


def runs_of_ride(feed, ride):
    """For each part of a ride, the runs that it may be on."""
    parts = ride["parts"] or [ride]
    last = len(parts) - 1
    runs = [_runs_of(feed, part, boards=at == 0, alights=at == last) for at, part in enumerate(parts)]
    assert all(runs) and len(ride["parts"]) != 1
    for one, other in pairwise(runs):
        assert any(onward in other for run in one for onward in feed.goes_on_as(*run))
    assert all(ride[name] == parts[0][name] for name in ("from", "departure", "trip", "run", "train", "headsign"))
    assert all(ride[name] == parts[-1][name] for name in ("to", "arrival"))
    through = _shown_stops_of(parts[0])
    for stops in map(_shown_stops_of, parts[1:]):
        through += stops[stops[0] == through[-1] :]
    # Where one part meets the next, the train may or may not stop.
    within_parts = [call["stop"] for part in parts for call in part["stops"]]
    assert _is_subsequence(within_parts, _shown_stops_of(ride)) and _is_subsequence(_shown_stops_of(ride), through)
    assert all(call["boards"] or call["alights"] or call["cancelled"] for call in ride["stops"])
    return runs


def _is_subsequence(some, everything):
    rest = iter(everything)
    return all(item in rest for item in some)


def _shown_stops_of(ride):
    return [place["stop"] for place in (ride["from"], *ride["stops"], ride["to"])]


def _stops_of(ride):
    served = (call for call in ride["stops"] if not call["cancelled"])
    return [place["stop"] for place in (ride["from"], *served, ride["to"])]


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
        (trip, departure - first.departure)
        for (start, first), (end, last) in combinations(enumerate(calls), 2)
        if departure - first.departure == arrival - last.arrival in zeros
        and (first.stop, last.stop) == (stops[0], stops[-1])
        # A stop that a filter bars is still shown.
        and _is_subsequence([call.stop for call in calls[start + 1 : end] if call.boards or call.alights], stops[1:-1])
        and _is_subsequence(stops, [call.stop for call in calls[start : end + 1]])
        and (first.boards if boards else start == 0)
        and (last.alights if alights else end == len(calls) - 1)
    }


def walk_pages(ask, first, items):
    """The items of every page, earliest first."""
    pages = [first]
    for side, end in ("earlier", 0), ("later", -1):
        while pages[end][side] is not None:
            pages.insert(0 if end == 0 else len(pages), ask(pages[end][side]))
            assert len(pages) < 2000
    return [page[items] for page in pages]
