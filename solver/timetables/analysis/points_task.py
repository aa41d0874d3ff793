"""Doubts about points that lie far from every stop.

Travel times where the origins, the destinations or both are points.
"""

from collections.abc import Iterator

import numpy as np
import polars as pl

from solver.kernels.bitsets import LANES
from solver.kernels.cells import CELL_BYTES
from solver.kernels.compiled import Array
from solver.kernels.levels import LEVEL_LANES
from solver.matrix.task import Block, Problem, Progress, no_progress
from solver.runtime.errors import MAX_EXAMPLES, InputError, Notice, UnknownNameError
from solver.runtime.lazy import cached_property
from solver.timetables.analysis.task import TimetableProblem
from solver.timetables.model.live import Live
from solver.timetables.model.nearby import Grid, grid_of, has_near, metres_to_each, pairs_in_pieces, vectors_of
from solver.timetables.model.points import PointsModel
from solver.timetables.model.timetable import TimetableModel, memory_of
from solver.timetables.network.access import Egress, access_from, egress_to, stop_grid, stop_vectors
from solver.timetables.network.ends import Ends
from solver.timetables.network.walks import Walking, walking_seconds
from solver.timetables.options import MatrixOptions
from solver.timetables.routing.sweep.busy_window import MOST_PROFILE_BYTES, profile_bytes
from solver.values.names import Name, Names

_NEAR_THE_NETWORK = 5000


def reach_warnings(model: TimetableModel, points: PointsModel, side: str, radius: int) -> list[Notice]:
    """`side` is what the warnings call the points."""
    key = "points in reach", points.digest, side, radius
    return model.derived(key, lambda: _warnings(model, points, side, radius))


def _warnings(model: TimetableModel, points: PointsModel, side: str, radius: int) -> list[Notice]:
    stranded = np.flatnonzero(~has_near(stop_grid(model, radius), points.vectors))
    if len(stranded) == 0:
        return []
    examples = []
    for point in stranded[:MAX_EXAMPLES].tolist():
        nearest = np.nanmin(metres_to_each(stop_vectors(model), points.vectors[point]))
        examples.append(f"{points.ids.text(point)}: the nearest stop is {nearest:,.0f} m away")
    message = (
        f"{len(stranded):,} of {len(points):,} {side} have no stop within the `access_radius` of {radius:,} m, "
        "so they are joined to others only on foot."
    )
    warnings = [Notice("no-stop-in-reach", message, len(stranded), examples)]
    if 2 * len(stranded) > len(points) and _look_swapped(model, points):
        message = f"The latitude and longitude of the {side} look swapped: the other way round, they lie near stops."
        warnings.append(Notice("coordinates-swapped", message))
    return warnings


