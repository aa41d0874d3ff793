"""TGLib's distances, one source after another, for a sample of the sources."""

from collections import deque
from typing import Any

import numpy as np
import pytglib

from benchmarks.peers.sides.protocol import NONE, report, task, timed

asked = task()
UNREACHED = 2**63 - 1


class Loaded:
    def __init__(self, path: str) -> None:
        self.graph = pytglib.load_ordered_edge_list(path)
        self.own_number = dict(self.graph.getNodeMap().items())
        self.last_time = self.graph.getTimeInterval()[1]
        self.interval = 0, self.last_time + 1  # some functions leave out the edges at the interval's end

    def seconds(self, function: Any) -> float:
        sources = [self.own_number[vertex] for vertex in asked["sample"]]
        return timed(lambda: deque((function(self.graph, v, self.interval) for v in sources), 0))[0]

    def rows(self, function: Any) -> Any:
        sources = [self.own_number[vertex] for vertex in asked["compared"]]
        rows = np.array([list(function(self.graph, source, self.interval)) for source in sources])
        rows[np.arange(len(rows)), sources] = NONE
        return np.where(rows == UNREACHED, NONE, rows)[:, [self.own_number[v] for v in sorted(self.own_number)]]


instant, lasting, mirrored = (Loaded(asked[name]) for name in ("instant", "lasting", "mirrored"))
by_work = {
    "latest_departure": instant.seconds(pytglib.latest_departure_times),
    "fastest": instant.seconds(pytglib.minimum_durations),
    "fewest_hops": instant.seconds(pytglib.minimum_hops),
    "durations": lasting.seconds(pytglib.earliest_arrival_times),
}


def answers() -> object:
    # latest_departure_times reaches no vertex at times above 0, so those answers come from the mirrored graph.
    backwards = mirrored.rows(pytglib.earliest_arrival_times)
    return [
        np.where(backwards == NONE, NONE, instant.last_time - backwards),
        instant.rows(pytglib.minimum_durations),
        instant.rows(pytglib.minimum_hops),
        lasting.rows(pytglib.earliest_arrival_times),
    ]


report(answers, by_work=by_work)
