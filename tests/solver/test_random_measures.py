"""Every measure against the brute force, on seeded graphs."""

import random

import pytest

from tests.support.plain_measures import Arc, PlainGraph
from tests.support.temporal_graphs import TIMES, check_measure, graph_of, measures_of, random_plain_graph

FORMS = "instant", "durations", "vertex-weighted"


@pytest.mark.parametrize("round", [0, *(pytest.param(each, marks=pytest.mark.thorough) for each in range(1, 8))])
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("kind", TIMES)
def test_small_graphs(kind, form, round):
    rng = random.Random(f"{kind} {form} {round}")
    for _ in range(4 if form == "vertex-weighted" else 10):
        plain = random_plain_graph(rng, kind, form, rng.randint(2, 9), rng.randint(1, 26))
        graph = graph_of(plain)
        vertices = graph.vertices
        few = rng.sample(vertices, min(3, len(vertices)))
        targets = rng.sample(vertices, rng.randint(1, len(vertices)))
        for measure in measures_of(plain):
            check_measure(plain, graph, measure, path_sources=few[:1])
            check_measure(plain, graph, measure, path_sources=(), sources=[rng.choice(vertices)])
            check_measure(plain, graph, measure, path_sources=few[-1:], sources=few, targets=targets)


@pytest.mark.parametrize("form", FORMS[:2])
@pytest.mark.parametrize("kind", ["equal", "integer", "distinct"])
def test_graphs_with_long_paths(kind, form):
    rng = random.Random(kind + form)
    for _ in range(3):
        plain = random_plain_graph(rng, kind, form, 40, 90 if kind == "equal" else 140)
        graph = graph_of(plain)
        for measure in measures_of(plain):
            check_measure(plain, graph, measure, path_sources=graph.vertices[:2])


@pytest.mark.parametrize("max_wait", [None, 2])
@pytest.mark.parametrize(
    ("form", "directed", "strict"), [("instant", True, False), ("durations", True, False), ("durations", False, True)]
)
def test_graphs_of_several_blocks(form, directed, strict, max_wait):
    rng = random.Random(f"{form} {directed}")
    edges = random_plain_graph(rng, "integer", form, 600, 1100).edges
    plain = PlainGraph(edges, directed, strict=strict, max_wait=max_wait)
    graph = graph_of(plain)
    assert graph.vertex_count > 512
    sources, targets = rng.sample(graph.vertices, 520), rng.sample(graph.vertices, 70)
    for measure in measures_of(plain):
        check_measure(plain, graph, measure, path_sources=())
        check_measure(plain, graph, measure, path_sources=sources[-1:], sources=sources, targets=targets)


def test_the_brute_force_on_a_graph_worked_by_hand():
    edges = [("a", "b", 1, 1), ("b", "c", 2, 1), ("c", "d", 3, 1), ("a", "c", 6, 0), ("c", "d", 6, 1), ("a", "d", 0, 9)]
    plain = PlainGraph([*edges, ("a", "d", 8, 5)])
    assert [plain.best("a", measure)["d"] for measure in measures_of(plain)] == [(4, 3), (8, 1), (1, 2), (1, 1)]
    with pytest.raises(AssertionError):
        plain.check_path([Arc(3, "a", "c", 6, 6), Arc(2, "c", "d", 3, 4)], "a", "d", "earliest_arrival", 4)
