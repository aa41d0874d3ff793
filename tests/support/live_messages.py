"""Live data for small feeds, written in a few lines or at random."""

import json
from datetime import UTC, date, datetime

from google.protobuf.json_format import ParseDict
from google.transit.gtfs_realtime_pb2 import FeedMessage

from solver.library.timetable import live_of, model_of
from solver.timetables.options import BoardOptions, RunOptions
from solver.timetables.queries.boards import list_departures
from solver.timetables.queries.runs import describe_run
from tests.support.plain_journeys import moment
from tests.support.plain_live import EVENTS, PlainLive, planned_runs

DAYS = [date(2030, 1, day) for day in (1, 2, 3)]  # those of a random feed
MIDNIGHT = moment("2030-01-02T00:00Z")
_DELAYS = [0, 1, 60, 60, 120, 300, 301, 600, 900, 1200, 2400, 7300, 11_000, -1, -60, -180, -900]


def message(*trip_updates, timestamp=None):
    header = {"gtfs_realtime_version": "2.0"} | ({} if timestamp is None else {"timestamp": timestamp})
    return {"header": header, "entity": [{"id": str(at), "trip_update": one} for at, one in enumerate(trip_updates)]}


def encoded(body):
    """Plain updates as JSON, and GTFS-Realtime as protobuf."""
    return json.dumps(body).encode() if "updates" in body else ParseDict(body, FeedMessage()).SerializeToString()


def board_of(timetable, station, **options):
    return list_departures(model_of(timetable), station, BoardOptions(**options), live_of(timetable))


def run_of(timetable, name):
    return describe_run(model_of(timetable), name, RunOptions(), live_of(timetable))


def whole_board(timetable, station, **options):
    """Every departure from a station of a random feed."""
    options |= {"max_duration": 400_000, "count": 1000}
    page = board_of(timetable, station, depart_at="2030-01-02T00:00", **options)
    earlier = board_of(timetable, station, cursor=page["earlier"], **options)["items"] if page["earlier"] else []
    return earlier + page["items"]


def under_random_updates(rng, timetable, plan):
    """A random feed's timetable and its PlainFeed, both under the same few sources."""
    stations = sorted(set(plan.station.values()))
    names = {item["run"] for station in stations for item in whole_board(timetable, station)}
    run_keys = {}
    for name in sorted(names):
        run = run_of(timetable, name)
        run_keys[name] = run["trip"], moment(run["stops"][0]["departure"])
    invent = _Inventor(rng, plan)
    sources = {name: invent.message() for name in rng.sample("bdf", rng.choice([1, 1, 2]))}
    if run_keys and rng.random() < 0.5:
        sources[rng.choice("acg")] = invent.plain_updates(run_keys)
    for name in rng.sample(sorted(sources), len(sources)):
        timetable = timetable.with_live(encoded(sources[name]), source=name)
    return timetable, PlainLive(plan, DAYS, sources, run_keys)


