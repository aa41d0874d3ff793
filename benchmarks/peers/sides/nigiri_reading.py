"""nigiri reads a large feed, without the search for duplicate trips, which apnp does not make."""

from benchmarks.peers.sides.nigiri_calls import load, start_of
from benchmarks.peers.sides.protocol import peak_mib, report, task, timed

asked = task()
unmerged = {"merge_dupes_intra_src": False, "merge_dupes_inter_src": False}


def seconds_to_read() -> float:
    return timed(lambda: load(asked["feed"], start_of(asked), 0, **unmerged), runs=1)[0]


once = seconds_to_read()
peak = peak_mib()
read = min(once, seconds_to_read())
report(list, read=read, seconds=read, peak=peak)
