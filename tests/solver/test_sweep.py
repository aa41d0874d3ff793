import os
import random
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import solver
from solver.graphs.model.equal_weights import order_ties
from solver.graphs.model.schedule import sorted_arcs
from solver.library.graph import model_of
from tests.support.data import DATA, ROOT, expected_graph, needs_data
from tests.support.reference import check_path, check_result, optimal_weights, random_edges

small_edges = st.lists(st.tuples(st.integers(0, 7), st.integers(0, 7), st.integers(-2, 2)), max_size=30)


@settings(derandomize=True, deadline=None, max_examples=300, database=None)
@given(small_edges, st.booleans(), st.booleans(), st.none() | st.integers(-2, 0), st.none() | st.integers(0, 2))
def test_small_graphs_equal_the_reference(edges, directed, strict, not_before, not_after):
    rules = {"strict": strict, "not_before": not_before, "not_after": not_after}
    result = solver.solve(solver.Graph.from_edges(edges, directed), **rules)
    check_result(result, edges, directed=directed, **rules)


THOROUGH_SIZES = [pytest.param(count, marks=pytest.mark.thorough) for count in (511, 512)]


@pytest.mark.parametrize("count", [63, 64, 65, 128, 129, 513, *THOROUGH_SIZES])
@pytest.mark.parametrize(("directed", "strict"), [(True, False), (False, True)])
def test_sizes_around_word_and_block_boundaries(count, directed, strict):
    edges = random_edges(random.Random(count), count, 3 * count if count < 200 else count, 6)
    result = solver.solve(solver.Graph.from_edges(edges, directed, vertices=range(count)), strict=strict)
    check_result(result, edges, directed=directed, strict=strict)


@pytest.mark.parametrize("strict", [False, True])
@pytest.mark.parametrize("not_before", [None, 10])
def test_dense_graphs_whose_edges_are_sorted_in_two_stages(strict, not_before):
    rng = random.Random(1)
    mixed = random_edges(rng, 25, 6000, 300)
    joined_late = [(a, b, weight) for a, b, weight in mixed if a % 2 == b % 2 or weight > 20]
    acyclic = [(min(a, b), max(a, b), weight) for a, b, weight in mixed if a != b]  # nothing enters its first vertex
    for edges, stage_count in (mixed, 2), (joined_late, 2), (acyclic, 1):
        graph = solver.Graph.from_edges(edges)
        assert len(list(model_of(graph).schedule(strict).steps())) == stage_count
        result = solver.solve(graph, strict=strict, not_before=not_before)
        check_result(result, edges, strict=strict, not_before=not_before)


def test_a_block_ends_at_the_step_that_joins_its_last_pair():
    """Two turns around a ring join all. Between them come steps that gain nothing."""
    ring = [(vertex, (vertex + 1) % 100) for vertex in range(100)]
    pairs = ring + 300 * [(0, 0)] + 2 * ring
    edges = [(*pair, weight) for weight, pair in enumerate(pairs)]
    result = solver.solve(solver.Graph.from_edges(edges))
    check_result(result, edges)
    assert result.counters == {"steps": 100 + 300 + 98}


def test_a_vertex_that_gains_every_source_separately():
    edges = [(source, 511, source) for source in range(511)]
    assert solver.solve(solver.Graph.from_edges(edges)).matrix()[:511, 511].tolist() == list(range(511))


@pytest.mark.parametrize("strict", [False, True])
def test_a_path_does_not_depend_on_the_other_sources(strict):
    graph = solver.Graph.from_edges(random_edges(random.Random(2), 40, 300, 4), directed=False)
    whole = solver.solve(graph, strict=strict)
    for sources in [7], [9, 7, 3]:
        part = solver.solve(graph, strict=strict, sources=sources)
        assert [part.path(7, end) for end in graph.vertices] == [whole.path(7, end) for end in graph.vertices]


def test_sources_and_targets_keep_their_order():
    edges = random_edges(random.Random(3), 20, 90, 9)
    result = solver.solve(solver.Graph.from_edges(edges), sources=[5, 2], targets=["9", 5, 0])
    assert (result.sources, result.targets) == ([5, 2], [9, 5, 0])
    check_result(result, edges)
    with pytest.raises(solver.InputError, match="not among the `sources`"):
        result.opt(3, 9)


