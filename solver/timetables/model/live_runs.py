"""A run as live data has it."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from solver.kernels.arrays import Int32s

NO_TRIP = -1
NO_ROUTE = -1
EXTRA = "+"
"""What the key of a run begins with if the plan has none such."""

RunKey = tuple[Hashable, ...]
"""A planned run's trip, service date and shift. An extra run's is its name: EXTRA, its id, date and start."""

# The columns of a live run's calls. Times count from the run's shift, as planned ones do.
STOP, PLANNED_STOP, ARRIVAL, DEPARTURE, PLANNED_ARRIVAL, PLANNED_DEPARTURE, FLAGS = range(7)
CALL_COLUMNS = 7

# The bits of FLAGS. A call that is skipped keeps the first two, so that a board can show what it would have been.
BOARDS, ALIGHTS, SKIPPED, UNPLANNED, HAS_NO_DATA = (1 << bit for bit in range(5))
ARRIVAL_PREDICTED, DEPARTURE_PREDICTED, ARRIVAL_GIVEN, DEPARTURE_GIVEN = (1 << bit for bit in range(5, 9))


class Relation(Enum):
    """How a live run stands to the plan."""

    UPDATED = auto()  # a run of the plan, with its calls
    REPLACED = auto()  # a run of the plan, with other calls
    REPEATED = auto()  # one more start of a trip with frequencies
    DUPLICATED = auto()  # a copy of a trip, under another id
    ADDED = auto()


class State(Enum):
    RUNNING = auto()
    CANCELLED = auto()
    DELETED = auto()  # cancelled, and not to be shown


class Vehicle(NamedTuple):
    """What an update says in place of the plan, or None."""

    train: str | None = None
    headsign: str | None = None
    call_headsigns: Mapping[int, str] = {}  # by position
    wheelchair: bool | None = None


AS_PLANNED = Vehicle()


@dataclass(slots=True)
class LiveRun:
    """It never changes once its source has been read, since versions share it."""

    key: RunKey
    relation: Relation
    trip: int  # the plan's trip whose labels it bears, or NO_TRIP
    route: int
    day: int
    shift: int
    calls: Int32s  # a row for each
    state: State = State.RUNNING
    vehicle: Vehicle = AS_PLANNED
    updated_as: RunKey | None = None  # the copy of it that the update named

    @property
    def is_cancelled(self) -> bool:
        return self.state is not State.RUNNING

    @property
    def is_extra(self) -> bool:
        """Whether it runs besides the plan's runs, and not in the place of one."""
        return self.key[0] == EXTRA

    @property
    def own_id(self) -> str | None:
        """The trip id of an extra run."""
        return str(self.key[1]) if self.is_extra else None

    @property
    def has_planned_calls(self) -> bool:
        """Whether its calls are those of `trip`."""
        return self.relation not in (Relation.REPLACED, Relation.ADDED)

    @property
    def ruled_trip(self) -> int:
        """The trip whose transfer rules apply to it."""
        return NO_TRIP if self.relation is Relation.DUPLICATED else self.trip

    @property
    def begins(self) -> int:
        return int(self.shift + self.calls.item(0, DEPARTURE))

    @property
    def ends(self) -> int:
        return int(self.shift + self.calls.item(-1, ARRIVAL))


def lay_over(runs: dict[RunKey, LiveRun], later: Iterable[LiveRun]) -> None:
    """The later update of a run wins, but news of one copy does not revive a train that was cancelled as another."""

    def wins(run: LiveRun, before: LiveRun) -> bool:
        if not before.is_cancelled or before.updated_as == run.updated_as:
            return True
        return not runs[before.updated_as or before.key].is_cancelled

    runs.update({run.key: run for run in later if run.key not in runs or wins(run, runs[run.key])})
