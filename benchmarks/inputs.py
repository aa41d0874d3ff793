"""Seeded graphs, as unsorted arrays with distinct weights."""

import numpy as np
import polars as pl

import solver
from benchmarks.timing import DATA
from solver.compiled import Array
from solver.graphs.graph import model_of

Edges = tuple[Array, Array, Array]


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
