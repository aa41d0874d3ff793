"""A timetable with its options resolved. A cell is a travel time in seconds."""

from dataclasses import replace

import numpy as np

from solver.arithmetic import ceil_div
from solver.bitsets import LANES
from solver.compiled import Array
from solver.errors import InputError
from solver.lazy import cached_property
from solver.matrix.cells import UNREACHED
from solver.matrix.problem import Block, Problem, Progress, no_progress
from solver.names import Name
from solver.scales import INTEGER
from solver.timetables.answers.resolving import query_time, resolve
from solver.timetables.model.stations import stations_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.network.network import Network
from solver.timetables.options import MatrixOptions
from solver.timetables.search.labels import NEVER
from solver.timetables.search.router import Router
from solver.timetables.search.sweep import sweep
from solver.timetables.search.window import window_rows

_MEDIAN = 50
_SWEEPS_A_BLOCK = 32
_LEAST_WINDOW_ROWS = 8


class TimetableProblem(Problem):
    value_name = "travel_time"
    algorithm = "sweep"
    resolved: MatrixOptions

    def __init__(self, model: TimetableModel, options: MatrixOptions) -> None:
        self.model = model
        super().__init__(model.station_ids, model.station_ids, INTEGER, options.sources, options.targets)
        self.asked = resolve(model, options, options.depart_at)
        self.warnings = self.asked.warnings
        window, percentile = self.asked.options.window, self.asked.options.percentile
        if window is None and percentile is not None:
            raise InputError("`percentile` needs a `window`. Give one, or leave it out.")
        self.resolved = self.fill_in(self.asked.options, percentile=window and (percentile or _MEDIAN))

    @cached_property
    def network(self) -> Network:
        last_start = self.asked.time + (self.resolved.window or 0)
        return self.asked.network(self.asked.time, last_start + self.asked.reach)

    @property
    def block_height(self) -> int:
        """A source with a window is many travellers, so fewer make a block of a similar time."""
        usual = super().block_height
        if self.resolved.window is None:
            return usual
        return min(usual, max(_LEAST_WINDOW_ROWS, _SWEEPS_A_BLOCK * LANES // len(self._minutes)))

    def find_origins(self, name: Name) -> list[int]:
        return stations_of(self.model).find(str(name))

    def find_destinations(self, name: Name) -> list[int]:
        return self.find_origins(name)

    def check_limits(self, memory: int) -> None:
        _ = self.network.runs, self.network.links  # building these checks the hops and the walks

    def whole_rows(
        self, sources: Array, progress: Progress = no_progress, room: Array | None = None, packed: bool = False
    ) -> Block:
        start, reach = self.asked.time, self.asked.reach
        if self.resolved.percentile is not None:
            rank = ceil_div(self.resolved.percentile * len(self._minutes), 100)
            return Block(window_rows(self.network, sources, self._minutes, reach, rank, progress))
        if len(sources) == 1:
            return Block(self._search(int(sources[0]), targets=[])[None, :])
        return Block(sweep(self.network, sources, np.full(len(sources), start), start + reach, room).T)

    def cell(self, source: int, target: int) -> int:
        if self.resolved.window is not None:
            return super().cell(source, target)
        return int(self._search(source, [target])[target])

    def values(self, cells: Array) -> Array:
        return cells.astype(np.int64)

    @property
    def _minutes(self) -> Array:
        """The moments of departure in the window."""
        return self.asked.time + np.arange(0, self.resolved.window or 1, 60)

    def _search(self, source: int, targets: list[int]) -> Array:
        start = self.asked.time
        arrivals = Router(self.network, [source], targets).arrivals(start, start + self.asked.reach)
        return np.where(arrivals == NEVER, UNREACHED, arrivals - start).astype(np.uint32)


def pose_query(model: TimetableModel, options: MatrixOptions) -> TimetableProblem:
    """The problem whose cells answer a query. Only its default time differs from a job's."""
    if options.depart_at is None:
        options = replace(options, depart_at=query_time(model, None))
    return TimetableProblem(model, options)
