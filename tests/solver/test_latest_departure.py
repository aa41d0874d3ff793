import random

import numpy as np
import pytest

import solver
from tests.support.reference import optimal_weights, random_edges

COUNT = 1100
EDGES = random_edges(random.Random(1), COUNT, 4 * COUNT, 50)


@pytest.mark.parametrize("sources", [None, [900, 3, 17], [3]])
@pytest.mark.parametrize("targets", [[17], [1000, 3, 512], list(range(COUNT - 1, 0, -2))])
def test_some_targets_get_the_columns_of_the_whole_matrix(sources, targets):
    graph = solver.Graph.from_edges(EDGES, vertices=range(COUNT))
    whole = solver.solve(graph, measure="latest_departure").matrix().filled(-1)
    part = solver.solve(graph, measure="latest_departure", sources=sources, targets=targets).matrix().filled(-1)
    rows = sources or range(COUNT)
    assert np.array_equal(part, whole[np.ix_(rows, targets)])
    backwards = optimal_weights([(head, tail, -weight) for tail, head, weight in EDGES], targets[0])
    wanted = [-backwards[source] if source in backwards and source != targets[0] else -1 for source in rows]
    assert part[:, 0].tolist() == wanted


def test_only_the_targets_asked_for_are_swept_from():
    graph = solver.Graph.from_edges(EDGES, vertices=range(COUNT))
    whole, part = (solver.solve(graph, measure="latest_departure", targets=given) for given in (None, [5, 1000]))
    assert whole.counters["steps"] == 3 * part.counters["steps"]
