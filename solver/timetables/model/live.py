"""Live data. It lies over a timetable, which itself never changes."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from solver.runtime.errors import InputError, Notice
from solver.runtime.lazy import cached_property
from solver.runtime.memo import MEMO
from solver.timetables.model.alerts import Alert
from solver.timetables.model.live_runs import LiveRun, RunKey
from solver.timetables.model.run_table import RunTable, table_of
from solver.timetables.model.timetable import memory_of
from solver.timetables.model.timing import Run

Value = TypeVar("Value")

_BYTES_PER_ITEM = 600
_BYTES_PER_ALERT = 2000


class Amendment(NamedTuple):
    """A plain update. It changes what the other sources make of a run, so it is applied when they are combined."""

    key: RunKey
    cancelled: bool
    delay: int | None
    from_station: Sequence[int] | None  # a station with its twins, as are those to skip
    skip: Sequence[Sequence[int]]


@dataclass(frozen=True, kw_only=True)
class LiveSource:
    """All that one message said."""

    runs: Mapping[RunKey, LiveRun] = field(default_factory=dict)
    modified: Sequence[LiveRun] = ()  # by TripModifications
    amendments: Sequence[Amendment] = ()
    alerts: Sequence[Alert] = ()
    is_plain: bool = False  # plain updates, and not GTFS-Realtime
    is_foreign: bool = False  # it seems to be about another timetable
    timestamp: int | None = None  # of the message's header
    applied: int
    ignored: int
    warnings: Sequence[Notice]

    @cached_property
    def memory(self) -> int:
        runs = [*self.runs.values(), *self.modified]
        items = 1 + len(runs) + 3 * len(self.amendments)  # an amendment makes a run in each version
        return sum(run.calls.nbytes for run in runs) + _BYTES_PER_ITEM * items + _BYTES_PER_ALERT * len(self.alerts)

    def refuse_if_foreign(self) -> None:
        """For a message that has just come. One that is stored must stay readable under any edition."""
        if self.is_foreign:
            unknown = [example for warning in self.warnings for example in warning.examples][:3]
            raise InputError(
                f"The timetable knows none of the message's {self.applied + self.ignored:,} trips, such as "
                f"{', '.join(map(repr, unknown))}. Check that it is from the same agency and edition as the feed."
            )


class Live:
    """One version of a timetable's live data. Without a version there is none, though there may be warnings.

    `realtime.combining.combine` makes one of its sources.
    """

    def __init__(
        self,
        version: str | None,
        sources: Mapping[str, LiveSource],
        warnings: Sequence[Notice] = (),
        runs: Mapping[RunKey, LiveRun] | None = None,
    ) -> None:
        self.version = version
        self.sources = sources
        self.warnings = warnings
        self.runs = runs or {}
        self._owner = MEMO.new_owner(self)

    @property
    def memory(self) -> int:
        return sum(source.memory for source in self.sources.values())

    @cached_property
    def alerts(self) -> list[Alert]:
        return [alert for name in sorted(self.sources) for alert in self.sources[name].alerts]

    def derived(self, key: Hashable, build: Callable[[], Value], family: str | None = None) -> Value:
        """As `TimetableModel.derived`, for what depends on this version too, and goes with it."""
        value: Value = MEMO.get((self._owner, key), build, memory_of, family and (self._owner, family))
        return value

    @property
    def table(self) -> RunTable:
        return self.derived("table", lambda: table_of(self.runs.values()))

    def updated(self, run: Run) -> Run:
        """A run of the plan, with what this version makes of it."""
        return run._replace(live=self.runs.get(run[:3]))

    def widened(self, period: tuple[int, int]) -> tuple[int, int]:
        """A period that covers the live runs too."""
        moments = [*period, *self._moments]
        return min(moments), max(moments)

    @cached_property
    def _moments(self) -> list[int]:
        """The first and the last of the live runs, if there are any."""
        if not self.runs:
            return []
        return [int(self.table.begins.min()), int(self.table.ends.max())]


NO_LIVE = Live(None, {})
