"""A timetable with its options resolved. A cell is a travel time in seconds."""

from typing import Any

import numpy as np

from solver.bitsets import LANES
from solver.compiled import Array
from solver.errors import InputError
from solver.matrix.cells import UNREACHED
from solver.matrix.problem import Block, Problem, Progress, no_progress
from solver.names import Name
from solver.scales import INTEGER
from solver.timetables.model.clocks import DAY
from solver.timetables.model.stations import stations_of
from solver.timetables.network.events import events_of
from solver.timetables.network.links import links_of
from solver.timetables.network.runs import Days, days_covering, runs_of
from solver.timetables.options import TimetableOptions, bounded, resolve
from solver.timetables.search.raptor import NEVER
from solver.timetables.search.router import Router
from solver.timetables.search.sweep import sweep
from solver.timetables.search.window import window_rows
from solver.timetables.timetable import Timetable


class TimetableProblem(Problem):
    value_name = "travel_time"
    algorithm = "sweep"

    def __init__(self, timetable: Timetable, options: TimetableOptions) -> None:
        self.timetable = timetable
        super().__init__(timetable._names, timetable._names, INTEGER, options.sources, options.targets)
        self.terms = resolve(timetable, options)
        self.warnings = self.terms.warnings
        self.window: int | None = bounded(options.window, "window", 1, DAY, None)
        if self.window is None and options.percentile is not None:
            raise InputError("`percentile` needs a `window`. Give one, or leave it out.")
        self.percentile: int | None = bounded(options.percentile, "percentile", 1, 100, self.window and 50)

    @property
    def row_options(self) -> dict[str, Any]:
        return self.terms.echo(self.timetable) | {"window": self.window, "percentile": self.percentile}

    @property
    def options(self) -> dict[str, Any]:
        return self.row_options | self._narrowing()

    @property
    def block_height(self) -> int:
        """A source with a window is many travellers, so fewer make a block of a similar time."""
        usual = super().block_height
        return min(usual, max(8, 32 * LANES // len(self._starts))) if self.window else usual

    def find_origins(self, name: Name) -> list[int]:
        return stations_of(self.timetable).find(str(name))

    def find_destinations(self, name: Name) -> list[int]:
        return self.find_origins(name)

    def check_limits(self, memory: int) -> None:
        runs_of(self.timetable, self._days)
        links_of(self.timetable, self.terms.min_transfer, self.terms.walk_radius)

    def whole_rows(
        self, sources: Array, progress: Progress = no_progress, room: Array | None = None, packed: bool = False
    ) -> Block:
        if self.percentile is not None:
            network, reach = Router(self.timetable, self.terms, self._days, [], []).network, self.terms.reach
            return Block(window_rows(self._sweep, network, sources, self._starts, reach, self.percentile, progress))
        if len(sources) == 1:
            return Block(self._search(int(sources[0]), [])[None, :])
        return Block(self._sweep(sources, np.full(len(sources), self.terms.time), room).T)

    def cell(self, source: int, target: int) -> int:
        return super().cell(source, target) if self.window else int(self._search(source, [target])[target])

    def values(self, cells: Array) -> Array:
        return cells.astype(np.int64)

    @property
    def _starts(self) -> Array:
        return self.terms.time + np.arange(0, self.window or 1, 60)

    @property
    def _days(self) -> Days:
        return days_covering(self.timetable, self.terms.time, self.terms.time + (self.window or 0) + self.terms.reach)

    def _sweep(self, origins: Array, starts: Array, room: Array | None = None) -> Array:
        links = links_of(self.timetable, self.terms.min_transfer, self.terms.walk_radius)
        deadline = int(starts.max()) + self.terms.reach
        return sweep(events_of(self.timetable, self._days), links, origins, starts, deadline, room)

    def _search(self, source: int, targets: list[int]) -> Array:
        start = self.terms.time
        router = Router(self.timetable, self.terms, self._days, [source], targets)
        arrivals = router.arrivals(start, start + self.terms.reach)
        return np.where(arrivals == NEVER, UNREACHED, arrivals - start).astype(np.uint32)
