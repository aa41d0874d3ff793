"""All stations of a large feed. Only a few rows are handed over, with their columns in order of id."""

from functools import partial

import solver
from benchmarks.peers.sides.protocol import COMPARED_ROWS, NONE, report, task, timed

asked = task()
read, timetable = timed(lambda: solver.read_timetable(asked["feed"]), runs=1)
solve = partial(solver.solve_timetable, timetable, asked["depart_at"], min_transfer=0, walk_radius=0)
solve(sources=asked["sample"])  # prepares the day
seconds, result = timed(solve, runs=2, budget=5)


def answers() -> object:
    row = {id: at for at, id in enumerate(result.sources)}
    column = {id: at for at, id in enumerate(result.targets)}
    rows = result.matrix()[[row[id] for id in asked["sample"][:COMPARED_ROWS]]]
    return rows[:, [column[id] for id in sorted(column)]].filled(NONE)


report(answers, read=read, seconds=seconds)
