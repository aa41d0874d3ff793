import random
from collections import Counter
from functools import cache

import numpy as np
import pytest

import solver
from solver.library.graph import model_of
from solver.paper import duan_jin_wu, dynamic_strings, high_low, products
from solver.paper.balancing import balance
from solver.paper.bucket_queue import END
from solver.paper.division import default_threshold, divide
from solver.paper.ranked_edges import all_of, rank_edges
from tests.support.data import DATA, expected_graph, needs_data
from tests.support.reference import check_result, optimal_weights, random_edges

DIRECTED, UNDIRECTED = ["naive", "duan-jin-wu"], ["undirected-basic", "undirected-strings"]


@cache
def small_graphs(count=120):
    """Dense enough for the hard branches; half have many equal weights."""
    rng, graphs = random.Random(0), []
    for number in range(count):
        vertices = rng.randint(2, 14)
        graphs.append(random_edges(rng, vertices, rng.randint(1, 6 * vertices), 1000 if number % 2 else 6))
        if number % 3 == 1:  # three hubs with edges to many small heads, which are high-low
            ends = [(hub, head) for hub in range(3) for head in range(vertices, vertices + 7) if rng.random() < 0.8]
            graphs[-1] += [(hub, head, rng.choice(graphs[-1])[2]) for hub, head in ends]
    return graphs


def ranked(edges, directed=True):
    graph = solver.Graph.from_edges(edges, directed)
    return graph, rank_edges(model_of(graph), False, None, None, undirected=not directed)


@pytest.mark.parametrize("strict", [False, True])
@pytest.mark.parametrize("threshold", [1, 2, 3, 4])
def test_duan_jin_wu_equals_the_reference_and_uses_every_step(threshold, strict):
    counters = Counter()
    for number, edges in enumerate(small_graphs()):
        directed = number % 3 > 0
        result = solver.solve(solver.Graph.from_edges(edges, directed), "duan-jin-wu", strict, threshold=threshold)
        check_result(result, edges, directed=directed, strict=strict)
        counters.update(result.counters)
    assert min(counters[kind] for kind in ("low", "high_high", "high_low", "matrix_products")) > 0
    assert counters["product_updates"] >= counters["waiting_joins"] > counters["waiting"]
    # At threshold 1, a high-low edge is the only one into its head, so nothing is left to wait for.
    assert (counters["waiting"] > 0) == (threshold > 1)


@pytest.mark.parametrize("algorithm", DIRECTED + UNDIRECTED)
def test_every_algorithm_equals_the_reference(algorithm):
    for number, edges in enumerate(small_graphs()):
        directed = algorithm in DIRECTED and number % 3 > 0
        rules = {"strict": algorithm in DIRECTED and number % 5 == 0}
        rules |= {"not_before": -2, "not_after": 1} if number % 4 == 0 else {}
        graph = solver.Graph.from_edges(edges, directed)
        sources = graph.vertices[::-2] if number % 7 == 0 else None
        result = solver.solve(graph, algorithm, sources=sources, **rules)
        check_result(result, edges, directed=directed, **rules)
        assert result.algorithm == algorithm and "steps" not in result.counters


@pytest.mark.parametrize("algorithm", UNDIRECTED)
@pytest.mark.parametrize("count", [32, 33, 130])
def test_undirected_algorithms_around_the_size_of_a_leaf(algorithm, count):
    edges = random_edges(random.Random(count), count, 3 * count, 40)
    graph = solver.Graph.from_edges(edges, False, vertices=range(count))
    check_result(solver.solve(graph, algorithm), edges, directed=False)


@pytest.fixture
def interpreted(monkeypatch):
    """Run the main loop and Algorithm 3 as Python, so that their steps can be replaced."""
    monkeypatch.setattr(duan_jin_wu, "_visit_rows", duan_jin_wu._visit_rows.py_func)
    monkeypatch.setattr(duan_jin_wu, "relax_high_low", high_low.relax_high_low.py_func)


def wrong_answers():
    wrong = 0
    for edges in small_graphs()[:40]:
        result = solver.solve(solver.Graph.from_edges(edges), "duan-jin-wu", threshold=3)
        expected = [optimal_weights(edges, source) for source in result.sources]
        wrong += result.matrix().tolist() != [[best.get(target) for target in result.targets] for best in expected]
    return wrong


@pytest.mark.parametrize(
    ("module", "step", "nothing"),
    [
        (duan_jin_wu, "relax_heavier", 0),
        (duan_jin_wu, "relax_high_low", None),
        (duan_jin_wu, "relax_high_high", None),
        (high_low, "_relax_waiting", 0),
    ],
)
def test_the_test_graphs_catch_each_omitted_step(interpreted, monkeypatch, module, step, nothing):
    monkeypatch.setattr(module, step, lambda *_: nothing)
    assert wrong_answers() > 0


def test_c_equals_ab_after_every_update(interpreted, monkeypatch):
    relax, changed = duan_jin_wu.relax_high_low, []

    def relax_and_check(queue, state, row, *visit):
        parts = 0
        for part in state.first_part:
            while part != END:
                parts, part = parts + 1, state.next_part[part]
        before = state.product[:, :parts].copy()
        relax(queue, state, row, *visit)
        b = np.zeros((state.unfound.shape[1], parts), int)
        for part in range(parts):
            for _, head in state.listed[state.first_edge[part] : state.first_edge[part + 1]]:
                b[head, part] += 1
        assert np.array_equal(state.product[:, :parts], state.unfound @ b)
        changed.append(not np.array_equal(before, state.product[:, :parts]))

    monkeypatch.setattr(duan_jin_wu, "relax_high_low", relax_and_check)
    assert wrong_answers() == 0 and sum(changed) > 100


