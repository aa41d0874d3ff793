"""apnp on a large extract: reading it, preparing its walks, and the accessibility of all its points."""

from functools import partial

import solver
from benchmarks.peers.sides.protocol import report, task, timed

asked = task()
points = solver.read_points(asked["points"])
read, timetable = timed(partial(solver.read_timetable, [asked["feed"], asked["streets"]]), runs=1)
solve = partial(solver.solve_timetable, timetable, asked["depart_at"], threads=1)
ready, _ = timed(partial(solve, sources=[timetable.stations[0]["id"]]), runs=1)
seconds, _ = timed(partial(solve, origins=points, destinations=points, accessibility={"cutoffs": [1800]}), runs=1)
report(list, read=read, ready=ready, seconds=seconds, stops=timetable.station_count, points=len(points))
