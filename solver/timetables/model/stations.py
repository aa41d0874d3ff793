"""Finding stations by id, by name and by place."""

from collections import defaultdict
from typing import Any

import numpy as np

from solver.compiled import Array
from solver.errors import AmbiguousNameError, UnknownNameError
from solver.lazy import cached_property
from solver.timetables.model.feeds import ids_meant
from solver.timetables.model.geometry import distance
from solver.timetables.model.name_search import NameSearch, fold
from solver.timetables.model.timetable import TimetableModel

_NAMESAKE_METRES = 250
_CANDIDATES = 10
_MOST_NAMESAKES = 50


def stations_of(model: TimetableModel) -> "Stations":
    return model.derived("stations", lambda: Stations(model))


class Stations:
    def __init__(self, model: TimetableModel) -> None:
        self._tables = model.tables
        self._labels = model.timing.labels
        self.memory = 1000 * len(model.tables.stops)
        stations = model.tables.stations
        self.places: list[dict[str, Any]] = stations.select("id", "name", "lat", "lon").to_dicts()
        self.timezones: list[str | None] = stations["timezone"].to_list()
        self._lat = stations["lat"].fill_null(np.nan).to_numpy()
        self._lon = stations["lon"].fill_null(np.nan).to_numpy()
        self._by_id = dict(model.tables.stops.select("id", "station").iter_rows())
        self._by_name: dict[str, list[int]] = defaultdict(list)
        for index, place in enumerate(self.places):
            self._by_id[place["id"]] = index
            self._by_name[fold(place["name"])].append(index)

    def find(self, name: str) -> list[int]:
        """The station of that id, stop id or name; several if they are namesakes that lie together.

        An id needs no label where only one feed has it.
        """
        with_that_id = self._with_id(name)
        if len(with_that_id) == 1:
            return with_that_id
        found = self._by_name.get(fold(name))
        if not found and with_that_id:
            raise AmbiguousNameError(name, [self.places[index] for index in with_that_id[:_MOST_NAMESAKES]])
        if not found:
            raise UnknownNameError("station", name, [self.places[index] for index in self.search(name)[:_CANDIDATES]])
        if len(found) > 1 and not self._lie_together(found):
            raise AmbiguousNameError(name, [self.places[index] for index in found[:_MOST_NAMESAKES]])
        return found

    def search(self, text: str) -> Array:
        """The stations that match, the best first, and of equal matches the busier."""
        return self._names.search(text, with_that_id=next(iter(self._with_id(text)), None))

    def by_distance(self, indices: Array, lat: float, lon: float) -> tuple[Array, Array]:
        """Nearest first, with their distances. Those without coordinates come last."""
        metres = distance(lat, lon, self._lat[indices], self._lon[indices])
        order = np.argsort(metres, kind="stable")
        return indices[order], metres[order]

    def _with_id(self, given: str) -> list[int]:
        return [self._by_id[full_id] for full_id in ids_meant(given, self._by_id, self._labels)]

    def _lie_together(self, found: list[int]) -> bool:
        if len(found) > _MOST_NAMESAKES:
            return False
        lat, lon = self._lat[found], self._lon[found]
        return bool((distance(lat[:, None], lon[:, None], lat, lon) <= _NAMESAKE_METRES).all())

    @cached_property
    def _names(self) -> NameSearch:
        return NameSearch([place["name"] for place in self.places], preferred_order=self._busiest_first())

    def _busiest_first(self) -> Array:
        tables = self._tables
        starts_of_trip = np.bincount(tables.starts["trip"].to_numpy(), minlength=len(tables.trips))
        starts_of_call = np.repeat(starts_of_trip, tables.trips["call_count"].to_numpy())
        station_of_call = tables.stops["station"].to_numpy()[tables.calls["stop"].to_numpy()]
        return np.argsort(-np.bincount(station_of_call, starts_of_call, len(self.places)), kind="stable")