@pytest.mark.parametrize("threshold", [1, 3])
def test_both_kinds_of_product_are_right_when_they_are_halved(monkeypatch, threshold):
    monkeypatch.setattr(products, "STRASSEN_FROM", 2)
    for edges in small_graphs()[:60]:
        check_result(solver.solve(solver.Graph.from_edges(edges), "duan-jin-wu", threshold=threshold), edges)


@pytest.mark.parametrize("strict", [False, True])
@pytest.mark.parametrize("threshold", [5, 64, 65, 130])
def test_rows_and_parts_of_more_than_one_word(threshold, strict):
    """Few vertices have many edges, some of them parallel, and the heaviest lead to the odd vertices."""
    rng = np.random.default_rng(threshold)
    tails, heads = (rng.random(8000) ** 3 * 150).astype(int), (rng.random(8000) ** 2 * 150).astype(int)
    graph = solver.Graph.from_arrays(tails, heads, rng.integers(0, 3000, 8000) + 3000 * (heads % 2))
    result = solver.solve(graph, "duan-jin-wu", strict, threshold=threshold)
    assert result.matrix().tolist() == solver.solve(graph, "sweep", strict).matrix().tolist()
    assert min(result.counters.values()) > 0


@pytest.mark.parametrize("threshold", [1, 2, 4])
def test_the_division_is_a_partition_by_degree(threshold):
    for listed in small_graphs():
        graph, edges = ranked(listed)
        prefixes = list(divide(edges, graph.vertex_count, threshold).walk())
        settled = np.concatenate([part for prefix in prefixes for part in (prefix.low, prefix.high_low)])
        assert sorted(settled) == list(range(len(edges.tail)))
        for prefix in prefixes:
            given = prefix.given
            out, into = Counter(edges.tail[given]), Counter(edges.head[given])
            kinds = {(out[edges.tail[e]] > threshold, into[edges.head[e]] > threshold) for e in prefix.high_low}
            assert kinds <= {(True, False)}
            assert all(degree <= threshold for degree in Counter(edges.tail[prefix.low]).values())
            assert all(degree > threshold for degree in Counter(edges.tail[prefix.high_low]).values())
            assert all(min(out[edges.tail[e]], into[edges.head[e]]) > threshold for e in prefix.high_high)
            assert all(prefix.start <= edge < prefix.stop for edge in given)


@pytest.mark.parametrize("threshold", [1, 3])
def test_balanced_degrees_stay_within_the_threshold(threshold):
    for listed in small_graphs():
        graph, edges = ranked(listed)
        split, first_edge, grouped, tails = balance(
            edges.head, edges.tail, all_of(edges), graph.vertex_count, threshold
        )
        assert np.array_equal(tails, edges.tail[grouped])
        for vertex in range(graph.vertex_count):
            parts = [grouped[first_edge[p] : first_edge[p + 1]] for p in np.flatnonzero(split == vertex)]
            assert [edge for part in parts for edge in part] == list(np.flatnonzero(edges.head == vertex))
            assert all(len(part) == threshold for part in parts[:-1])
            assert all(0 < len(part) <= threshold for part in parts)


@pytest.mark.parametrize("directed", [True, False])
def test_the_reduction_has_distinct_weights_and_at_most_twice_the_edges(directed):
    for listed in small_graphs():
        _, edges = ranked(listed, directed)
        assert len(set(edges.rank)) == len(edges.rank) <= 2 * len(listed)


def test_dynamic_strings_behave_as_sets():
    rng, strings, sets = random.Random(0), dynamic_strings.zero_strings(3, 2000), [set(), set(), set()]
    equalities = 0
    for _ in range(3000):
        one, other = rng.sample(range(3), 2)
        difference = sets[one] ^ sets[other]
        assert dynamic_strings.equal(strings.trees, one, other) == (not difference)
        equalities += not difference
        position = dynamic_strings.first_difference(strings, one, other) if difference else rng.randrange(2000)
        assert not difference or position == min(difference)
        dynamic_strings.set_bit(strings, one, position)
        sets[one].add(position)
    assert equalities > 100


def test_the_default_threshold():
    assert [default_threshold(count) for count in (1, 1024, 4096)] == [32, 105, 367]


@pytest.mark.parametrize(
    ("directed", "options", "cure"),
    [
        (True, {"algorithm": "undirected-basic"}, "`sweep`"),
        (False, {"algorithm": "undirected-strings", "strict": True}, "`naive`"),
        (True, {"algorithm": "naive", "threshold": 2}, "`duan-jin-wu`"),
        (True, {"algorithm": "duan-jin-wu", "threshold": 0}, "at least 1"),
        (True, {"algorithm": "fast"}, "Choose one of"),
    ],
)
def test_a_refusal_names_what_works(directed, options, cure):
    with pytest.raises(solver.InputError, match=cure):
        solver.solve(solver.Graph.from_edges([(1, 2, 3)], directed), **options)


@needs_data
@pytest.mark.parametrize(
    ("name", "algorithm"),
    [(name, algorithm) for name in ("out.radoslaw_email_email", "CollegeMsg.txt") for algorithm in DIRECTED]
    + [("Contacts_Hospital.csv", algorithm) for algorithm in UNDIRECTED],
)
def test_real_graphs(name, algorithm):
    expected = expected_graph(name)
    graph = solver.read_graph(DATA / "graphs" / name, directed=expected["directed"], columns=expected["columns"])
    for key in ["non_decreasing", "strict"] if algorithm in DIRECTED else ["non_decreasing"]:
        result = solver.solve(graph, algorithm, strict=key == "strict")
        assert {"reachable_pairs": result.reachable_pairs, "sum_of_opt": result.matrix().sum()} == expected[key]
