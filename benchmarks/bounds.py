"""The bounds that the paper's algorithms are held to, and the complete graphs that they are tried on."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from unittest import mock

import numpy as np

import solver
from solver.paper import products
from solver.paper.division import T

SMALL_LEAVES, NO_HALVING = 24, 2**31
"""Sides from which to halve a product. The first shows the recursion's growth on graphs that are quick to solve."""
PRODUCT_EXPONENT = products.OMEGA + T


@dataclass(frozen=True)
class Bound:
    text: str
    size: Callable[[int, int], float]  # of the vertices and the reachable pairs


BOUNDS = {
    "naive": Bound("n^3", lambda n, _: n**3),
    # The lemmas charge O(n^(1-t)) work to each of the p paths. A constant or a logarithm that was
    # generous enough for every graph would let n^3 pass at any size that can be run.
    "duan-jin-wu": Bound("0.3 p n^(1-t)", lambda n, pairs: 0.3 * pairs * n ** (1 - T)),
    "undirected-basic": Bound("n^3", lambda n, _: n**3),
    "undirected-strings": Bound("n^2 log^2 n", lambda n, _: (n * math.log2(n)) ** 2),
}
_COUNTERS = {
    "naive": ("relaxations",),
    "duan-jin-wu": ("low", "high_high", "high_low", "waiting", "product_updates", "waiting_joins"),
    "undirected-basic": ("comparisons",),
    "undirected-strings": ("equality_tests", "tree_steps"),
    "sweep": ("steps",),
}


def operations(algorithm: str, counters: Mapping[str, int]) -> int:
    return sum(counters[name] for name in _COUNTERS[algorithm])


def within_bound(algorithm: str, work: int, vertex_count: int, pairs: int) -> bool:
    """Whether so many operations keep to the bound of `algorithm`."""
    return work <= BOUNDS[algorithm].size(vertex_count, pairs)


def exponent(sizes: Sequence[int], values: Sequence[float]) -> float:
    return float(np.polyfit(np.log(sizes), np.log(values), 1)[0])


def multiplications(count: int, strassen_from: int) -> int:
    """Those of `duan-jin-wu` on the two-tier graph, whose products have their full size, if halved from this side."""
    graph = complete_graph("two-tier", count)
    with mock.patch.object(products, "STRASSEN_FROM", strassen_from):
        result = solver.solve(graph, "duan-jin-wu")
    require_right(graph, result)
    return result.counters["multiplications"]


def products_within_bound(sizes: Sequence[int], counts: Sequence[int]) -> bool:
    """Whether multiplications grow as n^(omega+t). A fit may be 0.05 off, since parts and halvings are whole."""
    return exponent(sizes, counts) <= PRODUCT_EXPONENT + 0.05


def require_right(graph: solver.Graph, result: solver.Result) -> None:
    if not np.array_equal(result.matrix().filled(-1), solver.solve(graph).matrix().filled(-1)):
        raise SystemExit(f"{result.algorithm} disagrees with the sweep on {graph.vertex_count} vertices.")


def complete_graph(family: str, count: int) -> solver.Graph:
    """Weights are random and distinct. In a "two-tier" graph, the edges into the upper half of the vertices are
    the heaviest, so high-high edges must find the paths to that half."""
    both_ways = family in ("directed", "two-tier")
    tails, heads = np.nonzero(~np.eye(count, dtype=np.bool_)) if both_ways else np.triu_indices(count, 1)
    weights = np.random.default_rng(count).permutation(len(tails))
    if family == "two-tier":
        weights += len(tails) * (heads >= count // 2)
    return solver.Graph.from_arrays(tails, heads, weights, directed=family != "undirected")