def test_names_are_found_alike_by_search_and_by_index():
    names = model_of(solver.Graph.from_arrays(np.arange(3000), np.arange(3000) + 1, np.zeros(3000))).names
    for _ in range(10):  # the first rounds search
        assert list(map(names.get, [0, "2999", "07", 3001, "", "\ud800"])) == [0, 2999, None, None, None, None]


def test_a_reversed_chain_of_equal_weights_takes_one_step_for_each_edge():
    tails = np.arange(400_000)[::-1]
    result = solver.solve(solver.Graph.from_arrays(tails, tails + 1, np.zeros_like(tails)), sources=[0, 1])
    assert result.counters == {"steps": 400_000}
    assert result.reachable_pairs == 400_000 + 399_999
    assert len(result.path(0, 400_000).edges) == 400_000


@pytest.mark.parametrize("seed", range(20))
def test_the_removal_of_equal_weights_at_most_doubles_the_edges(seed):
    edges = random_edges(random.Random(seed), 12, 10 + 5 * seed, 3)
    for directed in True, False:
        graph = solver.Graph.from_edges(edges, directed)
        arcs, tied = sorted_arcs(model_of(graph).arrays, None, False)
        assert len(order_ties(arcs, tied, graph.vertex_count, False)[0]) <= 2 * len(edges)


@pytest.mark.parametrize(
    "weights",
    [
        lambda rng: rng.integers(-(2**63), 2**63 - 1, 900),
        lambda rng: rng.integers(0, 500, 900) + rng.integers(0, 3, 900) * 2**61,
        lambda rng: rng.normal(size=900) * 10.0 ** rng.integers(-200, 200, 900),
        lambda rng: rng.choice([-0.0, 0.0, -1.5, 1e-320], 900),
    ],
)
def test_weights_are_exact_in_all_their_bits(weights):
    rng = np.random.default_rng(4)
    columns = rng.integers(0, 120, 900), rng.integers(0, 120, 900), weights(rng)
    edges = list(zip(*(column.tolist() for column in columns), strict=True))
    check_result(solver.solve(solver.Graph.from_arrays(*columns)), edges)


def test_changing_the_arrays_later_changes_no_answer():
    weights = np.array([1, 2])
    result = solver.solve(solver.Graph.from_arrays([0, 1], [1, 2], weights))
    weights[:] = 9
    assert result.opt(0, 2) == 2


def test_the_kernels_are_right_uncompiled_too():
    test = f"{__file__}::test_sources_and_targets_keep_their_order"
    env = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    run = subprocess.run([sys.executable, "-m", "pytest", "-q", test], env=env, cwd=ROOT, capture_output=True)
    assert run.returncode == 0, run.stdout.decode()


def test_importing_the_solver_loads_no_web_or_queue_package():
    code = "import sys; from solver import *; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "numpy" in loaded and not loaded & {"fastapi", "starlette", "celery", "redis", "uvicorn", "pydantic"}


@needs_data
@pytest.mark.parametrize(
    "name",
    [
        "CollegeMsg.txt",
        "email-Eu-core-temporal.txt.gz",
        "out.radoslaw_email_email",
        "soc-sign-bitcoinotc.csv",
        "Contacts_Hospital.csv",
    ],
)
def test_real_graphs(name):
    expected = expected_graph(name)
    graph = solver.read_graph(DATA / "graphs" / name, directed=expected["directed"], columns=expected["columns"])
    assert (graph.vertex_count, graph.edge_count, graph.warnings) == (expected["vertices"], expected["edges"], [])
    for strict, key in (False, "non_decreasing"), (True, "strict"):
        result = solver.solve(graph, strict=strict)
        assert {"reachable_pairs": result.reachable_pairs, "sum_of_opt": result.matrix().sum()} == expected[key]


def test_the_reference_rejects_a_falling_path():
    edges = [("a", "b", 2), ("b", "c", 1)]
    assert optimal_weights(edges, "a") == {"b": 2}
    path = solver.solve(solver.Graph.from_edges([("a", "b", 1), ("b", "c", 1)])).path("a", "c")
    with pytest.raises(AssertionError):
        check_path(path, edges, "a", "c", 1)
