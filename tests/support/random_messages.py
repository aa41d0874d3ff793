"""Seeded random live data for the small random feeds."""

from datetime import UTC, datetime

from tests.support.live_messages import DAYS, MIDNIGHT, encoded, message, run_of, whole_board
from tests.support.plain_journeys import moment
from tests.support.plain_live import PlainLive
from tests.support.plain_live_runs import planned_runs
from tests.support.plain_live_times import EVENTS

_DELAYS = [0, 1, 60, 60, 120, 300, 301, 600, 900, 1200, 2400, 7300, 11_000, -1, -60, -180, -900]
_KINDS = ["SCHEDULED"] * 12 + ["CANCELED", "CANCELED", "DELETED", "ADDED", "NEW", "REPLACEMENT", "DUPLICATED"]
_KINDS += ["UNSCHEDULED"]
_BOARDING = ["REGULAR", "NONE", "NONE", "PHONE_AGENCY", "COORDINATE_WITH_DRIVER"]
_ACCESS = ["NO_VALUE", "UNKNOWN", "WHEELCHAIR_ACCESSIBLE", "WHEELCHAIR_INACCESSIBLE", "WHEELCHAIR_INACCESSIBLE"]


def under_random_updates(rng, timetable, plan):
    """A random feed's timetable and its PlainFeed, both under the same few sources."""
    sources, run_keys = random_sources(rng, timetable, plan)
    order = rng.sample(sorted(sources), len(sources))
    return with_sources(timetable, sources, order), PlainLive(plan, DAYS, sources, run_keys)


def random_sources(rng, timetable, plan):
    """The bodies by name, and the reference's key for each run that a plain update may name."""
    invent = Inventor(rng, plan)
    sources = {name: invent.message() for name in rng.sample("bdf", rng.choice([1, 1, 2]))}
    run_keys = {}
    for name, run in runs_on_boards(timetable, plan).items():
        run_keys[name] = run["trip"], moment(run["stops"][0]["departure"])
    for name, run in runs_on_boards(with_sources(timetable, sources, sources), plan).items():
        if run["trip"] not in plan.trips:
            run_keys[name] = (run["trip"],)
    runs = PlainLive(plan, DAYS, sources).all_runs
    named = {name: runs[key] for name, key in run_keys.items() if key in runs}
    for name in rng.sample("acg", rng.choice([0, 0, 1, 1, 2]) if named else 0):
        sources[name] = invent.plain_updates(named)
    return sources, run_keys


def with_sources(timetable, sources, order):
    for name in order:
        timetable = timetable.with_live(encoded(sources[name]), source=name)
    return timetable


def runs_on_boards(timetable, plan):
    names = {item["run"] for station in set(plan.station.values()) for item in whole_board(timetable, station)}
    return {name: run_of(timetable, name) for name in sorted(names)}


