"""All pairs of a graph, beside TGLib."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl

import solver
from benchmarks.inputs import GRAPH_SET, shuffled
from benchmarks.peers.comparison import Comparison, require_agreement
from benchmarks.peers.running import run_side
from benchmarks.peers.sides.protocol import NONE
from solver.kernels.arrays import Ints

_COMPARED_SOURCES = 50
_PAPER_SOURCES = 8
_SAMPLED_EDGES = 400_000_000  # the sources on which TGLib is timed, times the graph's edges


def compare_graphs(folder: Path, cores: int) -> Iterator[Comparison]:
    for name, make in GRAPH_SET.items():
        yield _compare(name, shuffled(make()), folder, cores)


def _compare(name: str, edges: Ints, folder: Path, cores: int) -> Comparison:
    graph, arrays, text = solver.Graph.from_arrays(*edges), folder / "edges.npy", folder / "edges.txt"
    np.save(arrays, edges)
    # TGLib's fourth column is the time that an edge takes.
    pl.DataFrame(edges.T).with_columns(lasts=0).write_csv(text, include_header=False, separator=" ")
    compared = graph.vertices[:: max(1, graph.vertex_count // _COMPARED_SOURCES)]
    step = max(1, graph.vertex_count * graph.edge_count // _SAMPLED_EDGES)
    task = {"arrays": arrays, "text": text, "compared": compared, "step": step}
    ours, theirs = (run_side(side, cores, **task) for side in ("apnp_graph", "tglib_graph"))

    def rows(algorithm: str, strict: bool, count: int | None = None) -> Ints:
        found: Ints = solver.solve(graph, algorithm, strict, sources=compared[:count]).matrix().filled(NONE).ravel()
        return found

    for algorithm in "naive", "duan-jin-wu":
        own = ours.answers[: _PAPER_SOURCES * graph.vertex_count]
        require_agreement(own, rows(algorithm, False, _PAPER_SOURCES), f"the sweep and {algorithm} on {name}")
    # If TGLib only misses chains of equal times, it lies between the true answer and the strict one.
    true, found, strict = (part.view(np.uint64) for part in (ours.answers, theirs.answers, rows("sweep", True)))
    unexplained = int(((found < true) | (found > strict)).sum())
    return Comparison(name, "TGLib", ours, theirs, ours.seconds, theirs.seconds, unexplained)
