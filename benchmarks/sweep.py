"""The sweep beside a compiled scan for each source, on one core, with the edges already sorted."""

from collections.abc import Sequence

import numpy as np

import solver
from benchmarks.inputs import Edges, acyclic_graph, banded_graph, random_graph, real_graph
from benchmarks.timing import DATA, best_of, print_machine, print_table
from solver.graphs.measures.task import GraphTask
from solver.graphs.model.options import GraphOptions
from solver.library.graph import model_of
from solver.matrix.blocks import SolvedBlocks


def compare(name: str, edges: Edges) -> Sequence[object]:
    graph = solver.Graph.from_arrays(*edges)
    task = GraphTask(model_of(graph), GraphOptions())
    rows = np.empty((graph.vertex_count, graph.vertex_count), np.uint32)

    def scan_each_source() -> None:
        for source in range(graph.vertex_count):
            rows[source] = task.whole_rows(task.sources.indices[source : source + 1]).cells[0]

    task.cell(0, 0)  # compiles
    swept = np.vstack([block.cells for block in SolvedBlocks(task).blocks])
    scan, sweep = best_of(scan_each_source), best_of(lambda: solver.solve(graph, threads=1))
    if not np.array_equal(rows, swept):
        raise SystemExit(f"The sweep and the scan disagree on {name}.")
    return name, scan, sweep, scan / sweep


def reversed_chain(length: int) -> float:
    tails = np.arange(length)[::-1]
    return best_of(lambda: solver.solve(solver.Graph.from_arrays(tails, tails + 1, tails * 0), sources=[0]))


def main() -> None:
    print_machine()
    graphs = {"CollegeMsg": real_graph("CollegeMsg.txt")} if DATA.is_dir() else {}
    graphs |= {
        "random, n=2,000, m=200k": random_graph(2000, 200_000),
        "acyclic, n=4,096, m=1M": acyclic_graph(4096, 1_000_000),
        "banded, n=4,096, m=1M": banded_graph(4096, 1_000_000),
        "random, n=10,000, m=1M": random_graph(10_000, 1_000_000),
    }
    print_table(["graph", "scan for each source, s", "sweep, s", "ratio"], map(compare, graphs, graphs.values()))
    short, long = reversed_chain(40_000), reversed_chain(400_000)
    print_table(["reversed chain of 40,000 equal weights, s", "of 400,000, s", "ratio"], [(short, long, long / short)])


if __name__ == "__main__":
    main()
