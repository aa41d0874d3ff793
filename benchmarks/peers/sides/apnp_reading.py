"""Reading a large feed, and then the first journey of a date, with the default options."""

import solver
from benchmarks.peers.sides.protocol import peak_mib, report, task, timed

asked = task()
origin, target = asked["pair"]
solver.find_journeys(solver.read_timetable(asked["small_feed"]), "ALD", "JUN", "08:00")  # loads the compiled code
once, _ = timed(lambda: solver.read_timetable(asked["feed"]).timezone, runs=1)
peak = peak_mib()
again, timetable = timed(lambda: solver.read_timetable(asked["feed"]), runs=1)
read = min(once, again)
first = timed(lambda: solver.find_journeys(timetable, origin, target, asked["depart_at"]), runs=1)[0]
report(list, read=read, seconds=read, first=first, peak=peak)
