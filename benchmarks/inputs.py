"""Seeded graphs, as unsorted arrays with distinct weights."""

from collections.abc import Callable

import numpy as np
import polars as pl

import solver
from benchmarks.timing import DATA
from solver.kernels.arrays import Ints
from solver.library.graph import model_of

Edges = tuple[Ints, Ints, Ints]


def random_graph(vertex_count: int, edge_count: int) -> Edges:
    rng = np.random.default_rng(vertex_count)
    tails = rng.integers(0, vertex_count, edge_count)
    return tails, (tails + rng.integers(1, vertex_count, edge_count)) % vertex_count, rng.permutation(edge_count)


def acyclic_graph(vertex_count: int, edge_count: int) -> Edges:
    tails, heads, weights = random_graph(vertex_count, edge_count)
    return np.minimum(tails, heads), np.maximum(tails, heads), weights


def banded_graph(vertex_count: int, edge_count: int) -> Edges:
    """Edges join vertices at most 8 apart, so paths are long."""
    tails, _, weights = random_graph(vertex_count, edge_count)
    steps = np.random.default_rng(edge_count).choice([*range(-8, 0), *range(1, 9)], edge_count)
    inside = (tails + steps >= 0) & (tails + steps < vertex_count)
    return tails, np.where(inside, tails + steps, tails - steps), weights


def real_graph(name: str) -> Edges:
    graph = model_of(solver.read_graph(DATA / "graphs" / name))
    return graph.tails.astype(np.int64), graph.heads.astype(np.int64), np.array(graph.weights)


def as_csv(edges: Edges) -> bytes:
    return pl.DataFrame(dict(zip(("from", "to", "weight"), edges, strict=True))).write_csv().encode()


# The graph set, on which apnp is compared with its peers. Each is made when it is called.
GRAPH_SET: dict[str, Callable[[], Edges]] = {
    "CollegeMsg": lambda: real_graph("CollegeMsg.txt"),
    "email-Eu-core": lambda: real_graph("email-Eu-core-temporal.txt.gz"),
    "random, n=2,000, m=200k": lambda: random_graph(2000, 200_000),
    "random, n=10,000, m=1M": lambda: random_graph(10_000, 1_000_000),
    "acyclic, n=4,096, m=1M": lambda: acyclic_graph(4096, 1_000_000),
    "banded, n=4,096, m=1M": lambda: banded_graph(4096, 1_000_000),
}


def shuffled(edges: Edges) -> Ints:
    """The three arrays as rows of one, with the edges in no order."""
    return np.ascontiguousarray(np.random.default_rng(0).permutation(np.stack(edges), axis=1))
