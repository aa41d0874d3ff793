"""A timetable as the rest of the project sees it: its trips once each, and when they run."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np
import polars as pl

from solver.kernels.allocation import read_only
from solver.kernels.arrays import Bools, Float64s, Int32s, Int64s
from solver.kernels.ranges import range_bounds
from solver.runtime.errors import Notice
from solver.runtime.lazy import cached_property
from solver.runtime.limits import Limits
from solver.runtime.memo import MEMO
from solver.timetables.model.street_map import StreetMap
from solver.timetables.model.tables import TIMED_TRANSFER, Tables
from solver.timetables.model.timing import Timing
from solver.values.names import Names

Value = TypeVar("Value")

_BYTES_PER_RECORD = 600


class PlannedCalls(NamedTuple):
    """The columns of `Tables.calls` as arrays."""

    stop: Int32s
    arrival: Int32s
    departure: Int32s
    boards: Bools
    alights: Bools


class TimetableModel:
    """It never changes, so whatever is derived from it can be kept."""

    inherited_transfer_times: tuple[int, ...] | None = None  # a scenario keeps its base's `usual_transfer_times`

    def __init__(self, tables: Tables, timing: Timing, limits: Limits, warnings: Sequence[Notice] = ()) -> None:
        self.tables = tables
        self.timing = timing
        self.limits = limits
        self.warnings = warnings
        self._owner = MEMO.new_owner(self)

    @property
    def station_count(self) -> int:
        return len(self.tables.stations)

    @property
    def trip_count(self) -> int:
        return len(self.tables.trips)

    @cached_property
    def station_ids(self) -> Names:
        return Names(self.tables.stations["id"])

    @cached_property
    def station_of_stop(self) -> Int64s:
        return self.tables.stops["station"].to_numpy().astype(np.int64)

    @cached_property
    def stop_coordinates(self) -> tuple[Float64s, Float64s]:
        """Latitudes and longitudes, with NaN where a stop has none."""
        stops = self.tables.stops
        return stops["lat"].fill_null(np.nan).to_numpy(), stops["lon"].fill_null(np.nan).to_numpy()

    @cached_property
    def streets(self) -> StreetMap | None:
        tables = self.tables
        return None if tables.street_edges.is_empty() else StreetMap(tables.street_edges, tables.street_points)

    @cached_property
    def has_timed_transfers(self) -> bool:
        return bool((self.tables.rules["type"] == TIMED_TRANSFER).any())

    @cached_property
    def first_call(self) -> Int64s:
        """By trip, and one more for the end of the last."""
        return range_bounds(self.tables.trips["call_count"].to_numpy())

    @cached_property
    def calls(self) -> PlannedCalls:
        return PlannedCalls(*(read_only(self.tables.calls[name].to_numpy()) for name in PlannedCalls._fields))

    @cached_property
    def trip_labels(self) -> list[pl.Series]:
        """The columns id, train, headsign and route."""
        return self.tables.trips.select("id", "train", "headsign", "route").get_columns()

    @cached_property
    def call_headsigns(self) -> pl.Series:
        return self.tables.calls["headsign"]

    def derived(self, key: Hashable, build: Callable[[], Value], family: str | None = None) -> Value:
        """What `build` makes of this timetable, kept while that lives and the process has room.

        `key` must hold everything else that the result depends on. The result must not refer to the timetable.
        `family` is as for `Memo.get`.
        """
        value: Value = MEMO.get((self._owner, key), build, memory_of, family and (self._owner, family))
        return value


def memory_of(value: Any) -> int:
    """About the bytes that a derived value takes. An object of another kind says so in `memory`."""
    if isinstance(value, np.ndarray):
        return value.nbytes
    if isinstance(value, pl.DataFrame):
        return int(value.estimated_size())
    if isinstance(value, tuple):
        return sum(map(memory_of, value))
    if isinstance(value, list):
        return _BYTES_PER_RECORD * len(value)
    return int(getattr(value, "memory", 100))
