"""nigiri, the router of MOTIS: the journeys between single pairs."""

import statistics
from datetime import datetime, timedelta
from functools import partial
from typing import Any
from zoneinfo import ZoneInfo

import pynigiri

from benchmarks.peers.sides.protocol import NONE, report, task, timed

asked = task()
start = datetime.fromisoformat(asked["depart_at"]).replace(tzinfo=ZoneInfo(asked["zone"]))
minute, config = int(start.timestamp()) // 60, pynigiri.LoaderConfig()
config.link_stop_distance = 0
days = [str(start.date() + timedelta(offset)) for offset in (-1, 3)]
sources = [pynigiri.TimetableSource("feed", asked["feed"], config)]
read, timetable = timed(lambda: pynigiri.load_timetable(sources, *days), runs=3)


def journeys(origin: str, target: str) -> Any:
    query = pynigiri.Query()
    query.start_time, query.max_travel_time, query.max_transfers = minute, 24 * 60, 14
    query.start, query.destination = ([pynigiri.Offset(timetable.find_location(id), 0, 0)] for id in (origin, target))
    query.start_match_mode = query.dest_match_mode = pynigiri.LocationMatchMode.ONLY_CHILDREN
    return pynigiri.route(timetable, query)


found = [timed(partial(journeys, *pair), runs=3) for pair in asked["pairs"]]
times = [min((60 * (journey.dest_time - minute) for journey in some), default=NONE) for _, some in found]
report(lambda: times, read=read, seconds=statistics.mean(seconds for seconds, _ in found))
