"""A station matrix, or single journeys."""

from datetime import datetime
from functools import partial

import solver
from benchmarks.peers.sides.protocol import NONE, report, task, timed, timed_pairs

asked = task()
options = {"depart_at": asked["depart_at"], "min_transfer": asked["min_transfer"], "walk_radius": 0}
solver.solve_timetable(solver.read_timetable(asked["feed"]), window=60, **options)  # loads the compiled code
read, timetable = timed(lambda: solver.read_timetable(asked["feed"]), runs=5)

if "pairs" in asked:
    seconds, found = timed_pairs(partial(solver.find_journeys, timetable, **options), asked["pairs"])
    start = datetime.fromisoformat(found[0]["options"]["depart_at"])
    arrivals = [[datetime.fromisoformat(str(j["arrival"])) for j in answer["journeys"]] for answer in found]
    times = [(min(some) - start).total_seconds() if some else NONE for some in arrivals]
    report(lambda: times, read=read, seconds=seconds)
else:
    whole, _ = timed(lambda: solver.solve_timetable(solver.read_timetable(asked["feed"]), **options).algorithm, runs=5)
    seconds, result = timed(lambda: solver.solve_timetable(timetable, window=asked["window"], **options))
    report(lambda: result.matrix().filled(NONE), read=read, seconds=seconds, whole=whole, ids=result.sources)
