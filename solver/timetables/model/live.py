"""Live data. It lies over a timetable, which itself never changes."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from solver.runtime.errors import Notice
from solver.runtime.lazy import cached_property
from solver.runtime.memo import MEMO
from solver.timetables.model.alerts import Alert
from solver.timetables.model.live_runs import LiveRun, RunName, lay_over
from solver.timetables.model.timetable import memory_of

Value = TypeVar("Value")

_BYTES_PER_CALL = 150
_BYTES_PER_ITEM = 2000


@dataclass(frozen=True)
class LiveSource:
    """All that one message said."""

    runs: Mapping[RunName, LiveRun]
    alerts: Sequence[Alert]
    is_plain: bool  # plain updates, and not GTFS-Realtime
    timestamp: int | None  # of the message's header
    applied: int
    ignored: int
    warnings: Sequence[Notice]

    @property
    def memory(self) -> int:
        calls = sum(len(run.stops) for run in self.runs.values())
        return _BYTES_PER_CALL * calls + _BYTES_PER_ITEM * (1 + len(self.runs) + len(self.alerts))


class Live:
    """One version of a timetable's live data. Without a version there is none, though there may be warnings."""

    def __init__(self, version: str | None, sources: Mapping[str, LiveSource], warnings: Sequence[Notice] = ()) -> None:
        self.version = version
        self.sources = sources
        self.warnings = warnings
        self._owner = MEMO.new_owner(self)

    @property
    def memory(self) -> int:
        return sum(source.memory for source in self.sources.values())

    @cached_property
    def runs(self) -> dict[RunName, LiveRun]:
        """Where two sources name one run, plain updates win, and otherwise the source whose name sorts last."""
        runs: dict[RunName, LiveRun] = {}
        for name in sorted(self.sources, key=lambda name: (self.sources[name].is_plain, name)):
            lay_over(runs, self.sources[name].runs.values())
        return runs

    @cached_property
    def alerts(self) -> list[Alert]:
        return [alert for name in sorted(self.sources) for alert in self.sources[name].alerts]

    def derived(self, key: Hashable, build: Callable[[], Value], family: str | None = None) -> Value:
        """As `TimetableModel.derived`, for what depends on this version too, and goes with it."""
        value: Value = MEMO.get((self._owner, key), build, memory_of, family and (self._owner, family))
        return value

    def widened(self, period: tuple[int, int]) -> tuple[int, int]:
        """A period that covers the live runs too."""
        moments = [*period, *self._moments]
        return min(moments), max(moments)

    @cached_property
    def _moments(self) -> list[int]:
        """The first and the last of the live runs, if there are any."""
        if not self.runs:
            return []
        first = min(run.shift + run.arrivals[0] for run in self.runs.values())
        return [first, max(run.shift + run.departures[-1] for run in self.runs.values())]


NO_LIVE = Live(None, {})
