"""New York's matrix with the default options, in the library and the service: python -m benchmarks.service_matrix"""

import statistics
from functools import partial

import solver
from benchmarks.serving import serving
from benchmarks.timing import DATA, best_of, print_machine, print_table

_FEED = DATA / "gtfs" / "new_york.zip"
# A job for the same time would be served from the cache. The first prepares the day.
_TIMES = [f"2026-10-07T08:0{minute}" for minute in range(6)]


def _in_the_library() -> list[float]:
    timetable = solver.read_timetable(_FEED)
    return [best_of(partial(solver.solve_timetable, timetable, time), runs=1) for time in _TIMES]


def _through_the_service() -> list[float]:
    with serving() as service:
        feed = service.upload("timetables", _FEED.read_bytes(), solve=False)["id"]

        def solve(time: str) -> None:
            service.finish(service.call("POST", f"/v1/timetables/{feed}/jobs", json={"depart_at": time}))

        return [best_of(partial(solve, time), runs=1) for time in _TIMES]


def main() -> None:
    print_machine()
    sides = {"the library": _in_the_library(), "the service": _through_the_service()}
    rows = [[side, first, statistics.median(later)] for side, (first, *later) in sides.items()]
    print_table(["New York's matrix", "the first time, s", "with the day prepared, s"], rows)


if __name__ == "__main__":
    main()
