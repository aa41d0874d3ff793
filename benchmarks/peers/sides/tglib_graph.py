"""TGLib, one source after another. It sorts while it reads, so its time has no sort in it.

On a large graph it is timed on an even sample of the sources, and its time is scaled to all of them.
"""

from collections import deque

import numpy as np
import pytglib

from benchmarks.peers.sides.protocol import NONE, report, task, timed

asked = task()
read, graph = timed(lambda: pytglib.load_ordered_edge_list(asked["text"]), runs=1)
interval, own_number = graph.getTimeInterval(), dict(graph.getNodeMap().items())
sample = [own_number[vertex] for vertex in sorted(own_number)[asked["step"] // 2 :: asked["step"]]]
seconds, _ = timed(lambda: deque((pytglib.earliest_arrival_times(graph, v, interval) for v in sample), 0))


def answers() -> object:
    rows = np.array([list(pytglib.earliest_arrival_times(graph, own_number[v], interval)) for v in asked["compared"]])
    rows[np.arange(len(rows)), [own_number[v] for v in asked["compared"]]] = NONE
    return np.where(rows > interval[1], NONE, rows)[:, [own_number[v] for v in sorted(own_number)]]


report(answers, read=read, seconds=seconds * len(own_number) / len(sample))
