"""A network's runs, stations and times as the columns of a study's tables."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import polars as pl

from solver.kernels.arrays import Int64s, Ints
from solver.runtime.cancellation import checkpoint
from solver.timetables.analysis.task import TravelTimeTask
from solver.timetables.queries.run_calls import stops_of
from solver.timetables.queries.trains import Trains
from solver.timetables.queries.zones import zone_of

_PIECE = 1 << 15
_RUN_LABELS = ("run", "trip", "train", "route", "from", "to")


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
        self._time_type = pl.Int64 if isinstance(task.model.timing.text(task.asked.time), int) else pl.String

    def runs(self, indices: Ints) -> pl.DataFrame:
        """Run, trip, train and route, the names of the stations that each runs from and to, and its departure."""
        distinct, row = np.unique(indices, return_inverse=True)
        schema = dict.fromkeys(_RUN_LABELS, pl.String) | {"departure": self._time_type}
        return pl.DataFrame(list(map(self._run, distinct.tolist())), schema=schema, orient="row")[row]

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

    def _run(self, index: int) -> tuple[Any, ...]:
        checkpoint()
        trains, run = self._trains, self._network.runs.run(index)
        first, last = trains.ends(run)
        train, origin = trains.train(run, first, first + 1), trains.place(run, first)
        departure = trains.text(trains.departure(run, first), origin["timezone"])
        route = train["route"] and train["route"]["id"]
        return (
            train["run"],
            train["trip"],
            train["train"],
            route,
            origin["name"],
            trains.place(run, last)["name"],
            departure,
        )
