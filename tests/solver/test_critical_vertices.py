"""What is lost without each vertex equals deleting it and solving again."""

import random
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

import solver
from solver.graphs.model.options import GraphOptions
from solver.library.graph import model_of
from solver.library.graph_tasks import graph_task
from solver.matrix.studies import merged
from tests.support.data import DATA, needs_data
from tests.support.plain_measures import PlainGraph
from tests.support.temporal_graphs import TIMES, graph_of, measures_of, random_plain_graph


def study(graph, **options):
    found = solver.solve(graph, criticality="vertex", **options).criticality()
    return found.to_frame().rows(), found.totals


def study_in_blocks(graph, height, **options):
    task = graph_task(model_of(graph), GraphOptions(criticality="vertex", **options))
    sources = task.sources.indices
    blocks = [task.solve_block(sources[first : first + height]) for first in range(0, len(sources), height)]
    table = task.study.table(merged(block.tally for block in blocks))
    return pl.concat(table.rows(range(table.total))).rows(), table.totals


def plain_losses(plain, measure, vertices, sources, targets):
    """By vertex, what is lost and what is later, and then the reachable pairs."""

    def opts(graph):
        found = {source: graph.best(source, measure) for source in sources}
        return {(one, other): best.opt for one in sources for other, best in found[one].items() if other in targets}

    before, losses = opts(plain), {}
    for vertex in vertices:
        after = opts(replace(plain, edges=[edge for edge in plain.edges if vertex not in edge[:2]]))
        others = [pair for pair in before if vertex not in pair]
        lost = sum(pair not in after for pair in others)
        losses[str(vertex)] = lost, sum(after.get(pair) != before[pair] for pair in others) - lost
    return losses, len(before)


def check(plain, measure, height, **narrowing):
    graph = graph_of(plain)
    vertices = list(graph.vertices)
    sources, targets = (narrowing.get(axis, vertices) for axis in ("sources", "targets"))
    wanted, pairs = plain_losses(plain, measure, vertices, sources, targets)
    rows, totals = study_in_blocks(graph, height, measure=measure, **plain.rules, **narrowing)
    costliest_first = sorted(wanted.items(), key=lambda item: item[1], reverse=True)
    assert rows == [(vertex, *losses) for vertex, losses in costliest_first], (plain, measure, narrowing)
    assert totals == {"pairs": pairs, "critical": sum(map(any, wanted.values()))}


def solved_without(graph, vertex, **options):
    """The lost and the later pairs, by two ordinary solutions."""
    model = model_of(graph)
    kept = (model.tails != vertex) & (model.heads != vertex)
    everyone = np.arange(model.vertex_count)  # as loops, so that all keep their places

    def matrix(edges):
        ends = [np.concatenate([everyone, ends[edges]]) for ends in (model.tails, model.heads)]
        weights = np.concatenate([everyone * 0, model.weights[edges]])
        cells = solver.solve(solver.Graph.from_arrays(*ends, weights, directed=model.directed), **options).matrix()
        cells[vertex] = cells[:, vertex] = np.ma.masked
        return cells

    before, after = matrix(slice(None)), matrix(kept)
    return before.count() - after.count(), int((after != before).filled(False).sum())


def check_sample(graph, count, **options):
    rows, _ = study(graph, **options)
    names = model_of(graph).names
    for name, *losses in rows[:2] + random.Random(1).sample(rows, count):
        assert solved_without(graph, names.find(name), **options) == tuple(losses), name


@pytest.mark.parametrize("form", ["instant", "durations", "vertex-weighted"])
@pytest.mark.parametrize("kind", TIMES)
def test_random_graphs(kind, form):
    rng = random.Random(f"{kind} {form}")
    for _ in range(12):
        plain = random_plain_graph(rng, kind, form, rng.randint(2, 9), rng.randint(1, 22))
        vertices = list(graph_of(plain).vertices)
        narrowing = {
            axis: rng.sample(vertices, rng.randint(1, len(vertices)))
            for axis in ("sources", "targets")
            if rng.random() < 0.3
        }
        for measure in measures_of(plain):
            check(plain, measure, rng.choice([1, 3, 512]), **narrowing)


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("moments", [1, 5, 10_000])
def test_trees_with_more_inner_vertices_than_a_pass_has_lanes(directed, moments):
    rng = np.random.default_rng(moments)
    ring = np.arange(700)
    tails, heads = (np.concatenate([ends, rng.integers(0, 700, 150)]) for ends in (ring, (ring + 1) % 700))
    weights = np.concatenate([ring * moments // 700, rng.integers(0, moments, 150)])
    check_sample(solver.Graph.from_arrays(tails, heads, weights, directed=directed), 4)


def test_a_cycle_of_equal_weights_is_passed_the_other_way_round():
    square = PlainGraph([(vertex, (vertex + 1) % 4, 1) for vertex in range(4)], directed=False)
    assert study(graph_of(square))[1] == {"pairs": 12, "critical": 0}


def test_a_vertex_that_only_renews_a_wait_counts():
    loop = solver.Graph.from_edges([("A", "B", 1), ("B", "C", 2), ("C", "B", 3), ("B", "D", 4)])
    assert study(loop, max_wait=1)[0][:2] == [("B", 3, 0), ("C", 1, 0)]
    assert study(loop)[0][:2] == [("B", 3, 0), ("A", 0, 0)]


@needs_data
@pytest.mark.parametrize("options", [{}, {"strict": True, "measure": "latest_departure"}], ids=str)
def test_a_sample_of_college_messages(options):
    check_sample(solver.read_graph(DATA / "graphs" / "CollegeMsg.txt"), 4, **options)


@pytest.mark.parametrize("edges", [[], [("a", "a", 1)], [("a", "b", 2), ("b", "c", 1)]], ids=str)
def test_every_vertex_is_listed_though_none_matters(edges):
    graph = solver.Graph.from_edges(edges)
    assert study(graph)[0] == [(vertex, 0, 0) for vertex in graph.vertices]


def test_progress_rises_to_one():
    chain, told = solver.Graph.from_edges([(vertex, vertex + 1, vertex) for vertex in range(100)]), []
    study(chain, threads=1, progress=told.append)
    assert told == sorted(told)
    assert told[0] < told[-1] == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"criticality": "station"}, 'can only be "vertex"'),
        ({"criticality": "vertex", "algorithm": "naive"}, "takes no `criticality`"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ValueError, match=message):
        solver.solve(solver.Graph.from_edges([("a", "b", 1)]), **options)
