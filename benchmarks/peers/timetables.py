"""Station matrices and single journeys, beside cafein, raptor-journey-planner and nigiri."""

import random
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import solver
from benchmarks.peers.comparison import Comparison, require_agreement
from benchmarks.peers.feeds import (
    DATE,
    Change,
    changed,
    dated,
    far_apart,
    no_blocks,
    no_boarding_rules,
    no_walks,
    one_service_date,
    whole_minutes,
)
from benchmarks.peers.running import Outcome, run_side
from benchmarks.peers.sides.protocol import NONE
from benchmarks.timing import DATA
from solver.kernels.arrays import Ints

_START = f"{DATE}T08:00"
_PAIRS = 300
_MATRIX_PEERS: dict[str, tuple[str, list[Change]]] = {
    "cafein": ("cafein_matrix", [one_service_date, no_boarding_rules]),
    "raptor-journey-planner": ("raptor_matrix.cjs", [one_service_date]),
}


def compare_timetables(folder: Path, cores: int) -> Iterator[Comparison]:
    for name in "hart", "nyc_subway":
        feed = changed(DATA / "gtfs" / f"{name}.zip", folder / f"{name}.zip", no_walks, no_blocks, dated)
        for window in (None, 3600) if name == "hart" else (None,):
            yield from _compare_matrices(feed, window, cores)
    yield _compare_journeys(DATA / "gtfs" / "nyc_subway.zip", folder, cores)


def _compare_matrices(feed: Path, window: int | None, cores: int) -> Iterator[Comparison]:
    task = {"feed": feed, "depart_at": _START, "min_transfer": 0, "window": window}
    ours = run_side("apnp_timetable", cores, **task)
    if window is None:
        _check_against_the_reduction(feed, ours)
    for peer, (side, limits) in _MATRIX_PEERS.items():
        if window and peer != "cafein":
            continue
        theirs = run_side(side, cores, stations=ours.figures["ids"], **task)
        # cafein's median of 60 is the 31st least, where nearest rank takes the 30th.
        limited = _matrix(
            changed(feed, feed.with_name("limited.zip"), *limits), window=window, percentile=window and 51
        )
        unexplained = int((limited != theirs.answers).sum())
        work = f"{feed.stem}, {'median of 60 minutes' if window else 'matrix'}"
        yield Comparison(work, peer, ours, theirs, ours.seconds, theirs.seconds, unexplained)
        if (feed.stem, peer, window) == ("hart", "cafein", None):
            seconds = ours.figures["whole"], theirs.figures["whole"]
            yield Comparison("hart, from the zip", peer, ours, theirs, *seconds, unexplained)


def _compare_journeys(feed: Path, folder: Path, cores: int) -> Comparison:
    def both(path: Path) -> list[Outcome]:
        task = {"feed": path, "depart_at": _START, "min_transfer": 120, "pairs": pairs, "zone": timetable.timezone}
        return [run_side(side, cores, **task) for side in ("apnp_timetable", "nigiri_journeys")]

    plain = changed(feed, folder / "limited.zip", no_walks, far_apart, whole_minutes)
    timetable, rng = solver.read_timetable(plain), random.Random(0)
    pairs = [rng.sample([station["id"] for station in timetable.stations], 2) for _ in range(_PAIRS)]
    (ours, theirs), (ours_plain, theirs_plain) = both(feed), both(plain)
    unexplained = int((ours_plain.answers != theirs_plain.answers).sum())
    return Comparison(f"{feed.stem}, one journey", "nigiri", ours, theirs, ours.seconds, theirs.seconds, unexplained)


def _matrix(feed: Path, **more: Any) -> Ints:
    result = solver.solve_timetable(solver.read_timetable(feed), _START, min_transfer=0, walk_radius=0, **more)
    cells: Ints = result.matrix().filled(NONE).ravel()
    return cells


def _check_against_the_reduction(feed: Path, ours: Outcome) -> None:
    graph = solver.timetable_graph(solver.read_timetable(feed), _START, min_transfer=0, walk_radius=0)
    ids = ours.figures["ids"]
    result = solver.solve(graph, sources=[f"from:{id}" for id in ids[:64]], targets=[f"to:{id}" for id in ids])
    reduced = result.matrix().filled(NONE).ravel()
    require_agreement(ours.answers[: len(reduced)], reduced, f"the sweep and the reduction on {feed.stem}")
