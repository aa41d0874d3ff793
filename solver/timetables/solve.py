"""The library's entry points for timetables."""

from collections.abc import Sequence
from typing import Any

from solver.matrix.cells import UNREACHED
from solver.matrix.problem import Progress
from solver.matrix.solved import SolvedMatrix
from solver.names import Name
from solver.timetables.answers.journeys import JourneyOptions, plan_journeys
from solver.timetables.answers.problem import TimetableProblem
from solver.timetables.model.clocks import Moment
from solver.timetables.options import TimetableOptions
from solver.timetables.timetable import Timetable


class TravelTimes(SolvedMatrix):
    """Seconds from `depart_at` to the earliest arrival, for every pair of stations."""

    def travel_time(self, origin: Name, target: Name) -> int | None:
        """By id or name. None if the target cannot be reached."""
        origins, targets = self._problem.find_origins(origin), self._problem.find_destinations(target)
        seconds = min(self._cell(start, end) for start in origins for end in targets)
        return None if seconds == UNREACHED else seconds


def solve_timetable(
    timetable: Timetable,
    depart_at: Moment | None = None,
    *,
    max_duration: int | None = None,
    min_transfer: int | None = None,
    walk_radius: int | None = None,
    window: int | None = None,
    percentile: int | None = None,
    sources: Sequence[Name] | None = None,
    targets: Sequence[Name] | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> TravelTimes:
    """The station matrix. docs/timetables.md defines the options; the last four are as in `solve`."""
    options = TimetableOptions(depart_at, max_duration, min_transfer, walk_radius, window, percentile, sources, targets)
    return TravelTimes(TimetableProblem(timetable, options), threads, progress)


def find_journeys(
    timetable: Timetable,
    origin: Name,
    target: Name,
    depart_at: Moment | None = None,
    *,
    arrive_by: Moment | None = None,
    max_duration: int | None = None,
    min_transfer: int | None = None,
    walk_radius: int | None = None,
    max_transfers: int | None = None,
    count: int | None = None,
    cursor: str | None = None,
) -> dict[str, Any]:
    """What the API's `journeys` route answers: a dict with "journeys", "options" and "warnings"."""
    options = JourneyOptions(
        depart_at, arrive_by, max_duration, min_transfer, walk_radius, max_transfers, count, cursor
    )
    return plan_journeys(timetable, origin, target, options)
