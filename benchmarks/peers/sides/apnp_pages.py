"""Single journeys and pages on a large feed."""

from collections.abc import Mapping
from datetime import datetime
from functools import partial
from typing import Any

import solver
from benchmarks.peers.sides.protocol import NONE, PAGE, page_cells, report, task, timed, timed_pairs

asked = task()
read, timetable = timed(lambda: solver.read_timetable(asked["feed"]), runs=1)
find = partial(
    solver.find_journeys, timetable, depart_at=asked["depart_at"], max_duration=86_400, min_transfer=120, walk_radius=0
)


def times_of(answer: Mapping[str, Any]) -> list[tuple[int, int]]:
    """Each journey's departure and arrival, in seconds from the start."""

    def since_start(time: str) -> int:
        return int((datetime.fromisoformat(time) - start).total_seconds())

    start = datetime.fromisoformat(answer["options"]["depart_at"])
    return [(since_start(journey["departure"]), since_start(journey["arrival"])) for journey in answer["journeys"]]


def answers() -> list[int]:
    cells = [min((arrival for _, arrival in times_of(answer)), default=NONE) for answer in journeys]
    for answer in pages:
        cells += page_cells(times_of(answer))
    return cells


seconds, journeys = timed_pairs(find, asked["pairs"])
page_seconds, pages = timed_pairs(partial(find, count=PAGE), asked["pages"])
report(answers, read=read, seconds=seconds, page=page_seconds)
