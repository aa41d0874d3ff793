"""nigiri, the router of MOTIS: the journeys between single pairs."""

from typing import Any

import pynigiri

from benchmarks.peers.sides.nigiri_calls import load, query_between, soonest, start_of
from benchmarks.peers.sides.protocol import NONE, report, task, timed, timed_pairs

asked = task()
start = start_of(asked)
read, timetable = timed(lambda: load(asked["feed"], start), runs=3)


def journeys(origin: str, target: str) -> Any:
    return pynigiri.route(timetable, query_between(timetable, start, origin, target))


seconds, found = timed_pairs(journeys, asked["pairs"])
report(lambda: [soonest(some, start, NONE) for some in found], read=read, seconds=seconds)
