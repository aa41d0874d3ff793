"""The rules of live data as slow, plain Python. It shares nothing with the solver.

Messages are GTFS-Realtime as dicts with the names of the specification, or plain updates.
"""

import copy
from dataclasses import dataclass, field, replace
from datetime import datetime, time, timedelta
from functools import cache

from tests.support.plain_feed import Call, seconds

HALF_DAY = 12 * 3600
EVENTS = ("arrival", "departure")


@dataclass(eq=False)
class Run:
    trip: str
    day: object
    calls: list  # at the planned stops, with the times to expect in Unix seconds
    planned: list
    zero: int | None = None  # as PlainFeed has it, if the run is that of the plan and so may continue
    state: str = "planned"  # or updated, cancelled, deleted
    platforms: dict = field(default_factory=dict)  # by position, the stop that is shown instead

    @property
    def key(self):
        return self.trip, self.planned[0].departure

    @property
    def can_be_ridden(self):
        return self.state in ("planned", "updated")


class PlainLive:
    """A PlainFeed under live data. Here each run stands in for a trip, whose times count from 0."""

    def __init__(self, plan, days, sources, run_keys=None):
        """`sources` has messages by name. `run_keys` has the key of each run that a plain update names."""
        self.plan = copy.copy(plan)
        self.plan.trips = dict(plan.trips)
        self.stops, self.station, self.walk = plan.stops, plan.station, plan.walk
        self._change = cache(self.plan.change)
        self._planned_trips = plan.trips
        self.planned = planned_runs(plan, days)
        self.all_runs = dict(self.planned)
        self.ignored = dict.fromkeys(sources, 0)
        for name in sorted(sources, key=lambda name: ("updates" in sources[name], name)):
            if "updates" in sources[name]:
                for update in sources[name]["updates"]:
                    key = run_keys[update["run"]]
                    self.all_runs[key] = self._plainly_updated(self.planned[key], update)
            else:
                self._apply_message(name, sources[name])

    # What the brute force asks of a feed.

    def runs(self, days):
        return [(run, 0) for run in self.all_runs.values() if run.can_be_ridden]

    def trips_with_id(self, trip):
        return [run for run, _ in self.runs(None) if run.trip == trip]

    def runs_near(self, run, moment):
        return [0]

    def calls(self, run):
        return run.calls

    def shown(self, run, position):
        return run.trip, run.platforms.get(position, run.calls[position].stop)

    def change(self, one, run, other, next_run, *options):
        return self._change(one, getattr(run, "trip", run), other, getattr(next_run, "trip", next_run), *options)

    def goes_on_as(self, run, _):
        if run.zero is None:
            return []
        following = [
            self.all_runs[trip, zero + self.plan.calls(trip)[0].departure]
            for trip, zero in self.plan.goes_on_as(run.trip, run.zero)
        ]
        return [
            (other, 0)
            for other in following
            if other.can_be_ridden and other.zero is not None and other.calls[0].departure >= run.calls[-1].arrival
        ]

    # Which run.

    def _apply_message(self, name, message):
        start_times = {}  # by run, the first that picked it
        for entity in message["entity"]:
            outcome = self._outcome(entity["trip_update"], int(message["header"]["timestamp"]), start_times)
            if outcome is None:
                self.ignored[name] += 1
            else:
                key, run = outcome
                self.all_runs[key] = run

    def _outcome(self, update, now, start_times):
        """The key and the new state of the run that a trip update is about, or None if it is ignored."""
        about = update["trip"]
        relationship = about.get("schedule_relationship", "SCHEDULED")
        if relationship in ("ADDED", "NEW"):
            return self._added(update)
        run = self._run_named(about, now)
        if run is None:
            return None
        has_frequencies = self.plan.has_frequencies(run.trip)
        if relationship in ("CANCELED", "DELETED"):
            return run.key, replace(run, state="cancelled" if relationship == "CANCELED" else "deleted")
        if relationship == "REPLACEMENT":
            calls = self._listed_calls(update)
            return (run.key, Run(run.trip, run.day, calls, run.planned, state="updated")) if calls else None
        if relationship == "DUPLICATED":
            return self._duplicated(run, update)
        if relationship == "UNSCHEDULED" and not has_frequencies:
            return None
        if has_frequencies and start_times.setdefault(run.key, about["start_time"]) != about["start_time"]:
            second = self._moved(run, run.trip, run.day, about["start_time"])
            return (*second.key, "second"), self._updated(second, update)
        day_before = self.planned.get((run.trip, run.key[1] - self._start_of(run.day) + self._start_of(run.day, -1)))
        for candidate in filter(None, (run, day_before)):
            updated = self._updated(candidate, update)
            pairs = zip(updated.calls, updated.planned, strict=True)
            if all(abs(call.departure - planned.departure) <= HALF_DAY for call, planned in pairs):
                return candidate.key, updated
        return None

    def _run_named(self, about, now):
        runs = list(self.planned.values())
        if "start_date" in about:
            runs = [run for run in runs if f"{run.day:%Y%m%d}" == about["start_date"]]

        def from_start_time(run):
            return abs(run.key[1] - self._start_of(run.day) - seconds(about["start_time"]))

        def from_now(run):
            return max(run.calls[0].departure - now, now - run.calls[-1].arrival, 0)

        if "trip_id" not in about:
            line = about["route_id"], str(about["direction_id"])
            rows = self.plan.trips
            runs = [run for run in runs if (rows[run.trip]["route_id"], rows[run.trip]["direction_id"]) == line]
            runs = [run for run in runs if from_start_time(run) == 0]
            return runs[0] if len(runs) == 1 else None
        runs = [run for run in runs if run.trip == about["trip_id"]]
        if "start_date" not in about:
            return min((run for run in runs if from_now(run) <= HALF_DAY), key=from_now, default=None)
        if self.plan.has_frequencies(about["trip_id"]):
            return min(runs, key=from_start_time, default=None)
        return runs[0] if runs else None

    def _start_of(self, day, days_later=0):
        return int(datetime.combine(day + timedelta(days_later), time(12), self.plan.zone).timestamp()) - HALF_DAY

    # Runs of their own.

    def _added(self, update):
        about, calls = update["trip"], self._listed_calls(update)
        if about["trip_id"] in self._planned_trips or not calls:
            return None
        self.plan.trips[about["trip_id"]] = {"route_id": about.get("route_id"), "direction_id": ""}
        day = datetime.fromtimestamp(calls[0].departure, self.plan.zone).date()
        return (about["trip_id"], day), Run(about["trip_id"], day, calls, calls, state="updated")

    def _listed_calls(self, update):
        calls = []
        for stop in update.get("stop_time_update", []):
            times = [int(stop[event]["time"]) for event in EVENTS if "time" in stop.get(event, {})]
            if times and stop.get("stop_id") in self.stops and stop.get("schedule_relationship") != "SKIPPED":
                calls.append(Call(stop["stop_id"], times[0], times[-1], True, True))
        return _never_backwards(calls) if len(calls) >= 2 else None

    def _duplicated(self, run, update):
        given = update.get("trip_properties")
        if not given:
            return None
        self.plan.trips[given["trip_id"]] = self.plan.trips[run.trip]
        day = datetime.strptime(given["start_date"], "%Y%m%d").date()
        updated = self._updated(self._moved(run, run.trip, day, given["start_time"]), update)
        return (given["trip_id"], day), replace(updated, trip=given["trip_id"])

    def _moved(self, run, trip, day, start_time):
        calls = _later(run.planned, self._start_of(day) + seconds(start_time) - run.planned[0].departure)
        return Run(trip, day, calls, calls)

    # Which call, and its times.

    def _updated(self, run, update):
        matched = self._matched(run, update.get("stop_time_update", []))
        given, platforms, skipped, without_data = {}, {}, set(), set()
        for position, stop in matched.items():
            planned = run.planned[position]
            named = stop.get("stop_time_properties", {}).get("assigned_stop_id", stop.get("stop_id"))
            if self.station.get(named) == self.station[planned.stop]:
                platforms[position] = named
            if stop.get("schedule_relationship") == "SKIPPED":
                skipped.add(position)
            elif stop.get("schedule_relationship") == "NO_DATA":
                without_data.add(position)
            else:
                for name in EVENTS:
                    event = stop.get(name, {})
                    if "time" in event:
                        given[position, name] = int(event["time"]) - getattr(planned, name)
                    elif "delay" in event:
                        given[position, name] = event["delay"]
        calls = _predicted(run.planned, update.get("delay", 0), given, without_data)
        return replace(run, calls=_skipping(calls, skipped), platforms=platforms, state="updated")

    def _matched(self, run, stop_updates):
        sequences, matched, last = self.plan.sequences(run.trip), {}, -1
        stations = [self.station[call.stop] for call in run.planned]
        for stop in stop_updates:
            station = self.station.get(stop.get("stop_id"), stop.get("stop_id"))
            numbered = [
                position
                for position, sequence in enumerate(sequences)
                if sequence == stop.get("stop_sequence") and station in (None, stations[position])
            ]
            later = [position for position in range(last + 1, len(stations)) if stations[position] == station]
            if numbered or later:
                last = (numbered or later)[0]
                matched[last] = stop
        return matched

    def _plainly_updated(self, run, update):
        if update.get("cancelled"):
            return replace(run, state="cancelled")
        stations, delay = [self.station[call.stop] for call in run.planned], update.get("delay", 0)
        if "from" in update:
            calls = _predicted(run.planned, 0, {(stations.index(update["from"]), "departure"): delay})
        else:
            calls = _later(run.planned, delay)
        skipped = {position for position, station in enumerate(stations) if station in update.get("skip", [])}
        return replace(run, calls=_skipping(calls, skipped), state="updated")


