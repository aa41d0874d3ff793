"""nigiri under GTFS-Realtime: from a message to the first journey, and live journeys against those on the plan."""

import statistics
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

import pynigiri

from benchmarks.peers.sides.nigiri_calls import load, query_between
from benchmarks.peers.sides.protocol import report, task, timed

asked = task()
start = datetime.fromisoformat(asked["depart_at"])
body = Path(asked["message"]).read_bytes()
timetable = load(asked["feed"], start, asked["walk_radius"])


def first_journey() -> tuple[Any, int]:
    live = pynigiri.create_rt_timetable(timetable, start.replace(tzinfo=None))
    counts = pynigiri.gtfsrt_update_from_bytes(timetable, live, pynigiri.SourceIdx(0), "feed", body)
    pynigiri.route_with_rt(timetable, live, queries[0])
    return live, counts.total_entities_success


def mean_seconds(route: Any) -> float:
    return statistics.mean(timed(partial(route, query), runs=3)[0] for query in queries)


queries = [query_between(timetable, start, *pair) for pair in asked["pairs"]]
seconds, (live, applied) = timed(first_journey, runs=7, budget=4)
on_plan = mean_seconds(partial(pynigiri.route, timetable))
under_live = mean_seconds(partial(pynigiri.route_with_rt, timetable, live))
report(list, seconds=seconds, applied=applied, on_plan=on_plan, under_live=under_live)
