"""nigiri reads a large feed, without the search for duplicate trips, which apnp does not make."""

from benchmarks.peers.sides.nigiri_calls import load, start_of
from benchmarks.peers.sides.protocol import report, task, timed

asked = task()
unmerged = {"merge_dupes_intra_src": False, "merge_dupes_inter_src": False}
read, _ = timed(lambda: load(asked["feed"], start_of(asked), 0, **unmerged), runs=1)
report(list, read=read, seconds=read)
