"""A matrix of travel times between stations, with its options resolved. A cell is a travel time in seconds."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TypeVar, get_args

import numpy as np
import polars as pl

from solver.kernels.arrays import Cells, Int64s, Ints, UInt32s
from solver.kernels.bitsets import LANES
from solver.kernels.cells import UNREACHED
from solver.matrix.axes import Axis
from solver.matrix.task import Block, Cost, MatrixTask, MemoryLimitError, Progress, no_progress
from solver.runtime.arithmetic import ceil_div
from solver.runtime.errors import InputError, shown
from solver.runtime.lazy import cached_property
from solver.timetables.analysis.accessibility import AccessibilitySums
from solver.timetables.analysis.axes import StationAxis
from solver.timetables.analysis.costs import study_cost, sweeping_cost
from solver.timetables.analysis.packing import TravelTimePacking
from solver.timetables.model.live import NO_LIVE, Live
from solver.timetables.model.stations import stations_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.network.network import Network
from solver.timetables.options import LONGEST_WAIT, MOST_JOB_TRANSFERS, Criticality, MatrixOptions, SearchOptions
from solver.timetables.queries.resolving import Resolved, most_rides, resolve
from solver.timetables.routing.raptor.labels import NEVER
from solver.timetables.routing.raptor.router import Router
from solver.timetables.routing.sweep.ride_bounds import travellers_in_a_sweep
from solver.timetables.routing.sweep.sweep import sweep
from solver.timetables.routing.sweep.window import window_rows
from solver.timetables.walking.access import Egress
from solver.values.scales import INTEGER

Searching = TypeVar("Searching", bound=SearchOptions)

_MEDIAN = 50
_DEMAND_BYTES = 28  # for each pair
_SWEEPS_A_BLOCK = 32
_LEAST_WINDOW_ROWS = 8
_CRITICAL_ROWS = 128  # each is as many travellers as it uses runs, routes or stations
_LONGEST_SWEEP = 2**32 - 2 * LONGEST_WAIT  # more than any journey in a connection list takes


def travel_times(router: Router, asked: Resolved[Searching]) -> UInt32s:
    """One search's cells, by target."""
    start = asked.time
    arrivals = router.arrivals(start, start + asked.reach, most_rides(asked.options))
    return np.where(arrivals == NEVER, UNREACHED, arrivals - start).astype(np.uint32)


def _is_study(options: MatrixOptions) -> bool:
    return options.loads or options.criticality is not None


def _check_results(options: MatrixOptions) -> None:
    asked = [f"`{name}`" for name in ("accessibility", "loads", "criticality") if getattr(options, name)]
    if len(asked) > 1:
        raise InputError(f"A job has one result. Solve {' and '.join(asked)} apart.")
    if options.accessibility is not None and options.demand is not None:
        raise InputError("`accessibility` counts destinations, and not travellers. Leave out `demand`.")
    if options.criticality not in (None, *get_args(Criticality)):
        raise InputError(f"`criticality` must be run, route or station, not {shown(options.criticality)}.")
    if _is_study(options) and options.percentile is not None:
        raise InputError(
            f"With {asked[0]}, travellers spread over all minutes of the `window`. Leave out `percentile`."
        )


