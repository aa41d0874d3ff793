"""When a timetable's trips run: the one interface to feeds, which have a calendar, and lists, which run once."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import Any, ClassVar, NamedTuple

from solver.kernels.arrays import Bools, Int32s, Int64s
from solver.kernels.ranges import range_bounds
from solver.runtime.errors import Notice
from solver.timetables.model.feeds import FeedFacts
from solver.timetables.model.live_runs import NO_TRIP, LiveRun
from solver.timetables.model.tables import Tables
from solver.timetables.options import Moment

Days = tuple[int, int]
"""The first and last local dates of a search. What is prepared depends on these, never on the exact time."""


class Run(NamedTuple):
    """One trip, on one service date, at one start."""

    trip: int
    day: int
    shift: int  # added to the time of a call, it gives the moment
    live: LiveRun | None = None  # what an update makes of it

    @property
    def is_cancelled(self) -> bool:
        return self.live is not None and self.live.is_cancelled


class Starts(NamedTuple):
    """Each start of each trip, ordered by trip. A feed's times count from the start of a service date."""

    trip: Int64s
    shift: Int64s
    service: Int32s
    begins: Int64s  # the first departure
    ends: Int64s  # the last arrival


class ServiceDate(NamedTuple):
    """One date in one time zone."""

    day: int
    zero: int  # the moment that its times count from
    starts: Int64s  # the rows of `Starts` that run on it


class Timing(ABC):
    """All times are whole seconds on one line, and all dates are days since 1970."""

    usual_min_transfer: ClassVar[int]
    usual_walk_radius: ClassVar[int]
    longest_duration: ClassVar[int]
    cursor_slack: ClassVar[int]  # how far outside `running_period` a cursor may lie
    default_query_time: ClassVar[Moment | None]  # None stands for `default_depart_at`

    timezone: str | None = None
    first_date: str | None = None
    last_date: str | None = None
    labels: Sequence[str] = ()  # of the feeds, if there are several

    def __init__(self, tables: Tables) -> None:
        self.starts = _starts_of(tables)
        self.first_departure = int(self.starts.begins.min())
        self.last_arrival = int(self.starts.ends.max())

    @abstractmethod
    def feed_facts(self) -> list[FeedFacts]:
        """The GTFS feeds that the timetable was made of."""

    @abstractmethod
    def text(self, time: int) -> str | int:
        """A time as answers show it."""

    @abstractmethod
    def read_time(self, given: Moment, option: str) -> tuple[int, list[Notice]]:
        """The time that an option gives, and any doubts about it."""

    @abstractmethod
    def date_warnings(self, time: int) -> list[Notice]:
        """Doubts about the service at that time."""

    def span_warnings(self, start: int, stop: int, given: Sequence[Notice]) -> list[Notice]:
        """For a search between these moments in which hardly anything runs, unless the `given` warnings say so."""
        if any(warning.code in ("little-service", "outside-service-period") for warning in given):
            return []
        message = self._lull(start, stop)
        return [Notice("little-service", message)] if message else []

    @abstractmethod
    def _lull(self, start: int, stop: int) -> str | None:
        """In words, if hardly anything runs between these moments."""

    @property
    @abstractmethod
    def default_depart_at(self) -> int: ...

    @property
    @abstractmethod
    def default_max_duration(self) -> int | None: ...

    @property
    @abstractmethod
    def running_period(self) -> tuple[int, int]:
        """No train moves before the first of these moments, or after the second."""

    @abstractmethod
    def days_covering(self, start: int, stop: int) -> Days: ...

    @abstractmethod
    def moments_of(self, days: Days) -> tuple[int, int]:
        """Two moments with all of these days between them."""

    @abstractmethod
    def service_dates(self, days: Days) -> Iterator[ServiceDate]:
        """Each date with the trains that it has under way on these days."""

    @abstractmethod
    def service_start(self, day: int, trip: int = NO_TRIP) -> int:
        """The moment that a trip's times count from on a service date. Each feed has its own zone."""

    @abstractmethod
    def shifts_on(self, day: int, rows: Int64s) -> Int64s:
        """The shifts of the runs that these rows of `Starts` make on a service date."""

    @abstractmethod
    def services_running(self, day: int) -> Bools:
        """By service, whether it runs on that date."""

    @abstractmethod
    def name_run(self, run: Run, trip_id: str | None) -> list[Any]:
        """The parts of a run's name."""

    @abstractmethod
    def find_run(self, name: list[Any], trip_with_id: Callable[[str], int | None]) -> Run | None:
        """The run that `name_run` gave these parts, which come from a user."""

    @abstractmethod
    def stored_parts(self) -> dict[str, Any]:
        """What must be stored besides the tables."""


def _starts_of(tables: Tables) -> Starts:
    trip = tables.starts["trip"].to_numpy()
    shift = tables.starts["shift"].to_numpy()
    first_call = range_bounds(tables.trips["call_count"].to_numpy())
    first_departures = tables.calls["departure"].gather(first_call[:-1]).to_numpy()
    last_arrivals = tables.calls["arrival"].gather(first_call[1:] - 1).to_numpy()
    service = tables.trips["service"].to_numpy()
    return Starts(trip, shift, service[trip], shift + first_departures[trip], shift + last_arrivals[trip])
