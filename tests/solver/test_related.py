import itertools
import random

import numpy as np
import pytest

import solver
from tests.support.reference import optimal_weights, random_edges


def test_single_source():
    edges = random_edges(random.Random(0), 30, 100, 9)
    for strict in False, True:
        assert solver.single_source(solver.Graph.from_edges(edges), 3, strict) == optimal_weights(
            edges, 3, strict=strict
        )


@pytest.mark.parametrize("algorithm", ["auto", "duan-jin-wu"])
@pytest.mark.parametrize("seed", range(8))
def test_products(seed, algorithm):
    rng = np.random.default_rng(seed)
    height, inner, width = rng.integers(1, 9, 3)
    entries = [-np.inf, -1.5, 0, 2, 3, np.inf] if seed % 2 else range(2**62, 2**62 + 9)
    a, b = rng.choice(entries, (height, inner)), rng.choice(entries, (inner, width))
    meetings = [[list(zip(row, column, strict=True)) for column in b.T.tolist()] for row in a.tolist()]
    min_le = [[min((y for x, y in cell if x <= y), default=None) for cell in row] for row in meetings]
    assert solver.min_le_product(a, b, algorithm).tolist() == min_le
    assert solver.max_min_product(a, b, algorithm).tolist() == [
        [max(map(min, cell)) for cell in row] for row in meetings
    ]


def test_matrices_that_have_no_product():
    for a, b in ([[1, 2]], [[1, 2]]), ([[np.nan]], [[1]]):
        with pytest.raises(solver.InputError):
            solver.min_le_product(a, b)


@pytest.mark.parametrize("seed", range(10))
def test_bottleneck_paths_equal_floyd_warshall(seed):
    edges, directed = random_edges(random.Random(seed), 12, 20, 15), seed % 2 == 0
    widths = np.full((12, 12), -np.inf)
    for tail, head, weight in edges + ([] if directed else [(b, a, w) for a, b, w in edges]):
        widths[tail, head] = max(widths[tail, head], weight)
    for k, i, j in itertools.product(range(12), repeat=3):
        widths[i, j] = max(widths[i, j], min(widths[i, k], widths[k, j]))
    result = solver.bottleneck_paths(solver.Graph.from_edges(edges, directed, vertices=range(12)))
    for i, j in itertools.permutations(range(12), 2):
        path, width = result.path(i, j), None if widths[i, j] == -np.inf else widths[i, j]
        assert result.opt(i, j) == result.matrix().tolist()[i][j] == width
        assert (path and min(edge.weight for edge in path.edges)) == width


@pytest.mark.parametrize("algorithm", ["sweep", "naive", "duan-jin-wu"])
@pytest.mark.parametrize(("directed", "strict"), list(itertools.product([True, False], repeat=2)))
def test_vertex_weights_equal_a_graph_search(algorithm, directed, strict):
    rng = random.Random(1)
    weights, pairs = {vertex: rng.randrange(5) for vertex in range(20)}, [e[:2] for e in random_edges(rng, 20, 60, 1)]
    arcs = pairs + ([] if directed else [pair[::-1] for pair in pairs])
    arcs = {(a, b) for a, b in arcs if weights[b] - weights[a] >= strict}
    result = solver.solve(solver.Graph.from_vertex_weights(pairs, weights, directed), algorithm, strict)
    for source in weights:
        reached = {source}
        for _ in weights:
            reached |= {b for a, b in arcs if a in reached}
        for target in set(weights) - {source}:
            assert result.opt(source, target) == (weights[target] if target in reached else None)
            if target in reached:
                assert set(itertools.pairwise(result.path(source, target).vertices)) <= arcs


def test_a_vertex_without_a_weight_is_named():
    with pytest.raises(solver.InputError, match=r"edges\[0\].to: 'b' has no weight"):
        solver.Graph.from_vertex_weights([("a", "b")], {"a": 1})
