"""Stations and points as the sources or the targets of a matrix."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from solver.kernels.arrays import Float64s, Int32s
from solver.matrix.axes import NOWHERE, Axis
from solver.runtime.errors import UnknownNameError
from solver.timetables.model.points import PointsModel
from solver.timetables.model.stations import stations_of
from solver.timetables.model.timetable import TimetableModel
from solver.values.names import Name


class StationAxis(Axis):
    noun = "timetable's stations"
    leeway = 1000

    def __init__(self, option: str, model: TimetableModel, given: Sequence[Name] | None) -> None:
        self._model = model
        super().__init__(option, model.station_ids, given)

    def find(self, name: Name) -> list[int]:
        return stations_of(self._model).find(str(name))

    def locate(self, names: pl.Series) -> Int32s:
        """Of the twins that a name stands for, it takes the one with the most calls, if the matrix has it."""
        indices, stations = super().locate(names), stations_of(self._model)
        for at in np.flatnonzero(indices == NOWHERE).tolist():
            if found := stations.lookup(names[at]):
                chosen = [station for station in found if self.position_of(station) is not None] or found
                indices[at] = chosen[stations.traffic.calls[chosen].argmax()] if chosen[1:] else chosen[0]
        return indices

    @property
    def coordinates(self) -> tuple[Float64s, Float64s]:
        stations = self._model.tables.stations
        return stations["lat"].to_numpy(), stations["lon"].to_numpy()


class PointAxis(Axis):
    leeway = 15  # coordinates may have been rounded to four decimals

    def __init__(self, option: str, points: PointsModel, given: Sequence[Name] | None) -> None:
        self._points = points
        self.noun = "points of `origins`" if option == "sources" else "points of `destinations`"
        super().__init__(option, points.ids, given)

    def find(self, name: Name) -> list[int]:
        index = self.names.get(name)
        if index is None:
            raise UnknownNameError("point", str(name))
        return [index]

    @property
    def coordinates(self) -> tuple[Float64s, Float64s]:
        return self._points.lat, self._points.lon

    @property
    def polygons(self) -> pl.Series | None:
        return self._points.polygons

    @property
    def is_numbered(self) -> bool:
        """Rows that were left out make gaps, so the numbers need only rise."""
        numbers = self.names.given.cast(pl.UInt32, strict=False)
        return not numbers.has_nulls() and numbers.is_sorted() and numbers[-1] <= 2 * len(numbers)
