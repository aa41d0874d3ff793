"""From unsorted arrays to the last edge of every pair, and the floor: a sort, and filling such a matrix."""

import numpy as np

import solver
from benchmarks.peers.sides.protocol import NONE, report, task, timed

asked = task()
edges = np.load(asked["arrays"])
first, _ = timed(lambda: solver.solve(solver.Graph.from_arrays(*edges)).algorithm, runs=1)
read, count = timed(lambda: solver.read_graph(asked["text"], columns="1,2,3").vertex_count, runs=3)
floor = timed(lambda: np.argsort(edges[2]).size)[0] + timed(lambda: np.full((count, count), 1, np.uint32).size)[0]
seconds, result = timed(lambda: solver.solve(solver.Graph.from_arrays(*edges)))


def answers() -> object:
    rows = np.stack([result._row(result._problem.names.find(source)) for source in asked["compared"]])
    return np.where(rows == np.iinfo(np.uint32).max, NONE, edges[2].take(rows, mode="clip"))


report(answers, read=read, seconds=seconds, first=first, floor=floor)
