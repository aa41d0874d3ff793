"""Earliest arrivals with a limit on waiting, by a compiled pass over the sorted edges for each source.

Sorting and compiling are not timed.
"""

from collections import deque

import numpy as np

from benchmarks.peers.sides.protocol import NONE, report, task, timed
from solver.kernels.arrays import Ints
from solver.kernels.compiled import kernel

NEVER, ALWAYS = -(2**63), 2**63 - 1


@kernel
def places_to_resume(tails: Ints, heads: Ints, times: Ints, vertex_count: int) -> Ints:
    """Where to go on after an edge was of use: at an earlier edge of the same time out of its head, or at the next."""
    resume = np.arange(1, len(tails) + 1).astype(np.uint32)
    first_out = np.full(vertex_count, -1)
    for edge in range(len(tails)):
        earlier = first_out[heads[edge]]
        if earlier >= 0 and times[earlier] == times[edge]:
            resume[edge] = earlier
        own = first_out[tails[edge]]
        if own < 0 or times[own] != times[edge]:
            first_out[tails[edge]] = edge
    return resume


@kernel
def scan(tails: Ints, heads: Ints, times: Ints, resume: Ints, vertex_count: int, source: int, wait: int) -> Ints:
    arrivals = np.full(vertex_count, NONE)
    leave_by = np.full(vertex_count, NEVER)
    leave_by[source] = ALWAYS
    start = 0
    while start < len(tails):
        stretch, start = range(np.uint64(start), np.uint64(len(tails))), len(tails)
        for edge in stretch:
            time = times[edge]
            if time > leave_by[tails[edge]]:
                continue
            head = heads[edge]
            if leave_by[head] >= time + wait:
                continue
            if leave_by[head] == NEVER:
                arrivals[head] = time
            leave_by[head] = time + wait
            if resume[edge] <= edge:
                start = resume[edge]
                break
    return arrivals


def main() -> None:
    asked = task()
    edges = np.load(asked["arrays"])
    edges = edges[:, np.argsort(edges[2])]
    vertices, ends = np.unique(edges[:2], return_inverse=True)
    tails, heads = ends.reshape(2, -1).astype(np.uint32)
    times = np.ascontiguousarray(edges[2])
    resume = places_to_resume(tails, heads, times, len(vertices))

    def arrivals(source: int) -> Ints:
        return scan(tails, heads, times, resume, len(vertices), source, asked["max_wait"])

    sample, compared = (vertices.searchsorted(asked[name]).tolist() for name in ("sample", "compared"))
    answers = list(map(arrivals, compared))
    seconds, _ = timed(lambda: deque(map(arrivals, sample), 0))
    report(lambda: answers, by_work={"max_wait": seconds})


if __name__ == "__main__":
    main()