def planned_runs(plan, days):
    """By key."""
    runs = [
        Run(trip, day, calls, calls, zero)
        for trip in plan.trips
        for day in days
        for zero in plan.runs_on(trip, day)
        for calls in [_later(plan.calls(trip), zero)]
    ]
    return {run.key: run for run in runs}


def _predicted(planned, carried, given, without_data=()):
    """`given` has delays by position and event, in the order of travel."""
    calls = []
    for position, call in enumerate(planned):
        if position in without_data:
            carried = 0
        arrival_delay = given.get((position, "arrival"))
        departure_delay = given.get((position, "departure"), carried if arrival_delay is None else arrival_delay)
        departure = call.departure + departure_delay
        arrival = min(call.arrival + carried, departure) if arrival_delay is None else call.arrival + arrival_delay
        calls.append(call._replace(arrival=arrival, departure=departure))
        carried = departure_delay
    if given:
        (position, name), delay = next(iter(given.items()))
        if position > 0 and getattr(calls[position], name) < calls[position - 1].departure:
            calls[:position] = _later(planned[:position], delay)
    first, *others = _never_backwards(calls)
    # The limit on departures bounds every arrival but the first.
    return [first._replace(arrival=max(first.arrival, planned[0].arrival - HALF_DAY)), *others]


def _never_backwards(calls):
    raised = []
    for call in calls:
        arrival = max(call.arrival, raised[-1].departure) if raised else call.arrival
        raised.append(call._replace(arrival=arrival, departure=max(arrival, call.departure)))
    return raised


def _later(calls, delay):
    return [call._replace(arrival=call.arrival + delay, departure=call.departure + delay) for call in calls]


def _skipping(calls, skipped):
    return [call._replace(boards=False, alights=False) if at in skipped else call for at, call in enumerate(calls)]
