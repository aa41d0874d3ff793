"""From unsorted arrays to all pairs, under each measure, with durations, and with a limit on waiting."""

from functools import partial
from typing import Any

import numpy as np

import solver
from benchmarks.peers.sides.protocol import NONE, report, task, timed
from solver.kernels.arrays import Ints

asked = task()
edges = np.load(asked["arrays"])
OPTIONS: dict[str, dict[str, Any]] = {
    "latest_departure": {"measure": "latest_departure"},
    "fastest": {"measure": "fastest"},
    "fewest_hops": {"measure": "fewest_hops"},
    "durations": {},
    "max_wait": {"max_wait": asked["max_wait"]},
}


def solve(work: str, tails: Ints, heads: Ints, times: Ints, durations: Ints) -> solver.Result:
    graph = solver.Graph.from_arrays(tails, heads, times, durations=durations if work == "durations" else None)
    return solver.solve(graph, **OPTIONS[work])


def compared_cells(work: str, result: solver.Result) -> list[object]:
    others = result.targets
    pairs = [(vertex, other) for vertex in asked["compared"] for other in others]
    if work == "latest_departure":  # the peer works backwards from a target
        pairs = [(other, vertex) for vertex, other in pairs]
    opts = (result.opt(*pair) for pair in pairs)
    return [NONE if opt is None else opt for opt in opts]


by_work, answers = {}, []
for work in OPTIONS:
    solve(work, *edges[:2, :5000] % 600, *edges[2:, :5000])  # loads the kernels
    by_work[work], result = timed(partial(solve, work, *edges))
    answers.append(compared_cells(work, result))
    del result

report(lambda: answers, by_work=by_work)
