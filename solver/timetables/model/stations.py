"""Finding stations by id, by name and by place."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from solver.kernels.arrays import Float64s, Int64s
from solver.runtime.errors import AmbiguousNameError, UnknownNameError
from solver.runtime.lazy import cached_property
from solver.timetables.model.feeds import ids_meant
from solver.timetables.model.geometry import distance
from solver.timetables.model.name_search import Matches, NameSearch
from solver.timetables.model.name_words import fold
from solver.timetables.model.shared_stations import shared_stations_of
from solver.timetables.model.station_traffic import Traffic, line_names
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.translations import Translations
from solver.timetables.model.twins import MOST_NAMESAKES, NAMESAKE_METRES, group_twins, width_of

_CANDIDATES = 10
_WITH_TWINS = "~all"  # after a station's id


def stations_of(model: TimetableModel) -> "Stations":
    return model.derived("stations", lambda: Stations(model))


class Stations:
    def __init__(self, model: TimetableModel) -> None:
        self._tables = model.tables
        self._labels = model.timing.labels
        self._limits = model.limits
        self._shared = shared_stations_of(model)
        self.memory = 1500 * len(model.tables.stops) + 300 * len(model.tables.translations)
        stations = model.tables.stations
        self.places: list[dict[str, Any]] = stations.select("id", "name", "lat", "lon").to_dicts()
        self.timezones: list[str | None] = stations["timezone"].to_list()
        self._lat = stations["lat"].fill_null(np.nan).to_numpy()
        self._lon = stations["lon"].fill_null(np.nan).to_numpy()
        self._by_id = dict(model.tables.stops.select("id", "station").iter_rows())
        self._by_id |= {place["id"]: index for index, place in enumerate(self.places)}

    def find(self, name: str) -> list[int]:
        """The station of that id or stop id. A name or a `shared_id` stands for its twins too, which follow it.

        An id needs no label where only one feed has it.
        """
        if found := self.lookup(name):
            return found
        raise UnknownNameError("station", name, self._candidates(self.search(name).stations, _CANDIDATES))

    def lookup(self, name: str) -> list[int]:
        """As `find`, but an unknown name gives none, and costs no search for what was meant."""
        with_that_id = self._with_id(name)
        if len(with_that_id) == 1:
            return with_that_id
        found = self._by_name.get(fold(name))
        if not found and with_that_id:
            candidates = [self._candidate(self.places[own]["id"], [own]) for own in with_that_id[:MOST_NAMESAKES]]
            raise AmbiguousNameError(name, candidates)
        if not found and (twins := self._with_shared_id(name)):
            return twins
        found = found or self._by_translated_name.get(fold(name))
        if not found:
            return []
        if not self._are_one_station(found):
            raise AmbiguousNameError(name, self._candidates(np.array(found), MOST_NAMESAKES))
        return list(dict.fromkeys(chain(found, *(self._twins.get(station, ()) for station in found))))

    def knows(self, name: str) -> bool:
        """Whether any station or stop has that id, or any station that name."""
        return bool(self._with_id(name)) or fold(name) in self._by_name

    def search(self, text: str) -> Matches:
        """The stations that match, the best first, and of equal matches the busier. Blank text matches all."""
        with_that_id = self._with_id(text)[:1] or self._with_shared_id(text)
        if not text.strip() and not with_that_id:
            return Matches(np.argsort(-self.traffic.calls, kind="stable"))
        return self._names.search(text, with_that_id)

    def with_twins(self, station: int) -> list[int]:
        """It and its twins. The first has the shortest name, and so names them all."""
        return sorted(self._twins.get(station, [station]), key=lambda twin: len(self.places[twin]["name"]))

    def first_of_twins(self, stations: Int64s) -> Int64s:
        """The positions in `stations` of those that have no twin before them."""
        _, first = np.unique(self.twin_groups[stations], return_index=True)
        return np.sort(first)

    def shared_id(self, station: int) -> str:
        """An id for it and its twins together, which is no station's or stop's id or name. Without twins, its own."""
        first, *others = self.with_twins(station)
        shared: str = self.places[first]["id"] + (_WITH_TWINS if others else "")
        while others and (self._with_id(shared) or fold(shared) in self._by_name):
            shared += "~"
        return shared

    def metres_from(self, stations: Sequence[int]) -> Float64s:
        """For every station, the whole metres to the nearest of these. NaN without coordinates."""
        each = [distance(self._lat[station], self._lon[station], self._lat, self._lon) for station in stations]
        metres: Float64s = np.fmin.reduce(each).round()
        return metres

    def by_distance(self, indices: Int64s, lat: float, lon: float) -> tuple[Int64s, Float64s]:
        """Nearest first, with their distances. Those without coordinates come last."""
        metres = distance(lat, lon, self._lat[indices], self._lon[indices])
        order = np.argsort(metres, kind="stable")
        return indices[order], metres[order]

    @cached_property
    def traffic(self) -> Traffic:
        return Traffic(self._tables)

    @cached_property
    def twin_groups(self) -> Int64s:
        """By station, a number that only its twins share."""
        return np.array([self._twins.get(station, [station])[0] for station in range(len(self.places))], np.int64)

    @cached_property
    def translations(self) -> Translations:
        return Translations(self._tables)

    def _with_id(self, given: str) -> list[int]:
        return [self._by_id[full_id] for full_id in ids_meant(given, self._by_id, self._labels)]

    def _with_shared_id(self, given: str) -> list[int]:
        """Any twin's id will do, so a saved one outlasts a new edition in which the twins are others."""
        plain = given.rstrip("~")
        found = self._with_id(plain.removesuffix(_WITH_TWINS)) if plain.endswith(_WITH_TWINS) else []
        return self.with_twins(found[0]) if len(found) == 1 else []

    def _are_one_station(self, found: list[int]) -> bool:
        if set(found) <= set(self._twins.get(found[0], found[:1])):
            return True
        return len(found) <= MOST_NAMESAKES and width_of(self._lat[found], self._lon[found]) <= NAMESAKE_METRES

    def _candidates(self, stations: Int64s, most: int) -> list[dict[str, Any]]:
        listed = stations[self.first_of_twins(stations)[:most]].tolist()
        return [self._candidate(self.shared_id(station), self.with_twins(station)) for station in listed]

    def _candidate(self, station_id: str, members: list[int]) -> dict[str, Any]:
        routes = self.traffic.routes_at(members)
        return self.places[members[0]] | {
            "id": station_id,
            "members": [self.places[member]["id"] for member in members],
            "modes": self.traffic.modes_of(routes),
            "lines": line_names(routes, self.traffic.route_names),
        }

    @cached_property
    def _by_name(self) -> dict[str, list[int]]:
        by_name = defaultdict(list)
        for index, place in enumerate(self.places):
            by_name[fold(place["name"])].append(index)
        return by_name

    @cached_property
    def _by_translated_name(self) -> dict[str, list[int]]:
        by_name = defaultdict(list)
        for station in range(len(self.places)):
            for name in set(map(fold, self.translations.all_of("station", station, "name"))):
                by_name[name].append(station)
        return by_name

    @cached_property
    def _twins(self) -> dict[int, list[int]]:
        return group_twins([place["name"] for place in self.places], self._lat, self._lon, self._shared, self._limits)

    @cached_property
    def _names(self) -> NameSearch:
        translated = self.translations.all_of
        names = [[place["name"], *translated("station", index, "name")] for index, place in enumerate(self.places)]
        own = self.traffic.calls
        # Twins count together, or a main station that the feed splits would rank below a lesser one.
        together = np.bincount(self.twin_groups, own)[self.twin_groups]
        return NameSearch(names, self._descriptions(), np.lexsort((-own, -together)), together)

    def _descriptions(self) -> list[set[str]]:
        """By station, its own and its stops', in every language."""
        descriptions: list[set[str]] = [set() for _ in self.places]
        stations, stops = self._tables.stations, self._tables.stops
        for kind, table, owners in ("station", stations, range(len(stations))), ("stop", stops, stops["station"]):
            for row, (station, text) in enumerate(zip(owners, table["description"].to_list(), strict=True)):
                descriptions[station].update(filter(None, [text, *self.translations.all_of(kind, row, "description")]))
        return descriptions
