"""Durations, waits and the four measures, by example and on real data."""

import gzip
import json
from datetime import datetime, timedelta

import numpy as np
import pytest

import solver
from tests.support.data import DATA, needs_data
from tests.support.plain_measures import MEASURES, PlainGraph
from tests.support.temporal_graphs import GREATEST, LEAST, arcs_of

NOON = datetime(2030, 5, 6, 12)


def opt(edges, **options):
    return solver.solve(solver.Graph.from_edges(edges), **options).opt(edges[0][0], edges[-1][1])


def test_an_edge_that_leaves_before_the_last_has_arrived_is_missed():
    content = b"from,to,time,duration\nA,B,1,10\nB,C,5,1\n"
    result = solver.solve(solver.read_graph(content))
    assert (result.opt("A", "B"), result.opt("A", "C")) == (11, None)


def test_decimal_times_add_up_as_they_are_written():
    graph = solver.Graph.from_edges([("a", "b", 0.1), ("b", "c", 0.3)], durations=[0.2, 0.4])
    assert solver.solve(graph).opt("a", "c") == 0.7


def test_a_walk_passes_the_time_by_going_round():
    edges = [("a", "b", 0), ("b", "c", 2), ("c", "b", 4), ("b", "d", 6)]
    result = solver.solve(solver.Graph.from_edges(edges), max_wait=2)
    assert result.path("a", "d").vertices == list("abcbd")
    assert opt(edges, max_wait=1) is None


def test_the_fastest_path_may_take_all_64_bits():
    assert opt([("a", "b", LEAST), ("b", "c", GREATEST)], measure="fastest") == 2**64 - 1
    assert opt([("a", "b", LEAST), ("b", "c", GREATEST)], max_wait=GREATEST) is None


@pytest.mark.parametrize("unit", [1, 0.5, 2**40, 2**61])
def test_fastest_paths_of_any_length_to_some_targets(unit):
    graph = solver.Graph.from_edges([("a", "b", -3 * unit), ("b", "c", 0), ("c", "d", 3 * unit)])
    rows = solver.solve(graph, measure="fastest", targets=["d", "c"]).to_frame().rows()
    assert rows == [("a", "d", 6 * unit), ("a", "c", 3 * unit), ("b", "d", 3 * unit), ("b", "c", 0), ("c", "d", 0)]


@pytest.mark.parametrize(
    ("first", "last", "seconds"),
    [
        ("8:00", "25:00:01", 61_201),
        (NOON, NOON + timedelta(days=1), 86_400),
        (NOON + timedelta(seconds=0.5), NOON + timedelta(seconds=2.5), 2),
        (NOON, NOON + timedelta(seconds=2.5), 2.5),
    ],
)
def test_the_fastest_path_between_times_is_in_seconds(first, last, seconds):
    found = opt([("a", "b", first), ("b", "c", last)], measure="fastest")
    assert (found, type(found)) == (seconds, type(seconds))


@pytest.mark.parametrize(
    "options",
    [
        {"measure": "fastest", "max_wait": 1},
        {"measure": "fewest_hops", "max_wait": 1},
        {"algorithm": "naive", "measure": "fastest"},
        {"algorithm": "duan-jin-wu", "max_wait": 1},
        {"measure": "quickest"},
        {"max_wait": -1},
        {"max_wait": float("nan")},
    ],
)
def test_options_that_have_no_meaning(options):
    with pytest.raises(solver.InputError, match=list(options)[-1]):
        opt([("a", "b", 1)], **options)


@pytest.fixture(scope="module")
def messages():
    return np.loadtxt(DATA / "graphs" / "CollegeMsg.txt", np.int64, skiprows=1)


@needs_data
def test_four_edges_arrive_as_early_as_fifteen(messages):
    result = solver.solve(solver.Graph.from_arrays(*messages.T), sources=[1])
    usual, shortest = result.path(1, 507), result.path(1, 507, shortest=True)
    assert (len(usual.edges), len(shortest.edges)) == (15, 4)
    PlainGraph(messages.tolist()).check_path(arcs_of(shortest), 1, 507, MEASURES[0], result.opt(1, 507))


@needs_data
@pytest.mark.parametrize("number", range(8))
def test_collegemsg(messages, number):
    cases = json.loads(gzip.decompress((DATA / "expected" / "v2" / "CollegeMsg_measures.json.gz").read_bytes()))
    assert len(cases["cases"]) == 8
    case = cases["cases"][number]
    source, durations = int(case["from"]), np.full(len(messages), case["duration"])
    graph = solver.Graph.from_arrays(*messages.T, durations=durations if case["duration"] else None)
    plain = PlainGraph(np.column_stack([messages, durations]).tolist(), **case["options"])
    for measure, wanted in case["to"].items():
        for sources in None, [source]:
            result = solver.solve(graph, measure=measure, sources=sources, **case["options"])
            found = {str(target): result.opt(source, target) for target in graph.vertices}
            assert {target: value for target, value in found.items() if value is not None} == wanted
        for target in list(wanted)[:: len(wanted) // 3]:
            for shortest in False, True:
                arcs = arcs_of(result.path(source, target, shortest=shortest))
                plain.check_path(arcs, source, int(target), measure, wanted[target])
