"""Loads and criticality on sncb, on one core. Needs the public data."""

import json
import time

import solver
from benchmarks.timing import DATA, best_of, print_machine, print_table

_WHEN = "2019-06-04T08:00"
_REACH = 4 * 3600


def _loads(timetable: solver.Timetable, window: int | None) -> None:
    solver.solve_timetable(timetable, _WHEN, loads=True, window=window, threads=1).loads().to_frame()


def _criticality(timetable: solver.Timetable) -> list[tuple[str, int]]:
    """Each run, and the seconds that are lost without it."""
    result = solver.solve_timetable(timetable, _WHEN, criticality="run", max_duration=_REACH, threads=1)
    return result.criticality().to_frame().select("id", "seconds").rows()


def _total_seconds(timetable: solver.Timetable) -> int:
    return int(solver.solve_timetable(timetable, _WHEN, max_duration=_REACH, threads=1).matrix().filled(_REACH).sum())


def _by_cancelling(timetable: solver.Timetable, wanted: list[tuple[str, int]]) -> float:
    """The time that it takes to cancel each run and solve, without that of summing the matrix."""
    before, seconds = _total_seconds(timetable), 0.0
    for run, lost in wanted:
        started = time.perf_counter()
        cancelled = timetable.with_live(json.dumps({"updates": [{"run": run, "cancelled": True}]}).encode())
        result = solver.solve_timetable(cancelled, _WHEN, max_duration=_REACH, threads=1)
        seconds += time.perf_counter() - started
        assert result.matrix().filled(_REACH).sum() - before == lost, run
    return seconds


def main() -> None:
    print_machine()
    timetable = solver.read_timetable(DATA / "gtfs" / "sncb.zip")
    runs = _criticality(timetable)
    at_once, one_by_one = best_of(lambda: _criticality(timetable)), _by_cancelling(timetable, runs)
    rows = [
        ["loads of all pairs at one departure", best_of(lambda: _loads(timetable, None))],
        ["the same over a 60-minute window", best_of(lambda: _loads(timetable, 3600), budget=10)],
        [f"the criticality of the {len(runs):,} runs within four hours", at_once],
        [f"cancelling each of those and solving, which is {one_by_one / at_once:.1f} times as long", one_by_one],
    ]
    print_table(["sncb", "seconds"], rows)


if __name__ == "__main__":
    main()
