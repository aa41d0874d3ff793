"""A network's runs, stations and times as the columns of a study's tables."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import polars as pl

from solver.kernels.arrays import Int64s, Ints
from solver.runtime.cancellation import checkpoint
from solver.timetables.analysis.task import TravelTimeTask
from solver.timetables.network.nodes import FORBIDDEN
from solver.timetables.queries.catalogue import catalogue_of
from solver.timetables.queries.run_calls import stops_of
from solver.timetables.queries.trains import Trains
from solver.timetables.queries.zones import zone_of

_PIECE = 1 << 15


def in_pieces(
    table: pl.DataFrame, shown: Callable[[pl.DataFrame], pl.DataFrame]
) -> Callable[[range], Iterator[pl.DataFrame]]:
    """The `rows` of a `StudyTable`, which are put into words only when they are asked for."""

    def rows(numbers: range) -> Iterator[pl.DataFrame]:
        page = table[numbers.start : numbers.stop]
        for start in range(0, max(1, len(page)), _PIECE):
            checkpoint()
            yield shown(page[start : start + _PIECE])

    return rows


def point_features(stations: pl.DataFrame) -> list[dict[str, Any]]:
    """GeoJSON for a table with `lat` and `lon`."""
    return [
        {
            "type": "Feature",
            "geometry": None if row["lat"] is None else {"type": "Point", "coordinates": [row["lon"], row["lat"]]},
            "properties": row,
        }
        for row in stations.iter_rows(named=True)
    ]


class RunColumns:
    def __init__(self, task: TravelTimeTask) -> None:
        self._model, self._network = task.model, task.network
        self._trains = Trains(task.model, task.asked.live, None, local_times=True)
        self._routes = catalogue_of(task.model).routes
        self._time_type = pl.Int64 if isinstance(task.model.timing.text(task.asked.time), int) else pl.String

    def runs(self, indices: Ints) -> pl.DataFrame:
        """Run, trip, train and route, the names of the stations that each runs from and to, and its departure."""
        distinct, row = np.unique(indices, return_inverse=True)
        first, last = self._ends(distinct)
        origins, termini = (self._model.station_of_stop[self.stops_at(distinct, end)] for end in (first, last))
        schema = dict.fromkeys(("run", "trip", "train", "route"), pl.String)
        labels = pl.DataFrame(list(map(self._labels, distinct.tolist())), schema=schema, orient="row")
        return labels.with_columns(
            self.stations(origins)["name"].alias("from"),
            self.stations(termini)["name"].alias("to"),
            departure=self.times(self.moments(distinct, first, leaving=True), origins),
        )[row]

    def stations(self, stations: Ints) -> pl.DataFrame:
        return self._model.tables.stations.select("id", "name", "lat", "lon")[stations]

    def stops_at(self, runs: Ints, positions: Ints) -> Int64s:
        model, network = self._model, self._network
        trips = network.runs.trip[runs]
        is_live = np.isin(runs, list(network.runs.live))
        stops = np.empty(len(runs), np.int64)
        stops[~is_live] = model.calls.stop[model.first_call[trips[~is_live]] + positions[~is_live]]
        calls = zip(runs[is_live].tolist(), positions[is_live].tolist(), strict=True)
        stops[is_live] = [stops_of(model, network.runs.run(run)).item(position) for run, position in calls]
        return stops

    def moments(self, runs: Ints, positions: Ints, leaving: bool) -> Int64s:
        network = self._network
        times = network.calls.departure if leaving else network.calls.arrival
        moments: Int64s = network.runs.shift[runs] + times[network.runs.first_call[runs] + positions]
        return moments

    def times(self, moments: Ints, stations: Ints) -> pl.Series:
        """Each on the clock of its station."""
        distinct, at = np.unique(stations, return_inverse=True)
        zones = pl.Series([zone_of(self._model, station) for station in distinct.tolist()], dtype=pl.String)[at]
        asked = pl.DataFrame({"moment": moments, "zone": zones})
        texts = {row: self._trains.text(*row) for row in asked.unique().iter_rows()}
        return pl.Series([texts[row] for row in asked.iter_rows()], dtype=self._time_type)

    def _ends(self, runs: Ints) -> tuple[Int64s, Int64s]:
        """The positions of each run's first and last stop. Most stop at their first and last call."""
        network = self._network
        first, last = np.zeros(len(runs), np.int64), network.runs.length[runs] - 1
        boards = network.calls.entry[network.runs.first_call[runs]] != FORBIDDEN
        alights = network.calls.exit[network.runs.first_call[runs] + last] != FORBIDDEN
        for at in np.flatnonzero(~(boards & alights)).tolist():
            first[at], last[at] = self._trains.ends(network.runs.run(runs.item(at)))
        return first, last

    def _labels(self, index: int) -> tuple[str | None, ...]:
        checkpoint()
        run = self._network.runs.run(index)
        trip, train, _, route = self._trains.labels(run)
        route_id = self._routes[route]["id"] if route >= 0 else None
        return self._trains.name(run), trip, (run.live and run.live.vehicle.train) or train, route_id