class _Inventor:
    def __init__(self, rng, plan):
        self._rng, self._plan = rng, plan
        self._runs = planned_runs(plan, DAYS)
        self._own_ids = (f"x{number}" for number in range(1000))

    def message(self):
        count = self._rng.choice([1, 4, 10, 20])
        updates = [update for _ in range(count) for update in self._trip_updates()]
        # Half a minute off, so that no two runs are equally near.
        return message(*updates, timestamp=MIDNIGHT + self._rng.choice([-600, 0, 3600]) + 17)

    def plain_updates(self, run_keys):
        rng, updates = self._rng, []
        for name in rng.choices(list(run_keys), k=rng.randint(1, 8)):
            stations = [self._plan.station[call.stop] for call in self._runs[run_keys[name]].calls]
            choices = [
                {"cancelled": True},
                {"delay": rng.choice(_DELAYS)},
                {"delay": abs(rng.choice(_DELAYS)), "from": rng.choice(stations[:-1])},
                {"skip": [rng.choice(stations)]},
                {"delay": rng.choice(_DELAYS), "skip": [rng.choice(stations)]},
            ]
            updates.append({"run": name, **rng.choice(choices)})
        return {"updates": updates}

    def _trip_updates(self):
        rng, runs = self._rng, list(self._runs.values())
        run = rng.choices(runs, [5 if abs(run.key[1] - MIDNIGHT) < 6 * 3600 else 1 for run in runs])[0]
        kind = rng.choice(
            ["SCHEDULED"] * 12 + ["CANCELED", "DELETED", "ADDED", "NEW", "REPLACEMENT", "DUPLICATED", "UNSCHEDULED"]
        )
        about = {"trip_id": run.trip, "start_date": f"{run.day:%Y%m%d}", "schedule_relationship": kind}
        if kind in ("ADDED", "NEW"):
            about = {"trip_id": next(self._own_ids) if rng.random() < 0.9 else run.trip, "schedule_relationship": kind}
            about |= rng.choice([{}, {"route_id": self._plan.trips[run.trip]["route_id"]}])
            return [{"trip": about, "stop_time_update": self._listed_stops(run)}]
        if self._plan.has_frequencies(run.trip):
            about["start_time"] = _start_time(run)
        elif kind not in ("DUPLICATED", "REPLACEMENT"):
            about = self._named_otherwise(run, about)
        if kind == "REPLACEMENT":
            return [{"trip": about, "stop_time_update": self._listed_stops(run)}]
        update = {"trip": about, "stop_time_update": self._stop_updates(run)}
        if rng.random() < 0.4 or not update["stop_time_update"]:
            update["delay"] = rng.choice(_DELAYS)
        if kind == "DUPLICATED" and rng.random() < 0.9:
            start_time = _start_time(run, rng.choice([0, 60, 600]))
            own = {"trip_id": next(self._own_ids), "start_date": about["start_date"], "start_time": start_time}
            update["trip_properties"] = own
        if kind == "SCHEDULED" and self._plan.has_frequencies(run.trip) and rng.random() < 0.4:
            return [update, self._second_run(run, about)]
        return [update]

    def _second_run(self, run, about):
        first_call = {event: {"time": run.key[1] + 120} for event in EVENTS}
        first_call["stop_sequence"] = self._plan.sequences(run.trip)[0]
        return {"trip": about | {"start_time": _start_time(run, 120)}, "stop_time_update": [first_call]}

    def _named_otherwise(self, run, about):
        row, chance = self._plan.trips[run.trip], self._rng.random()
        if chance < 0.15:
            del about["start_date"]
        elif chance < 0.25:
            about["start_date"] = f"{datetime.fromtimestamp(run.calls[-1].arrival, UTC):%Y%m%d}"
        elif chance < 0.3:
            about["trip_id"] = "unknown"
        elif chance < 0.45 and row["direction_id"]:
            del about["trip_id"]
            about |= {"route_id": row["route_id"], "direction_id": int(row["direction_id"])}
            about["start_time"] = _start_time(run)
        return about

    def _stop_updates(self, run):
        rng, updates, delay = self._rng, [], self._rng.choice(_DELAYS)
        for call, sequence in zip(run.calls, self._plan.sequences(run.trip), strict=True):
            if rng.random() < 0.5:
                continue
            delay = rng.choice([delay, delay, delay + 60, delay - 60, rng.choice(_DELAYS)])
            station = self._plan.station[call.stop]
            platform = rng.choice([stop for stop in self._plan.stops if self._plan.station[stop] == station])
            names = [
                {"stop_sequence": sequence},
                {"stop_sequence": sequence, "stop_id": call.stop},
                {"stop_sequence": sequence, "stop_id": platform},
                {"stop_sequence": sequence, "stop_time_properties": {"assigned_stop_id": platform}},
                {"stop_sequence": 999, "stop_id": call.stop},
                {"stop_id": call.stop},
                {"stop_id": "unknown"},
            ]
            relationship = rng.choice(["SCHEDULED"] * 6 + ["SKIPPED", "NO_DATA"])
            update = rng.choice(names if relationship == "SCHEDULED" else names[:2])
            for name in rng.choice([EVENTS, EVENTS[:1], EVENTS[1:]]):
                time = getattr(call, name) + delay + rng.choice([0, 0, 0, 30])
                update[name] = rng.choice([{"delay": delay}, {"time": time}, {"time": time, "delay": 77}])
            updates.append(update | {"schedule_relationship": relationship})
        return updates

    def _listed_stops(self, run):
        rng, updates = self._rng, []
        time = run.key[1] + rng.choice([0, 60, 600])
        for _ in range(rng.randint(2, 5)):
            update = {"stop_id": rng.choice([*self._plan.stops, "unknown"])}
            for name in rng.choice([EVENTS, EVENTS, EVENTS[:1], EVENTS[1:]]):
                update[name] = {"time": time}
                time += rng.choice([0, 0, 60, 300])
            updates.append(update | ({"schedule_relationship": "SKIPPED"} if rng.random() < 0.1 else {}))
        return updates


def _start_time(run, later=0):
    start = run.key[1] - moment(f"{run.day}T00:00Z") + later
    return f"{start // 3600:02}:{start // 60 % 60:02}:{start % 60:02}"
