"""The paper's directed algorithms on edges that take time."""

import random
from itertools import pairwise, product

import pytest

import solver
from solver import Graph, InputError

ALGORITHMS = [("sweep", None), ("naive", None), ("duan-jin-wu", None), ("duan-jin-wu", 1), ("duan-jin-wu", 3)]


def earliest_arrivals(edges, source, directed, strict, not_before, not_after):
    """Relaxes every edge until nothing changes."""
    arcs = edges if directed else edges + [(head, tail, *times) for tail, head, *times in edges]
    arcs = [arc for arc in arcs if arc[2] >= not_before and arc[2] + arc[3] <= not_after]
    best = {source: float("-inf")}
    for _, (tail, head, leaves, duration) in product(arcs, arcs):
        if tail in best and (best[tail] < leaves if strict else best[tail] <= leaves):
            best[head] = min(best.get(head, float("inf")), leaves + duration)
    del best[source]
    return best


@pytest.mark.parametrize(("directed", "strict", "bounded"), list(product([True, False], repeat=3)))
def test_all_algorithms_agree_and_their_paths_hold(directed, strict, bounded):
    for seed in range(12):
        draw = random.Random(seed)
        count, span, unit = draw.randint(2, 9), draw.choice([3, 8, 30]), draw.choice([1, 0.25])
        edges = [
            (*draw.choices(range(count), k=2), draw.randint(-2, span) * unit, draw.choice([0, 0, 1, 2, 5]) * unit)
            for _ in range(draw.randint(1, 40))
        ]
        graph = Graph.from_edges(edges, directed, vertices=range(count))
        low, high = (0, span * unit) if bounded else (-99, 99)
        bounds = {"not_before": low, "not_after": high} if bounded else {}
        expected = [earliest_arrivals(edges, source, directed, strict, low, high) for source in range(count)]
        for algorithm, threshold in ALGORITHMS:
            result = solver.solve(graph, algorithm, strict, threshold=threshold, **bounds)
            assert result.matrix().tolist() == [list(map(row.get, range(count))) for row in expected]
            for source, row in enumerate(expected):
                for target, arrival in row.items():
                    check_path(result.path(source, target), edges, directed, strict, low, arrival)


def check_path(path, edges, directed, strict, not_before, arrival):
    used = [edges[edge.index] for edge in path.edges]
    assert len(set(path.vertices)) == len(path.vertices)
    for ends, edge in zip(pairwise(path.vertices), used, strict=True):
        assert ends == edge[:2] or (not directed and ends[::-1] == edge[:2])
    waits = [later[2] - earlier[2] - earlier[3] for earlier, later in pairwise(used)]
    assert all(wait > 0 if strict else wait >= 0 for wait in waits)
    assert used[0][2] >= not_before and used[-1][2] + used[-1][3] == arrival


@pytest.mark.parametrize("algorithm", ["naive", "duan-jin-wu"])
def test_narrowed_and_empty(algorithm):
    graph = Graph.from_edges([("A", "B", 1, 2), ("B", "C", 3, 4)])
    result = solver.solve(graph, algorithm, sources=["A"], targets=["C"])
    assert (result.opt("A", "C"), result.path("A", "C").vertices) == (7, ["A", "B", "C"])
    assert solver.solve(graph, algorithm, not_after=2).reachable_pairs == 0


def test_single_source_gives_arrivals():
    assert solver.single_source(Graph.from_edges([("A", "B", 1, 10), ("B", "C", 5, 1)]), "A") == {"B": 11}


def test_what_cannot_take_durations_says_so():
    graph = Graph.from_edges([("A", "B", 1, 2)], directed=False)
    for algorithm in "undirected-basic", "undirected-strings":
        with pytest.raises(InputError, match="cannot take edges with durations"):
            solver.solve(graph, algorithm)
    with pytest.raises(InputError, match="Durations mean nothing"):
        solver.bottleneck_paths(graph)
