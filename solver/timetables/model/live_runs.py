"""A run as live data has it."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from enum import Enum, auto

NO_TRIP = -1
NO_ROUTE = -1
EXTRA = "+"
"""What the name of a run begins with if the plan has none such."""

RunName = tuple[Hashable, ...]
"""The parts of a run's name, which no delay changes."""


class Relation(Enum):
    """How a live run stands to the plan."""

    UPDATED = auto()  # a run of the plan, with its calls
    CANCELLED = auto()
    DELETED = auto()  # cancelled, and not to be shown
    REPLACED = auto()  # a run of the plan, with other calls
    REPEATED = auto()  # one more start of a trip with frequencies
    DUPLICATED = auto()  # a copy of a trip, under another id
    ADDED = auto()


@dataclass(slots=True)
class LiveRun:
    """The lists are by call. Times count from `shift`, as a planned run's do."""

    name: RunName
    relation: Relation
    trip: int  # the plan's trip whose labels it bears, or NO_TRIP
    trip_id: str | None
    route: int
    day: int
    shift: int
    stops: list[int]  # as planned, which is what changes go by
    shown_stops: list[int]  # with the changes of platform
    arrivals: list[int]
    departures: list[int]
    boards: list[bool]
    alights: list[bool]
    skipped: set[int]
    unpredicted_arrivals: set[int]  # the positions at which the planned time stands for lack of a better one
    unpredicted_departures: set[int]
    updated_as: RunName | None = None  # the copy of it that the update named, if not itself

    @property
    def is_cancelled(self) -> bool:
        return self.relation in (Relation.CANCELLED, Relation.DELETED)

    @property
    def is_extra(self) -> bool:
        """Whether it runs besides the plan's runs, and not in the place of one."""
        return len(self.name) == 4 and self.name[0] == EXTRA

    @property
    def has_planned_calls(self) -> bool:
        """Whether its calls are those of `trip`."""
        return self.relation not in (Relation.REPLACED, Relation.ADDED)

    @property
    def ruled_trip(self) -> int:
        """The trip whose transfer rules apply to it."""
        return NO_TRIP if self.relation is Relation.DUPLICATED else self.trip


def lay_over(runs: dict[RunName, LiveRun], later: Iterable[LiveRun]) -> None:
    """The later update of a run wins, but news of one copy does not revive a train that was cancelled as another."""

    def wins(run: LiveRun) -> bool:
        before = runs.get(run.name)
        if before is None or not before.is_cancelled or before.updated_as == run.updated_as:
            return True
        return not runs[before.updated_as or before.name].is_cancelled

    runs.update({run.name: run for run in later if wins(run)})
