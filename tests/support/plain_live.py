"""docs/live-rules.md as slow, plain Python. It shares nothing with the solver.

Messages are GTFS-Realtime as dicts with the names of the specification, or plain updates.
"""

import copy
from collections import defaultdict
from dataclasses import replace
from datetime import datetime
from functools import cache

from tests.support.plain_feed import Call, seconds
from tests.support.plain_live_matching import CANCELLING, Matching
from tests.support.plain_live_runs import Run, date_of, planned_runs, service_start
from tests.support.plain_live_times import EVENTS, Forecast, events_of, given_times, raised, unix_time

_ADDING = ("ADDED", "NEW")
_WHEELCHAIR = {"UNKNOWN": "0", "WHEELCHAIR_ACCESSIBLE": "1", "WHEELCHAIR_INACCESSIBLE": "2"}


class PlainLive:
    """A PlainFeed under live data. Here each run stands in for a trip, whose times count from 0."""

    def __init__(self, plan, days, sources, run_keys=None):
        """`sources` has messages by name. `run_keys` has the key of each run that a plain update names."""
        self.plan = plan
        self.stops, self.station, self.walk = plan.stops, plan.station, plan.walk
        self._rules = copy.copy(plan)
        self._rules.trips = dict(plan.trips)
        self.change = cache(self._change)
        self.planned = planned_runs(plan, days)
        self.all_runs = dict(self.planned)
        self.ignored = dict.fromkeys(sources, 0)
        messages = {name: sources[name] for name in sorted(sources) if "entity" in sources[name]}
        for name, message in messages.items():
            self._apply_message(name, message)
        for message in messages.values():
            for entity in message["entity"]:
                self._modify(entity.get("trip_modifications", {}))
        for name in sorted(sources.keys() - messages.keys()):
            for key, update in {run_keys[update["run"]]: update for update in sources[name]["updates"]}.items():
                self.all_runs[key] = self._plainly_updated(self.all_runs[key], update)
        self._pass_delays_on()

    # What the brute force asks of a feed.

    def runs(self, days):
        return [(run, 0) for run in self.all_runs.values() if run.can_be_ridden]

    def trips_with_id(self, trip):
        return [run for run, _ in self.runs(None) if run.trip == trip]

    def runs_near(self, run, moment):
        return [0]

    def calls(self, run):
        return run.calls

    def row(self, run):
        return run.row

    def shown(self, run, position):
        return run.trip, run.calls[position].stop

    def _change(self, one, run, other, next_run, *options):
        return self._rules.change(one, self._ruled_as(run, one), other, self._ruled_as(next_run, other), *options)

    def _ruled_as(self, run, stop):
        """The trip whose transfer rules hold for a run at a stop. One that no rule names has those of its route."""
        if run.has_trip_rules and any(call.stop == stop for call in self.plan.calls(run.trip)):
            return run.trip
        name = f"any trip of {run.row['route_id']}"
        self._rules.trips[name] = run.row
        return name

    def goes_on_as(self, run, _):
        return [(other, 0) for other in self._onward(run) if other.calls[0].departure >= run.calls[-1].arrival]

    def _onward(self, run):
        if run.zero is None or not run.can_be_ridden:
            return []
        following = [
            self.all_runs[trip, zero + self.plan.calls(trip)[0].departure]
            for trip, zero in self.plan.goes_on_as(run.trip, run.zero)
        ]
        return [other for other in following if other.can_be_ridden and other.zero is not None]

    def _pass_delays_on(self):
        unpredicted = {key for key, run in self.all_runs.items() if run.delays[1] is None}
        waiting = list(self.all_runs)
        while waiting:
            run = self.all_runs[waiting.pop()]
            for other in self._onward(run):
                delay = run.calls[-1].arrival - other.start
                if other.key in unpredicted and delay > max(0, other.forecast.delay or 0):
                    forecast = other.forecast._replace(delay=delay)
                    self.all_runs[other.key] = replace(other, state="updated", forecast=forecast)
                    waiting.append(other.key)

    # GTFS-Realtime.

    def _apply_message(self, name, message):
        matching = Matching(self.plan, list(self.planned.values()), unix_time(message["header"]["timestamp"]))
        updates = [entity["trip_update"] for entity in message["entity"] if "trip_update" in entity]
        duplicates = [update for update in updates if _relationship(update) == "DUPLICATED"]
        twins = {one.get(part, {}).get("trip_id") for one in duplicates for part in ("trip", "trip_properties")}
        named_by_own_id = set()
        for update in updates:
            is_twin = _relationship(update) in _ADDING and update["trip"]["trip_id"] in twins
            run = self._outcome(update, matching)
            if is_twin and (run or update["trip"]["trip_id"] in self.plan.trips):
                continue
            if run is None or run.moves_too_far:
                self.ignored[name] += 1
            elif update["trip"].get("trip_id") == run.trip:
                named_by_own_id.add(run.key)
                self.all_runs[run.key] = run
            elif run.key not in named_by_own_id:
                self.all_runs[run.key] = run

    def _outcome(self, update, matching):
        """The run that a trip update is about, in its new state, or None if it is ignored."""
        about, relationship = update["trip"], _relationship(update)
        if relationship in _ADDING:
            row = defaultdict(str, route_id=about.get("route_id", ""))
            added = Run((about["trip_id"],), about["trip_id"], row, None, [], has_trip_rules=False)
            return None if about["trip_id"] in self.plan.trips else self._listed(added, update, matching)
        run = self._duplicate(update) if relationship == "DUPLICATED" else matching.run_meant(update)
        if run is None or (relationship == "UNSCHEDULED" and not self.plan.has_frequencies(run.trip)):
            return None
        if relationship in CANCELLING:
            return replace(run, state=CANCELLING[relationship])
        if relationship == "REPLACEMENT":
            return self._listed(run, update, matching)
        run = _updated(run, update, matching.calls_meant(update, run), matching)
        return run if run.has_trip_rules else replace(run, trip=run.key[0])

    def _duplicate(self, update):
        about = update["trip"] | update.get("trip_properties", {})
        original = next((run for run in self.planned.values() if run.trip == update["trip"]["trip_id"]), None)
        if original is None or "start_date" not in about or "start_time" not in about:
            return None
        day = date_of(about["start_date"])
        start = service_start(self.plan, day) + seconds(about["start_time"])
        key = (about["trip_id"], start, "duplicate") if about["trip_id"] == original.trip else (about["trip_id"],)
        return replace(original.moved(key, day, start), has_trip_rules=False)

    def _listed(self, run, update, matching):
        """With the calls that the update lists."""
        stop_updates, plan = [], []
        for stop in update.get("stop_time_update", []):
            scheduled, times = (
                [time for name in EVENTS if (time := unix_time(stop.get(name, {}).get(part, 0)))]
                for part in ("scheduled_time", "time")
            )
            times = scheduled or (times if stop.get("schedule_relationship") != "SKIPPED" else [])
            if times and stop.get("stop_id") in self.stops:
                stop_updates.append(stop)
                plan += times[0], times[-1]
        if len(stop_updates) < 2:
            return None
        plan = raised(plan)
        calls = [Call(stop["stop_id"], *plan[2 * at : 2 * at + 2], True, True) for at, stop in enumerate(stop_updates)]
        day = run.day or datetime.fromtimestamp(calls[0].departure, self.plan.zone).date()
        run = replace(run, day=day, planned=calls, zero=None, is_listed=True)
        return _updated(run, update, list(enumerate(stop_updates)), matching)

    def _modify(self, modifications):
        trips = [trip for selected in modifications.get("selected_trips", []) for trip in selected["trip_ids"]]
        for run in list(self.all_runs.values()):
            if run.trip not in trips or run.zero is None or f"{run.day:%Y%m%d}" not in modifications["service_dates"]:
                continue
            sequences, plan = self.plan.sequences(run.trip), events_of(run.planned)
            skipped, given, delay = set(run.skipped), {}, 0
            for modification in modifications["modifications"]:
                first, last = (modification[f"{end}_stop_selector"]["stop_sequence"] for end in ("start", "end"))
                skipped |= set(range(sequences.index(first), sequences.index(last) + 1))
                delay += modification.get("propagated_modification_delay", 0)
                if modification.get("propagated_modification_delay"):
                    given |= {event: plan[event] + delay for event in range(2 * sequences.index(last) + 2, len(plan))}
            if run.state == "planned":
                run = replace(run, state="updated", forecast=Forecast(given=given))
            self.all_runs[run.key] = replace(run, skipped=frozenset(skipped))

    # Plain updates.

    def _plainly_updated(self, run, update):
        if not run.can_be_ridden:
            return run
        if update.get("cancelled"):
            return replace(run, state="cancelled")
        stations, forecast = [self.station[call.stop] for call in run.planned], run.forecast
        if "from" in update:
            position = stations.index(update["from"])
            forecast = Forecast(given={2 * position + 1: run.planned[position].departure + update["delay"]})
        elif "delay" in update:
            forecast = Forecast(update["delay"])
        skipped = {position for position, station in enumerate(stations) if station in update.get("skip", [])}
        return replace(run, state="updated", forecast=forecast, skipped=run.skipped | skipped)


def _relationship(update):
    return update["trip"].get("schedule_relationship", "SCHEDULED")


def _updated(run, update, matched, matching):
    """`matched` has pairs of a position and a stop update. Of several for one call, the last has its times."""
    given, changes, marked = {}, defaultdict(dict), defaultdict(set)
    for position, stop in dict(matched).items():
        given |= {2 * position + event: time for event, time in given_times(stop, run.planned[position]).items()}
        marked[stop.get("schedule_relationship")].add(position)
    for position, stop in matched:
        properties = stop.get("stop_time_properties", {})
        if platform := matching.platform(stop, run.planned[position].stop):
            changes[position]["stop"] = platform
        for field, name in ("boards", "pickup_type"), ("alights", "drop_off_type"):
            if name in properties:
                changes[position][field] = properties[name] != "NONE"
    row = copy.copy(run.row)
    if access := _WHEELCHAIR.get(update.get("vehicle", {}).get("wheelchair_accessible")):
        row["wheelchair_accessible"] = access
    forecast = Forecast(update.get("delay"), given, frozenset(marked["NO_DATA"]))
    return replace(
        run, state="updated", row=row, forecast=forecast, changes=changes, skipped=frozenset(marked["SKIPPED"])
    )
