"""Rail stations that several feeds list, each with coordinates of its own, and that are one place."""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from solver.kernels.arrays import Bools, Int64s, Ints
from solver.runtime.cancellation import checkpoint
from solver.timetables.model.feeds import id_prefix
from solver.timetables.model.geometry import Places, count_within, metres_apart, pairs_within
from solver.timetables.model.name_words import core_words
from solver.timetables.model.tables import Tables
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.translations import Translations

NO_FEED = -1
_METRES = 1500  # a feed often places another country's stations only roughly
_WIDEST_STATION = 250  # metres


class SharedStations:
    """Pairs of stations, each in both orders. They do not chain, so no two stations of one feed become one."""

    def __init__(self, pairs: Sequence[tuple[int, int]], stations: Places) -> None:
        self._stations = stations
        self.one, self.other = np.array(pairs, np.int64).reshape(-1, 2).T
        self.memory = 16 * len(pairs) + stations.memory

    def includes(self, one: Ints, other: Ints) -> Bools:
        """For each of these pairs of stations, whether the two are one place."""
        if len(self.one) == 0:
            return np.zeros(len(one), np.bool_)
        count = len(self._stations)
        return np.isin(one * count + other, self.one * count + self.other)

    def are_misplaced(self, one: Ints, other: Ints) -> Bools:
        """Whether they are one place, and too far apart for the way between their coordinates to be a true walk."""
        are_one = self.includes(one, other)
        if are_one.any():
            are_one &= metres_apart(self._stations, one, self._stations, other) > _WIDEST_STATION
        return are_one


def shared_stations_of(model: TimetableModel) -> SharedStations:
    def build() -> SharedStations:
        stations = Places.at(*(model.tables.stations[name].to_numpy() for name in ("lat", "lon")))
        return SharedStations(_find_pairs(model, stations), stations)

    return model.derived("shared stations", build)


def feed_of_station(model: TimetableModel) -> Int64s:
    """By station, its feed's place among the labels, or NO_FEED if a scenario added it. A single feed is 0."""

    def build() -> Int64s:
        if not model.timing.labels:
            return np.zeros(model.station_count, np.int64)
        numbers = {id_prefix(label): number for number, label in enumerate(model.timing.labels)}
        matches = map(re.compile("|".join(map(re.escape, numbers))).match, model.tables.stations["id"].to_list())
        return np.array([numbers[match[0]] if match else NO_FEED for match in matches], np.int64)

    return model.derived("feed of station", build)


def is_rail_trip(tables: Tables) -> Bools:
    is_rail_route = np.array([kind == "rail" for kind in tables.routes["type"].to_list()] + [False])
    is_rail: Bools = is_rail_route[tables.trips["route"].to_numpy()]  # the route -1 is none
    return is_rail


def _find_pairs(model: TimetableModel, stations: Places) -> list[tuple[int, int]]:
    if not model.timing.labels:
        return []
    feed = feed_of_station(model)
    pairs: set[tuple[int, int]] = set()
    for namesakes in _rail_stations_by_name(model):
        if len(set(feed[namesakes].tolist()) - {NO_FEED}) < 2:
            continue
        places = stations[namesakes]
        count = len(pairs) + count_within(places, places, _METRES)
        model.limits.check("max_walks", count, "pairs of stations that several feeds share")
        for start, end, _ in pairs_within(places, places, _METRES):
            one, other = namesakes[start], namesakes[end]
            differ = (feed[one] != feed[other]) & (feed[one] != NO_FEED) & (feed[other] != NO_FEED)
            pairs.update(zip(one[differ].tolist(), other[differ].tolist(), strict=True))
    return sorted(pairs)


def _rail_stations_by_name(model: TimetableModel) -> list[Int64s]:
    """Those that share a name in any language, apart from brackets and abbreviations."""
    tables = model.tables
    checkpoint(len(tables.calls))
    by_rail = np.repeat(is_rail_trip(tables), np.diff(model.first_call))
    is_served = np.bincount(model.calls.stop[by_rail], minlength=len(tables.stops)) > 0
    names, translations = tables.stations["name"].to_list(), Translations(tables)
    by_name: dict[frozenset[str], list[int]] = defaultdict(list)
    for station in np.unique(model.station_of_stop[is_served]).tolist():
        for words in set(map(core_words, [names[station], *translations.all_of("station", station, "name")])):
            by_name[words].append(station)
    return [np.array(stations) for stations in by_name.values() if len(stations) > 1]
