"""Checking a journey that holds, beside finding it, in the library. Needs the public data."""

import random
import statistics
from functools import partial

import solver
from benchmarks.timing import DATA, best_of, print_machine, print_table

_FEEDS = {"sncb": "2019-06-04T08:00", "lirr": "2025-09-05T08:00", "nyc_subway": "2018-06-25T08:00"}
_PAIRS = 200


def _row(name: str, when: str) -> list[object]:
    timetable = solver.read_timetable(DATA / "gtfs" / f"{name}.zip")
    stations, rng = [station["id"] for station in timetable.stations], random.Random(0)
    times: list[tuple[float, float]] = []
    while len(times) < _PAIRS:
        origin, target = rng.sample(stations, 2)
        find = partial(solver.find_journeys, timetable, origin, target, when)
        if journeys := find()["journeys"]:
            check = partial(solver.check_journey, timetable, journeys[0]["id"], when)
            times.append((best_of(find), best_of(check)))
    finding, checking = (1000 * statistics.mean(side) for side in zip(*times, strict=True))
    return [name, finding, checking, checking / finding]


def main() -> None:
    print_machine()
    print_table(["feed", "finding, ms", "checking, ms", "ratio"], (_row(*feed) for feed in _FEEDS.items()))


if __name__ == "__main__":
    main()