class Inventor:
    def __init__(self, rng, plan):
        self._rng, self._plan = rng, plan
        self.runs = list(planned_runs(plan, DAYS).values())
        self._own_ids = (f"x{number}" for number in range(1000))
        self._modified = set()

    def message(self):
        rng = self._rng
        updates = [update for _ in range(rng.choice([1, 4, 10, 20])) for update in self._trip_updates()]
        # Some seconds off, so that no two runs are equally near.
        now = MIDNIGHT + rng.choice([-600, -600, 0, 0, 3600, 5 * 3600, -11 * 3600]) + 17
        body = message(*updates, timestamp=now)
        if rng.random() < 0.3 and (modifications := self._modifications()):
            body["entity"].append({"id": "detour", "trip_modifications": modifications})
        return body

    def plain_updates(self, runs):
        rng, updates = self._rng, []
        weights = [1 if run.state == "planned" else 4 for run in runs.values()]
        for name in rng.choices(list(runs), weights, k=rng.randint(1, 8)):
            # After a move to another station, a call might go by either name.
            pairs = zip(runs[name].planned, runs[name].calls, strict=True)
            stations = [[self._plan.station[call.stop] for call in pair] for pair in pairs]
            choices = [{"cancelled": True}, {"delay": rng.choice(_DELAYS)}]
            is_replaced = runs[name].is_listed and runs[name].has_trip_rules  # it is checked against the plan
            if not is_replaced and all(planned == expected for planned, expected in stations):
                choices += [
                    {"delay": rng.choice(_DELAYS), "from": rng.choice(stations[:-1])[0]},
                    {"skip": [rng.choice(stations)[0]]},
                    {"delay": rng.choice(_DELAYS), "skip": [rng.choice(stations)[0]]},
                ]
            updates.append({"run": name, **rng.choice(choices)})
        return {"updates": updates}

    def _any_run(self):
        return self._rng.choices(self.runs, [5 if abs(run.start - MIDNIGHT) < 6 * 3600 else 1 for run in self.runs])[0]

    def _modifications(self):
        rng, run = self._rng, self._any_run()
        if self._plan.has_frequencies(run.trip) or run.trip in self._modified:
            return None
        self._modified.add(run.trip)  # the specification allows a trip only one
        first, last = sorted(rng.choices(self._plan.sequences(run.trip), k=2))
        modification = {"start_stop_selector": {"stop_sequence": first}, "end_stop_selector": {"stop_sequence": last}}
        modification |= rng.choice([{}, {"propagated_modification_delay": 240}])
        return {
            "selected_trips": [{"trip_ids": [run.trip]}],
            "service_dates": [f"{day:%Y%m%d}" for day in rng.choice([[run.day], DAYS])],
            "modifications": [modification],
        }

    def _trip_updates(self):
        rng, run, kind = self._rng, self._any_run(), self._rng.choice(_KINDS)
        about = {"trip_id": run.trip, "start_date": f"{run.day:%Y%m%d}", "schedule_relationship": kind}
        update = {"vehicle": {"wheelchair_accessible": rng.choice(_ACCESS)}} if rng.random() < 0.3 else {}
        if kind in ("ADDED", "NEW"):
            about = {"trip_id": next(self._own_ids) if rng.random() < 0.9 else run.trip, "schedule_relationship": kind}
            about |= rng.choice([{}, {"route_id": run.row["route_id"]}])
            return [update | {"trip": about, "stop_time_update": self._listed_stops(run)}]
        is_frequent = self._plan.has_frequencies(run.trip)
        if is_frequent:
            about["start_time"] = _start_time(run, rng.choice([0, 0, 0, 60, -120, 1000, -1000]))
        if kind == "REPLACEMENT":
            return [update | {"trip": about, "stop_time_update": self._listed_stops(run)}]
        if kind not in ("CANCELED", "DELETED") or rng.random() < 0.3:
            update["stop_time_update"] = self.stop_updates(run)
        if rng.random() < 0.3:
            update["delay"] = rng.choice(_DELAYS)
        if kind == "DUPLICATED":
            return self._duplicates(run, update | {"trip": about})
        updates = [update | {"trip": self._named_otherwise(run, about)}]
        if kind == "SCHEDULED" and is_frequent and rng.random() < 0.4:
            first_call = {event: {"time": run.start + 120} for event in EVENTS} | {"stop_sequence": 0}
            updates.append({"trip": about | {"start_time": _start_time(run, 120)}, "stop_time_update": [first_call]})
        return updates

    def _duplicates(self, run, update):
        rng = self._rng
        start = {"start_date": f"{run.day:%Y%m%d}", "start_time": _start_time(run, rng.choice([0, 60, 600]))}
        if rng.random() < 0.3:
            return [update | {"trip": update["trip"] | start}]
        update["trip_properties"] = start | {"trip_id": next(self._own_ids)}
        twin = {"trip_id": update["trip_properties"]["trip_id"], "schedule_relationship": "ADDED"}
        updates = [update, {"trip": twin, "stop_time_update": self._listed_stops(run)}]
        return rng.choice([updates[:1], updates[:1], updates, updates[::-1]])

    def _named_otherwise(self, run, about):
        rng, about = self._rng, dict(about)
        chance = rng.random()
        if chance < 0.03:
            about["trip_id"] = "unknown"
        elif chance < 0.15:
            about["trip_id"] = run.trip.rpartition("_")[2]
            about |= rng.choice([{}, {"route_id": run.row["route_id"]}])
        elif chance < 0.3:
            about |= {"trip_id": "renamed", "route_id": run.row["route_id"], "start_time": _start_time(run)}
            about |= {"direction_id": int(run.row["direction_id"])} if run.row["direction_id"] else {}
            if rng.random() < 0.5:
                del about["trip_id"]
        chance = rng.random()
        if chance < 0.2:
            del about["start_date"]
        elif chance < 0.4:
            start = datetime.fromtimestamp(run.start, UTC)
            about["start_date"] = f"{start:%Y%m%d}"
            about |= {"start_time": f"{start:%H:%M:%S}"} if "start_time" in about or rng.random() < 0.5 else {}
        elif chance < 0.45:
            about["start_date"] = f"{datetime.fromtimestamp(run.end, UTC):%Y%m%d}"
        return about

    def stop_updates(self, run, is_plain=False):
        """Those that are plain name their calls by sequence, and change nothing but times."""
        rng, updates, delay = self._rng, [], self._rng.choice(_DELAYS)
        habit = rng.choice([None, None, EVENTS[:1], EVENTS[1:]])  # some publishers send only one kind of event
        for call, sequence in zip(run.planned, self._plan.sequences(run.trip), strict=True):
            if rng.random() < 0.5:
                continue
            delay = rng.choice([delay, delay, delay + 60, delay - 60, rng.choice(_DELAYS)])
            update = {"stop_sequence": sequence} if is_plain else self._with_boarding(self._named_call(call, sequence))
            for name in habit or rng.choice([EVENTS, EVENTS[:1], EVENTS[1:]]):
                time = getattr(call, name) + delay + rng.choice([0, 0, 0, 30])
                usual = [{"delay": delay}, {"time": time}, {"time": time, "delay": 77}]
                update[name] = rng.choice(usual * 4 + [{"time": 1000 * time}, {"time": 0, "delay": delay}, {}])
            relationship = rng.choice(["SCHEDULED"] * 6 + ["SKIPPED", "NO_DATA"])
            updates.append(update | {"schedule_relationship": relationship})
        return updates

    def _named_call(self, call, sequence):
        rng, station = self._rng, self._plan.station[call.stop]
        platform = rng.choice([stop for stop in self._plan.stops if self._plan.station[stop] == station])
        anywhere = rng.choice(list(self._plan.stops))
        names = [
            {"stop_sequence": sequence},
            {"stop_sequence": sequence, "stop_id": call.stop},
            {"stop_id": call.stop},
        ] * 3 + [
            {"stop_sequence": sequence, "stop_id": platform},
            {"stop_sequence": sequence, "stop_time_properties": {"assigned_stop_id": platform}},
            {"stop_sequence": sequence, "stop_time_properties": {"assigned_stop_id": anywhere}},
            {"stop_sequence": sequence, "stop_id": anywhere, "stop_time_properties": {"assigned_stop_id": anywhere}},
            {"stop_id": anywhere, "stop_time_properties": {"assigned_stop_id": anywhere}},
            {"stop_sequence": 999, "stop_id": call.stop},
            {"stop_id": platform},
            {"stop_id": station},
            {"stop_id": "unknown"},
        ]
        return dict(rng.choice(names))

    def _with_boarding(self, update):
        for name in "pickup_type", "drop_off_type":
            if self._rng.random() < 0.1:
                properties = update.get("stop_time_properties", {}) | {name: self._rng.choice(_BOARDING)}
                update["stop_time_properties"] = properties
        return update

    def _listed_stops(self, run):
        rng, updates = self._rng, []
        time, has_plan = run.start + rng.choice([0, 60, 600]), rng.random() < 0.5
        for _ in range(rng.randint(2, 5)):
            update = {"stop_id": rng.choice([*self._plan.stops, "unknown"])}
            for name in rng.choice([EVENTS, EVENTS, EVENTS[:1], EVENTS[1:]]):
                delay = rng.choice([0, 60, 300])
                predictions = [{}, {}, {"time": time + delay}, {"delay": delay}]
                update[name] = {"scheduled_time": time} | rng.choice(predictions) if has_plan else {"time": time}
                time += rng.choice([0, 0, 60, 300])
            relationship = rng.choice(["SCHEDULED"] * 8 + ["SKIPPED", "NO_DATA" if has_plan else "SCHEDULED"])
            updates.append(self._with_boarding(update) | {"schedule_relationship": relationship})
        return updates


def _start_time(run, later=0):
    start = run.start - moment(f"{run.day}T00:00Z") + later
    return f"{start // 3600:02}:{start // 60 % 60:02}:{start % 60:02}"
