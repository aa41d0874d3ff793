"""Seeded temporal graphs of every kind of weight, and the check of a result against the brute force."""

from datetime import datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

import solver
from tests.support.plain_measures import MEASURES, WAITING_MEASURES, Arc, PlainGraph

LEAST, GREATEST = -(2**63), 2**63 - 1
_NOON = datetime(2030, 5, 6, 12)


class Times(NamedTuple):
    """So few weights that many are equal. The spans serve as durations and as waits."""

    weights: list
    spans: list


def _seconds(*counts):
    return [timedelta(seconds=count) for count in counts]


TIMES = {
    "integer": Times(list(range(-2, 6)), [0, 1, 2, 3]),
    "equal": Times([7, 8], [0, 1]),
    "distinct": Times(list(range(1000)), [0, 30, 100, 300]),
    "real": Times([-0.5, -0.0, 0.0, 0.25, 1 / 3, 0.5, 2 / 3, 1.0, 1.5], [0.0, 0.25, 1 / 3, 0.5]),
    "timestamp": Times([_NOON + span for span in _seconds(0, 1, 2, 60, 61, 120)], _seconds(0, 1, 59, 60)),
    "subsecond": Times([_NOON + span for span in _seconds(0, 0.25, 0.5, 1, 1.5, 2)], _seconds(0, 0.25, 0.5, 1)),
    "clock": Times(_seconds(0, 60, 120, 180, 86_400, 86_460), _seconds(0, 60, 120, 86_280)),
    "extreme": Times(
        [LEAST, LEAST + 1, -1, 0, 2**53, 2**53 + 1, GREATEST - 1, GREATEST], [0, 1, 2**53, GREATEST - 1, GREATEST]
    ),
}


def random_plain_graph(rng, kind, form, vertex_count, edge_count):
    """`form` is "instant", "durations" or "vertex-weighted". Loops and parallel edges come by chance."""
    weights, spans = TIMES[kind]
    edges = [(rng.randrange(vertex_count), rng.randrange(vertex_count)) for _ in range(edge_count)]
    vertex_weights = None
    if form == "vertex-weighted":
        vertex_weights = {vertex: rng.choice(weights) for vertex in range(vertex_count)}
    else:
        edges = [(*ends, rng.choice(weights)) for ends in edges]
    if form == "durations":
        edges = [(*edge, _random_duration(rng, edge[2], spans)) for edge in edges]
    low, high = sorted(rng.choices(weights, k=2))
    return PlainGraph(
        edges,
        directed=rng.random() < 0.6,
        vertex_weights=vertex_weights,
        strict=rng.random() < 0.3,
        not_before=low if rng.random() < 0.2 else None,
        not_after=high if rng.random() < 0.2 else None,
        max_wait=rng.choice(spans) if rng.random() < 0.4 else None,
    )


def _random_duration(rng, weight, spans):
    duration = rng.choice([spans[0], *spans])
    return min(duration, GREATEST - weight) if isinstance(weight, int) else duration


def measures_of(plain):
    return MEASURES if plain.max_wait is None else WAITING_MEASURES


def graph_of(plain):
    if plain.vertex_weights is not None:
        return solver.Graph.from_vertex_weights(plain.edges, plain.vertex_weights, plain.directed)
    durations = [edge[3] for edge in plain.edges] if len(plain.edges[0]) == 4 else None
    return solver.Graph.from_edges([edge[:3] for edge in plain.edges], plain.directed, durations=durations)


def check_measure(plain, graph, measure, path_sources=None, **narrowing):
    """Every value, and both kinds of path from `path_sources`, which are all the sources by default."""
    result = solver.solve(graph, measure=measure, **plain.rules, **narrowing)
    targets, pairs = result.targets, 0
    for source, row in zip(result.sources, result.matrix().tolist(), strict=True):
        best = plain.best(source, measure)
        wanted = [best[target].opt if target in best else None for target in targets]
        assert row == wanted, (plain, measure, source)
        pairs += len(wanted) - wanted.count(None)
        if path_sources is None or source in path_sources:
            assert [result.opt(source, target) for target in targets] == wanted
            for target in targets:
                _check_paths(plain, result, measure, source, target, best.get(target))
    assert result.reachable_pairs == pairs


def _check_paths(plain, result, measure, source, target, best):
    for shortest in False, True:
        path = result.path(source, target, shortest=shortest)
        case = plain, measure, source, target, shortest, path
        if best is None:
            assert (path.edges == []) if source == target else (path is None), case
            continue
        assert [(edge.tail, edge.head) for edge in path.edges] == list(pairwise(path.vertices)), case
        assert all((edge.arrival is not None) == (len(plain.edges[0]) == 4) for edge in path.edges), case
        plain.check_path(arcs_of(path), source, target, measure, best.opt)
        assert not shortest or len(path.edges) == best.hops, case


def arcs_of(path):
    return [
        Arc(edge.index, edge.tail, edge.head, edge.weight, edge.weight if edge.arrival is None else edge.arrival)
        for edge in path.edges
    ]
