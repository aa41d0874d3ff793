import numpy as np
import pytest

import solver
from solver.library.graph import model_of
from solver.runtime.limits import DEFAULT_LIMITS
from worker.kinds import GRAPH, archive

BOUNDS = [0, *(sign * 2**bits + step for bits in (7, 8, 15, 16, 31, 32) for sign in (1, -1) for step in (-1, 0))]


def stored(graph):
    return bytes(archive.pack(GRAPH.to_parts(model_of(graph))))


@pytest.mark.parametrize("low", [0, -1, -(2**63)])
def test_weights_at_the_bounds_of_every_type_are_stored_exactly(low):
    for weight in (*BOUNDS, 2**63 - 1):
        graph = solver.Graph.from_edges([("a", "b", low), ("b", "c", weight)])
        again = GRAPH.from_parts(archive.unpack(stored(graph)), DEFAULT_LIMITS)
        assert again.weights.dtype == np.int64 and again.weights.tolist() == [low, weight]


def test_an_edge_of_small_numbers_takes_eight_bytes():
    numbers = np.arange(100_000)
    assert len(stored(solver.Graph.from_arrays(numbers % 300, numbers % 301, numbers))) < 8.1 * len(numbers)
