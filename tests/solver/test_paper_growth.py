"""The growth check of `benchmarks.scaling`, at a size that is quick. It counts operations, and times nothing."""

import numpy as np
import pytest

import solver
from benchmarks import bounds
from benchmarks.bounds import complete_graph, operations, within_bound

COUNT = 320


@pytest.mark.parametrize("family", ["directed", "acyclic", "two-tier"])
@pytest.mark.parametrize(("algorithm", "passes"), [("duan-jin-wu", True), ("naive", False)])
def test_only_duan_jin_wu_keeps_to_its_bound(family, algorithm, passes):
    graph = complete_graph(family, COUNT)
    result = solver.solve(graph, algorithm)
    assert np.array_equal(result.matrix().filled(-1), solver.solve(graph).matrix().filled(-1))
    work = operations(algorithm, result.counters)
    assert within_bound("duan-jin-wu", work, COUNT, result.reachable_pairs) == passes


def test_two_tiers_need_high_high_edges_at_the_default_threshold():
    assert solver.solve(complete_graph("two-tier", COUNT), "duan-jin-wu").counters["high_high"] > COUNT**2 / 4


@pytest.mark.parametrize(("side", "passes"), [(bounds.SMALL_LEAVES, True), (bounds.NO_HALVING, False)])
def test_only_strassens_products_keep_to_their_bound(side, passes):
    sizes = [COUNT, 2 * COUNT]
    counts = [bounds.multiplications(size, side) for size in sizes]
    assert bounds.products_within_bound(sizes, counts) == passes


def test_nothing_is_multiplied_once_all_pairs_are_visited():
    counters = solver.solve(complete_graph("directed", COUNT), "duan-jin-wu", threshold=150).counters
    assert (counters["visits"], counters["multiplications"]) == (COUNT * (COUNT - 1), 0)


def test_slabs_leave_out_most_of_an_acyclic_graph_however_it_is_numbered():
    """Whole, the first product alone would have about n^2 rows and tails, and n^2 / 4h parts."""
    count, rng = 640, np.random.default_rng(0)
    tails, heads = rng.permutation(count)[np.array(np.triu_indices(count, 1))]
    graph = solver.Graph.from_arrays(tails, heads, rng.permutation(len(tails)))
    result = solver.solve(graph, "duan-jin-wu", threshold=32)
    bounds.require_right(graph, result)
    assert 0 < result.counters["multiplications"] < count**4 / (4 * 32) / 4


def test_updates_of_the_product_and_of_the_waiting_lists_are_work():
    """Vertices 0 and 1 each have an edge to 2, 3 and 4, so all six are high-low. Only 5 is a source."""
    edges = [(5, 0, 0), *((tail, head, 10 * tail + head) for tail in (0, 1) for head in (2, 3, 4))]
    counters = solver.solve(solver.Graph.from_edges(edges), "duan-jin-wu", sources=[5], threshold=2).counters
    # Three edges are relaxed. Each finds a new head, whose two incoming edges are passed twice.
    assert (counters["high_low"], counters["product_updates"], counters["waiting_joins"]) == (3, 6, 6)
    assert operations("duan-jin-wu", counters) == 15
