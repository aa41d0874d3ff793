"""What staying seated costs: python -m benchmarks.seats

Each feed is set beside a copy of itself without `block_id`, on one thread and with the day prepared.
"""

import random
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import solver
from benchmarks.peers.feeds import changed, no_blocks
from benchmarks.timing import DATA, best_of, print_machine, print_table

_PAIRS = 200
_TURNS = 7


def _journeys(timetable: solver.Timetable, start: str) -> None:
    ids = [station["id"] for station in timetable.stations]
    rng = random.Random(0)
    for _ in range(_PAIRS):
        solver.find_journeys(timetable, rng.choice(ids), rng.choice(ids), start)


def _rows(name: str, start: str, folder: Path) -> Iterator[list[object]]:
    feed = DATA / "gtfs" / f"{name}.zip"
    sides = [solver.read_timetable(path) for path in (changed(feed, folder / feed.name, no_blocks), feed)]
    works: dict[str, Callable[[solver.Timetable], object]] = {
        "matrix": partial(solver.solve_timetable, depart_at=start, threads=1),
        f"{_PAIRS} journeys": partial(_journeys, start=start),
    }
    for title, work in works.items():
        turns = [[best_of(partial(work, side), runs=2) for side in sides] for _ in range(_TURNS)]
        without, seated = map(min, zip(*turns, strict=True))
        yield [f"{name}, {title}", 1000 * without, 1000 * seated, seated / without]


def main() -> None:
    print_machine()
    with tempfile.TemporaryDirectory() as folder:
        rows = [*_rows("hart", "2018-07-06T08:00", Path(folder)), *_rows("sncb", "2019-06-04T08:00", Path(folder))]
    print_table(["work", "without blocks, ms", "with them, ms", "ratio"], rows)


if __name__ == "__main__":
    main()