def _look_swapped(model: TimetableModel, points: PointsModel) -> bool:
    grid = stop_grid(model, _NEAR_THE_NETWORK)
    sample = slice(None, None, 1 + len(points) // 1000)
    as_given = np.count_nonzero(has_near(grid, points.vectors[sample].copy()))
    swapped = np.count_nonzero(has_near(grid, vectors_of(points.lon[sample], points.lat[sample])))
    return bool(swapped > 2 * as_given)


_POINT_BYTES = 300  # with its name, its vector and its place in a grid
_SECONDS_A_WALK = 3e-10  # for one traveller


class PointsProblem(TimetableProblem):
    """A side without points is the stations."""

    def __init__(
        self,
        model: TimetableModel,
        options: MatrixOptions,
        live: Live,
        origins: PointsModel | None,
        destinations: PointsModel | None,
    ) -> None:
        self._origins, self._destinations = origins, destinations
        super().__init__(model, options, live)
        if np.isnan(model.stop_coordinates[0]).all():
            raise InputError("No stop has coordinates, so no walk leads to a point. Leave out the points.")
        self._walking = Walking(self.resolved.access_radius, self.resolved.walk_speed)
        self.warnings = [*self.warnings, *self._reach_warnings()]

    def find_origins(self, name: Name) -> list[int]:
        return super().find_origins(name) if self._origins is None else _find(self._origins, name)

    def find_destinations(self, name: Name) -> list[int]:
        return super().find_destinations(name) if self._destinations is None else _find(self._destinations, name)

    @property
    def origin_coordinates(self) -> tuple[Array, Array]:
        return super().origin_coordinates if self._origins is None else (self._origins.lat, self._origins.lon)

    @property
    def block_height(self) -> int:
        """A busy window is swept for so many origins at once."""
        height = super().block_height
        return height - height % LEVEL_LANES if height > LEVEL_LANES else height

    def prepare(self) -> None:
        _ = self.network.station_links, self.network.events, self._egress, self._walk_ends

    def estimated_seconds(self) -> float:
        walks = 0 if self._egress is None else len(self._egress.start)
        return super().estimated_seconds() + len(self.sources) * len(self._minutes) * walks * _SECONDS_A_WALK

    def held_bytes(self) -> int:
        points = _POINT_BYTES * (len(self.origins) + len(self.destinations))
        return super().held_bytes() + points + memory_of(self._egress)

    def working_bytes(self) -> int:
        at_stops = 3 * CELL_BYTES * LANES * len(self.model.tables.stops)
        if self.resolved.window is not None:
            at_stops += min(MOST_PROFILE_BYTES, profile_bytes(len(self.model.tables.stops), len(self._minutes)))
        return super().working_bytes() + at_stops + 2 * memory_of(self.network.links)

    def whole_rows(
        self, sources: Array, progress: Progress = no_progress, room: Array | None = None, packed: bool = False
    ) -> Block:
        egress, points = self._egress, self._origins
        access = None if points is None else access_from(self.model, points.vectors[sources], self._walking)
        network = self.network.between(Ends(access, None if egress is None else egress.targets))
        rows = self._swept(network, sources if points is None else np.arange(len(sources)), progress, room, egress)
        cells = rows.ravel("K")
        down, across = np.array(rows.strides) // CELL_BYTES
        for row, column, seconds in self._whole_walks(sources):
            np.minimum.at(cells, row * down + column * across, seconds)
        return Block(rows)

    def cell(self, source: int, target: int) -> int:
        return Problem.cell(self, source, target)

    def _names(self, options: MatrixOptions) -> tuple[Names, Names]:
        origins, destinations = (self.model.station_ids if side is None else side.ids for side in self._sides)
        return origins, origins if self._has_same_places else destinations

    def _destination_values(self) -> pl.DataFrame:
        return pl.DataFrame() if self._destinations is None else self._destinations.values

    @property
    def _sides(self) -> tuple[PointsModel | None, PointsModel | None]:
        return self._origins, self._destinations

    @property
    def _has_same_places(self) -> bool:
        return len({None if side is None else side.digest for side in self._sides}) == 1

    def _reach_warnings(self) -> list[Notice]:
        sides = {"origins": self._origins, "destinations": self._destinations}
        if self._has_same_places:
            sides = {"points": self._origins}
        radius = self._walking.radius
        given = ((side, points) for side, points in sides.items() if points is not None)
        return [warning for side, points in given for warning in reach_warnings(self.model, points, side, radius)]

    @cached_property
    def _egress(self) -> Egress | None:
        return None if self._destinations is None else egress_to(self.model, self._destinations, self._walking)

    @cached_property
    def _walk_ends(self) -> Grid:
        """Where a journey that is a walk alone can end: at the points, or else at the stops."""
        radius = 2 * self._walking.radius
        return (
            stop_grid(self.model, radius) if self._destinations is None else grid_of(self._destinations.vectors, radius)
        )

    def _whole_walks(self, sources: Array) -> Iterator[tuple[Array, Array, Array]]:
        """The row, column and seconds of each such journey within reach, some at a time."""
        station = self.model.station_of_stop
        if self._origins is None:
            row_of_station = np.full(self.model.station_count, -1)
            row_of_station[sources] = np.arange(len(sources))
            stops = np.flatnonzero(row_of_station[station] >= 0)
            rows, vectors = row_of_station[station[stops]], stop_vectors(self.model)[stops]
        else:
            rows, vectors = np.arange(len(sources)), self._origins.vectors[sources]
        for first, pairs in pairs_in_pieces(self._walk_ends, vectors):
            seconds = walking_seconds(pairs.metres, self._walking.speed)
            kept = seconds <= self.asked.reach
            columns = pairs.place[kept] if self._destinations is not None else station[pairs.place[kept]]
            yield rows[first + pairs.asker[kept]], columns, seconds[kept].astype(np.uint32)


def _find(points: PointsModel, name: Name) -> list[int]:
    index = points.ids.get(name)
    if index is None:
        raise UnknownNameError("point", str(name))
    return [index]
