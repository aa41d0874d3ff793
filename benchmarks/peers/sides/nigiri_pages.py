"""nigiri on a large feed: single journeys, and range searches for a page."""

from typing import Any

import pynigiri

from benchmarks.peers.sides.nigiri_calls import load, minute_of, query_between, soonest, start_of
from benchmarks.peers.sides.protocol import NONE, PAGE, page_cells, report, task, timed, timed_pairs

asked = task()
start = start_of(asked)
# nigiri chains walks up to this many minutes, so two of the listed ones are too long.
walks_as_listed = {"adjust_footpaths": False, "max_footpath_length": 5}
unmerged = {"merge_dupes_intra_src": False, "merge_dupes_inter_src": False}
read, timetable = timed(lambda: load(asked["feed"], start, 0, **walks_as_listed, **unmerged), runs=1)


def query_for(origin: str, target: str) -> Any:
    query = query_between(timetable, start, origin, target)
    query.use_start_footpaths = True
    return query


def page(origin: str, target: str) -> Any:
    query = query_for(origin, target)
    query.start_time = minute_of(start), minute_of(start) + 1
    query.min_connection_count = PAGE
    query.extend_interval_later = True
    return pynigiri.route(timetable, query)


def answers() -> list[int]:
    cells = [soonest(some, start, NONE) for some in journeys]
    minute = minute_of(start)
    for some in pages:
        cells += page_cells([(60 * (j.start_time - minute), 60 * (j.dest_time - minute)) for j in some])
    return cells


seconds, journeys = timed_pairs(lambda *pair: pynigiri.route(timetable, query_for(*pair)), asked["pairs"])
page_seconds, pages = timed_pairs(page, asked["pages"])
report(answers, read=read, seconds=seconds, page=page_seconds)
