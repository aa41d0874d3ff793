"""Travel times where the origins, the destinations or both are points, and doubts about points far from every stop."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from solver.kernels.arrays import Bools, Int64s, Ints, UInt32s
from solver.kernels.cells import CELL_BYTES
from solver.kernels.levels import LEVEL_LANES
from solver.matrix.axes import Axis
from solver.matrix.task import Block, Cost, MatrixTask, Progress, no_progress
from solver.runtime.errors import MAX_EXAMPLES, InputError, Notice
from solver.runtime.lazy import cached_property
from solver.timetables.analysis.axes import PointAxis, StationAxis
from solver.timetables.analysis.costs import points_cost
from solver.timetables.analysis.task import TravelTimeTask
from solver.timetables.model.geometry import Places, nearest
from solver.timetables.model.live import Live
from solver.timetables.model.points import PointsModel
from solver.timetables.model.streets import FARTHEST_WAY, MOST_NAMED
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.network.ends import Ends
from solver.timetables.network.network import Network
from solver.timetables.options import MatrixOptions
from solver.timetables.walking.access import Egress, access_from, egress_to, have_access, whole_walks
from solver.timetables.walking.provider import Walking, stop_places

_NEAR_THE_NETWORK = 5000


def reach_warnings(model: TimetableModel, points: PointsModel, side: str, walking: Walking) -> list[Notice]:
    """`side` is what the warnings call the points."""
    key = "points in reach", points.digest, side, walking
    return model.derived(key, lambda: _off_streets(points, side, walking) + _stranded(model, points, side, walking))


def _off_streets(points: PointsModel, side: str, walking: Walking) -> list[Notice]:
    off = np.flatnonzero(walking.provider.is_off_streets(points.places))
    message = (
        f"{len(off):,} of {len(points):,} {side} lie over {FARTHEST_WAY} m from any way, "
        "so their walks are straight lines times `detour`."
    )
    examples = list(map(points.ids.text, off[:MOST_NAMED].tolist()))
    return [Notice("points-off-streets", message, len(off), examples)] if len(off) else []


def _stranded(model: TimetableModel, points: PointsModel, side: str, walking: Walking) -> list[Notice]:
    stranded = np.flatnonzero(~have_access(model, points.places, walking))
    if len(stranded) == 0:
        return []
    listed = stranded[:MAX_EXAMPLES]
    _, metres = nearest(points.places[listed], stop_places(model))
    how = "" if model.streets is None else " in a straight line"
    examples = [
        f"{points.ids.text(point)}: the nearest stop is {away:,.0f} m away{how}"
        for point, away in zip(listed.tolist(), metres.tolist(), strict=True)
    ]
    message = (
        f"{len(stranded):,} of {len(points):,} {side} have no stop within the `access_radius` of "
        f"{walking.radius:,} m, so they are joined to others only on foot."
    )
    warnings = [Notice("no-stop-in-reach", message, len(stranded), examples)]
    if 2 * len(stranded) > len(points) and _look_swapped(model, points):
        message = f"The latitude and longitude of the {side} look swapped: the other way round, they lie near stops."
        warnings.append(Notice("coordinates-swapped", message))
    return warnings


def _look_swapped(model: TimetableModel, points: PointsModel) -> bool:
    sample = slice(None, None, 1 + len(points) // 1000)
    as_given, swapped = (
        np.count_nonzero(_has_stop_within(model, places, _NEAR_THE_NETWORK))
        for places in (points.places[sample], Places.at(points.lon[sample], points.lat[sample]))
    )
    return bool(swapped > 2 * as_given)


def _has_stop_within(model: TimetableModel, places: Places, radius: int) -> Bools:
    return np.isfinite(nearest(places, stop_places(model), radius)[1])


class PointsTask(TravelTimeTask):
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
        if np.isnan(model.stop_coordinates[0]).all():
            raise InputError("No stop has coordinates, so no walk leads to a point. Leave out the points.")
        super().__init__(model, options, live)
        self._walking = self.asked.walking(self.resolved.access_radius)
        self.warnings = [*self.warnings, *self._reach_warnings()]

    @property
    def block_height(self) -> int:
        """A busy window is swept for so many origins at once."""
        height = super().block_height
        return height - height % LEVEL_LANES if height > LEVEL_LANES else height

    def prepare(self) -> None:
        _ = self.network.station_footpaths, self.network.events, self._egress

    def cost(self) -> Cost:
        return super().cost().plus(*points_cost(self, self.model, self.network, self._window_minutes, self._egress))

    def whole_rows(
        self, sources: UInt32s, progress: Progress = no_progress, room: UInt32s | None = None, packed: bool = False
    ) -> Block:
        network, origins, egress = self.ends_of(sources)
        rows = self._swept(network, origins, progress, room, egress)
        cells = rows.ravel("K")
        down, across = np.array(rows.strides) // CELL_BYTES
        for row, column, seconds in self.whole_walks(sources):
            for layer in range(self.depth):
                np.minimum.at(cells, row * down + (column * self.depth + layer) * across, seconds)
        return Block(rows)

    def cell(self, source: int, target: int) -> int:
        return MatrixTask.cell(self, source, target)

    def _axes(self, options: MatrixOptions) -> tuple[Axis, Axis]:
        """Equal points become one list, by which the matrix knows a place's pair with itself."""

        def axis(option: str, points: PointsModel | None) -> Axis:
            given = getattr(options, option)
            return StationAxis(option, self.model, given) if points is None else PointAxis(option, points, given)

        destinations = self._origins if self._has_same_places else self._destinations
        return axis("sources", self._origins), axis("targets", destinations)

    def _origin_stations(self) -> Ints:
        if self._origins is None:
            return super()._origin_stations()
        stops, _ = nearest(self._origins.places[self.sources.indices], stop_places(self.model))
        return self.model.station_of_stop[stops]

    def _destination_values(self) -> pl.DataFrame:
        return pl.DataFrame() if self._destinations is None else self._destinations.values

    @property
    def _has_same_places(self) -> bool:
        return len({None if side is None else side.digest for side in (self._origins, self._destinations)}) == 1

    def _reach_warnings(self) -> list[Notice]:
        sides = {"origins": self._origins, "destinations": self._destinations}
        if self._has_same_places:
            sides = {"points": self._origins}
        given = ((side, points) for side, points in sides.items() if points is not None)
        return [
            warning for side, points in given for warning in reach_warnings(self.model, points, side, self._walking)
        ]

    @cached_property
    def _egress(self) -> Egress | None:
        return None if self._destinations is None else egress_to(self.model, self._destinations, self._walking)

    def ends_of(self, sources: UInt32s) -> tuple[Network, Ints, Egress | None]:
        egress, points = self._egress, self._origins
        access = None if points is None else access_from(self.model, points.places[sources], self._walking)
        network = self.network.between(Ends(access, None if egress is None else egress.targets))
        return network, sources if points is None else np.arange(len(sources)), egress

    def whole_walks(self, sources: UInt32s) -> Iterator[tuple[Int64s, Int64s, UInt32s]]:
        for row, column, seconds in whole_walks(self.model, self._walking, self._origins, sources, self._destinations):
            kept = seconds <= self.asked.reach
            yield row[kept], column[kept], seconds[kept].astype(np.uint32)
