"""The criticality of every vertex, beside solving again without each of a sample, on one core."""

import random
from collections.abc import Sequence
from functools import partial

import numpy as np
import polars as pl

import solver
from benchmarks.inputs import GRAPH_SET, Edges
from benchmarks.timing import best_of, print_machine, print_table
from solver.graphs.model.graph import GraphModel
from solver.library.graph import model_of

SAMPLE = 100
GRAPHS = "CollegeMsg", "email-Eu-core", "random, n=2,000, m=200k"


def criticality(edges: Edges) -> pl.DataFrame:
    graph = solver.Graph.from_arrays(*edges)
    return solver.solve(graph, criticality="vertex", threads=1).criticality().to_frame()


def without(graph: GraphModel, vertex: int) -> solver.Graph:
    kept = (graph.tails != vertex) & (graph.heads != vertex)
    edges = graph.tails[kept], graph.heads[kept], graph.weights[kept]
    return solver.Graph(GraphModel(graph.names, *edges, graph.scale, graph.directed))


def compare(name: str) -> Sequence[object]:
    """The baseline solves each graph once before it is timed, so deleting, sorting and comparing cost it nothing."""
    edges = GRAPH_SET[name]()
    found = {vertex: (lost, later) for vertex, lost, later in criticality(edges).rows()}
    study = best_of(lambda: criticality(edges))
    graph = solver.Graph.from_arrays(*edges)
    before, solving = solver.solve(graph).matrix(), 0.0
    for vertex in random.Random(0).sample(range(graph.vertex_count), SAMPLE):
        solve = partial(solver.solve, without(model_of(graph), vertex), threads=1)
        others = before.copy()
        others[vertex] = others[:, vertex] = np.ma.masked
        rises = solve().matrix() > others
        if (others.count() - rises.count(), rises.filled(False).sum()) != found[graph.vertices[vertex]]:
            raise SystemExit(f"The study and solving again disagree on vertex {vertex} of {name}.")
        solving += best_of(solve, runs=3)
    baseline = solving / SAMPLE * graph.vertex_count
    return name, graph.vertex_count, baseline, study, baseline / study


def main() -> None:
    print_machine()
    header = ["graph", "vertices", f"solving without each, from a sample of {SAMPLE}, s", "criticality, s", "ratio"]
    print_table(header, map(compare, GRAPHS))


if __name__ == "__main__":
    main()
