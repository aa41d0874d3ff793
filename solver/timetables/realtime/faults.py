"""Why an update, or a part of one, is ignored."""

from collections import defaultdict
from typing import Literal

from solver.runtime.errors import MAX_EXAMPLES, Notice

Cause = Literal[
    "unknown-trip",
    "unknown-run",
    "unclear-run",
    "bad-start",
    "moved-too-far",
    "added-trip-in-plan",
    "too-few-calls",
    "duplicate-without-start",
    "unscheduled-without-frequencies",
    "unknown-call",
    "unknown-station",
    "entities-unused",
    "replacement-stops-unused",
]

_MESSAGES: dict[Cause, str] = {
    "unknown-trip": "Updates of trips that the timetable does not have were ignored.",
    "unknown-run": "Updates were ignored because their trip has no run on that date, or near that time.",
    "unclear-run": "Updates were ignored because no run fits their route and start, or several runs fit them alike.",
    "bad-start": "Updates whose start date or start time cannot be read were ignored.",
    "moved-too-far": "Updates that would move a departure by over 12 hours, or to an impossible time, were ignored.",
    "added-trip-in-plan": "Added trips that have the id of a trip in the timetable were ignored.",
    "too-few-calls": "Added or replacing trips were ignored because they lack two calls with a known stop and a time.",
    "duplicate-without-start": "Duplicated trips without a start date and time were ignored.",
    "unscheduled-without-frequencies": "UNSCHEDULED updates of trips without frequencies were ignored.",
    "unknown-call": "Stop updates that fit no call of their trip were dropped. The rest of each trip's update holds.",
    "unknown-station": "Updates that name a station at which their run does not call were ignored.",
    "entities-unused": "Only trip updates, TripModifications and alerts are used. These other entities were not.",
    "replacement-stops-unused": "Stops that TripModifications add are not served. Those that they remove are skipped.",
}


class IgnoredError(Exception):
    def __init__(self, cause: Cause) -> None:
        self.cause: Cause = cause


class Tally:
    def __init__(self) -> None:
        self._examples: dict[Cause, list[str]] = defaultdict(list)
        self.ignored = 0  # whole updates

    def ignore(self, cause: Cause, example: str) -> None:
        self.ignored += 1
        self.note(cause, example)

    def note(self, cause: Cause, example: str) -> None:
        self._examples[cause].append(example)

    def warnings(self) -> list[Notice]:
        """One for each cause."""
        return [
            Notice(cause, _MESSAGES[cause], len(noted), [text[:100] for text in dict.fromkeys(noted)][:MAX_EXAMPLES])
            for cause, noted in self._examples.items()
        ]
