"""From unsorted arrays to the last edge of every pair, and the floor: a sort, and filling such a matrix."""

import numpy as np

import solver
from benchmarks.peers.sides.protocol import NONE, report, task, timed

asked = task()
edges = np.load(asked["arrays"])
first, _ = timed(lambda: solver.solve(solver.Graph.from_arrays(*edges)).algorithm, runs=1)
read, count = timed(lambda: solver.read_graph(asked["text"], columns="1,2,3").vertex_count, runs=2)
floor = timed(lambda: np.argsort(edges[2]).size, budget=0.3)[0]
floor += timed(lambda: np.full((count, count), 1, np.uint32).size, budget=0.5)[0]
seconds, result = timed(lambda: solver.solve(solver.Graph.from_arrays(*edges)))


def answers() -> object:
    targets = result.targets
    rows = [[result.opt(source, target) for target in targets] for source in asked["compared"]]
    return np.array([[NONE if opt is None else opt for opt in row] for row in rows])


report(answers, read=read, seconds=seconds, first=first, floor=floor)
