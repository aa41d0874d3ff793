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
timetable = load(asked["feed"], start, asked["walk_radius"])


def first_journey(body: bytes) -> tuple[Any, int]:
    live = pynigiri.create_rt_timetable(timetable, start.replace(tzinfo=None))
    counts = pynigiri.gtfsrt_update_from_bytes(timetable, live, pynigiri.SourceIdx(0), "feed", body)
    pynigiri.route_with_rt(timetable, live, queries[0])
    return live, counts.total_entities_success


def mean_seconds(route: Any) -> float:
    return statistics.mean(timed(partial(route, query), runs=3)[0] for query in queries)


queries = [query_between(timetable, start, *pair) for pair in asked["pairs"]]
from_bytes = []
for path in asked["messages"]:  # the last one stays in force
    seconds, (live, applied) = timed(partial(first_journey, Path(path).read_bytes()), runs=7, budget=4)
    from_bytes.append(seconds)
on_plan = mean_seconds(partial(pynigiri.route, timetable))
under_live = mean_seconds(partial(pynigiri.route_with_rt, timetable, live))
report(list, from_bytes=from_bytes, applied=applied, on_plan=on_plan, under_live=under_live)
