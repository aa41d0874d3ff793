"""The docs' recipe for temporal closeness, against brute force."""

import random
import re
from math import inf

import numpy as np
import pandas as pd
import pytest

import solver
from tests.support.data import ROOT


@pytest.fixture(scope="module")
def closeness():
    text = (ROOT / "docs" / "temporal-networks.md").read_text()
    names = {"np": np, "pd": pd, "solver": solver}
    exec(re.search(r"(?m)^def closeness.*\n(?:    .*\n)+", text)[0], names)
    return names["closeness"]


def least_times(edges, source):
    """By vertex, over every chain of edges from the source."""
    best = {}
    seen = {(head, time, time + duration) for tail, head, time, duration in edges if tail == source}
    waiting = list(seen)
    for at, start, now in waiting:
        best[at] = min(best.get(at, inf), now - start)
        onward = {(head, start, time + duration) for tail, head, time, duration in edges if tail == at and time >= now}
        waiting += onward - seen
        seen |= onward
    return {vertex: time for vertex, time in best.items() if vertex != source}


@pytest.mark.parametrize("durations", [None, (1, 2), (0, 3)])
def test_the_nearest_vertices_count_most(closeness, durations):
    rng = random.Random(3)
    edges = [(*rng.sample(range(9), 2), rng.randrange(20), rng.choice(durations or [0])) for _ in range(40)]
    graph = solver.Graph.from_edges(edges if durations else [edge[:3] for edge in edges])
    expected = {
        source: sum(1 / (max(time, 1) if durations else time + 1) for time in least_times(edges, source).values()) / 8
        for source in range(9)
    }
    assert closeness(graph, "fastest").to_dict() == pytest.approx(expected)