class TravelTimeTask(MatrixTask):
    value_name = "travel_time"
    algorithm = "sweep"
    resolved: MatrixOptions

    def __init__(
        self, model: TimetableModel, options: MatrixOptions | Resolved[MatrixOptions], live: Live = NO_LIVE
    ) -> None:
        self.model = model
        super().__init__(*self._axes(options if isinstance(options, MatrixOptions) else options.options), INTEGER)
        if isinstance(options, MatrixOptions):
            checked = options.checked(max_transfers=MOST_JOB_TRANSFERS)
            options = resolve(model, checked, live, options.depart_at, at_station=self._station_of_clock())
        self.asked = options
        options = options.options
        self.packing = TravelTimePacking(self.asked.reach)
        self.warnings = self.asked.warnings
        self.live_version = self.asked.live.version
        self.most_rides = None if options.max_transfers is None else most_rides(options)
        if options.window is None and options.percentile is not None:
            raise InputError("`percentile` needs a `window`. Give one, or leave it out.")
        _check_results(options)
        percentile = options.percentile or _MEDIAN
        if not isinstance(percentile, int):
            self.percentiles = percentile
        self._ranked = [percentile] if isinstance(percentile, int) else percentile
        self.resolved = self.fill_in(options, percentile=None if _is_study(options) else options.window and percentile)
        if options.accessibility is not None:
            values, count = self._destination_values(), len(self.targets.names)
            self._reduce_by(AccessibilitySums(options.accessibility, values, count, self.suffixes))

    def _axes(self, options: MatrixOptions) -> tuple[Axis, Axis]:
        assert options.origins is None and options.destinations is None, "`travel_time_task` takes the points"
        return StationAxis("sources", self.model, options.sources), StationAxis("targets", self.model, options.targets)

    def _station_of_clock(self) -> int | None:
        """A time is read where the origins are, as a query's is, if they share a zone."""
        zones = stations_of(self.model).timezones
        if len(set(zones)) == 1:
            return 0
        by_zone = {zones[station]: station for station in self._origin_stations().tolist()}
        return by_zone.popitem()[1] if len(by_zone) == 1 else None

    def _origin_stations(self) -> Ints:
        return self.sources.indices

    def _destination_values(self) -> pl.DataFrame:
        return pl.DataFrame()

    def _reduce_by(self, sums: AccessibilitySums) -> None:
        self.reduction = sums
        self.resolved = replace(self.resolved, accessibility=sums.resolved)
        self.warnings = [*self.warnings, *sums.warnings(self.asked.reach)]
        self.asked = replace(self.asked, reach=min(self.asked.reach, max(sums.last_counted)))
        last = self.asked.time + (self.resolved.window or 0) + self.asked.reach
        self.warnings += self.model.timing.span_warnings(self.asked.time, last, self.warnings)

    @cached_property
    def network(self) -> Network:
        last_start = self.asked.time + (self.resolved.window or 0)
        return self.asked.network(self.asked.time, last_start + self.asked.reach)

    @property
    def block_height(self) -> int:
        """A source with a window is many travellers, so fewer make a block of a similar time."""
        usual = min(super().block_height, _CRITICAL_ROWS if self.resolved.criticality else LANES)
        if self.resolved.window is None:
            return usual
        return min(
            usual,
            max(_LEAST_WINDOW_ROWS, _SWEEPS_A_BLOCK * travellers_in_a_sweep(self.most_rides) // len(self.minutes)),
        )

    def cost(self) -> Cost:
        cost = sweeping_cost(self, self.model, self.network, self._window_minutes, self.most_rides)
        cost = cost.plus(held_bytes=0 if self.demand is None else _DEMAND_BYTES * self.demand.weights.nnz)
        return cost if self.study is None else cost.plus(*study_cost(self, self.network, len(self.minutes), cost))

    def check_limits(self, memory: int) -> None:
        cost = self.cost()  # builds runs and footpaths, which checks connections and walks
        needed = cost.held_bytes + cost.working_bytes
        if needed > memory:
            raise MemoryLimitError(
                f"The timetable, the trains of these days and one block of rows need about {needed / 2**20:,.0f} MiB, "
                f"and there are {memory / 2**20:,.0f} MiB. Lower `max_duration`, `window` or `walk_radius`."
            )

    def prepare(self) -> None:
        _ = self.network.footpaths
        if self.study is not None:
            _ = self.network.patterns
        if not self.resolved.loads and (self.resolved.window is not None or len(self.sources) > 1):
            _ = self.network.events

    def ends_of(self, sources: UInt32s) -> tuple[Network, Ints, Egress | None]:
        """The network for these sources, their origins in it, and the walks from its targets to the true ones."""
        return self.network, sources, None

    def whole_walks(self, sources: UInt32s) -> Iterator[tuple[Int64s, Int64s, UInt32s]]:
        """The row, column and seconds of each walk alone that is within reach and not in that network."""
        return iter(())

    def whole_rows(
        self, sources: UInt32s, progress: Progress = no_progress, room: UInt32s | None = None, packed: bool = False
    ) -> Block:
        if len(sources) == 1 and self.resolved.window is None:
            return Block(self._search(int(sources[0]), targets=[])[None, :])
        return Block(self._swept(self.network, sources, progress, room))

    def cell(self, source: int, target: int) -> int:
        if self.resolved.window is not None:
            return super().cell(source, target)
        return int(self._search(source, [target])[target])

    def values(self, cells: Cells) -> Int64s:
        return cells.astype(np.int64)

    @property
    def minutes(self) -> Int64s:
        """The moments of departure in the window."""
        return self.asked.time + np.arange(0, self.resolved.window or 1, 60)

    @property
    def sweep_reach(self) -> int:
        """The reach, cut so that a sweep can add a window and a walk to it in 32 bits."""
        return min(self.asked.reach, _LONGEST_SWEEP)

    @cached_property
    def times_of_the_lost(self) -> Int64s:
        """By minute, `max_duration`, or in a connection list without one, the time to its last arrival."""
        asked = self.asked
        if asked.options.max_duration is not None:
            return np.full(len(self.minutes), asked.reach, np.int64)
        return asked.live.widened(asked.model.timing.running_period)[1] - self.minutes

    @property
    def _window_minutes(self) -> int | None:
        return None if self.resolved.window is None else len(self.minutes)

    def _swept(
        self, network: Network, origins: Ints, progress: Progress, room: UInt32s | None, egress: Egress | None = None
    ) -> UInt32s:
        """Rows for some of a network's origins."""
        start, reach = self.asked.time, self.sweep_reach
        if self.resolved.percentile is not None:
            ranks = np.array([ceil_div(percentile * len(self.minutes), 100) for percentile in self._ranked])
            return window_rows(network, origins, self.minutes, reach, ranks, self.most_rides, progress, egress)
        return sweep(network, origins, np.full(len(origins), start), start + reach, room, self.most_rides, egress).T

    def _search(self, source: int, targets: list[int]) -> UInt32s:
        return travel_times(Router(self.network, [source], targets), self.asked)
