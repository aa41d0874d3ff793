"""Rail stations that several feeds list, each with coordinates of its own, and that are one place."""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from solver.kernels.arrays import Bools, Int64s, Ints
from solver.runtime.cancellation import checkpoint
from solver.timetables.model.feeds import id_prefix
from solver.timetables.model.geometry import Places, count_within, pairs_within
from solver.timetables.model.name_words import core_words
from solver.timetables.model.tables import Tables
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.translations import Translations

NO_FEED = -1
_METRES = 1500  # a feed often places another country's stations only roughly


class SharedStations:
    """Pairs of stations, each in both orders. They do not chain, so no two stations of one feed become one."""

    def __init__(self, pairs: Sequence[tuple[int, int]], station_count: int) -> None:
        self._station_count = station_count
        self.one, self.other = np.array(pairs, np.int64).reshape(-1, 2).T
        self.memory = 16 * len(pairs)

    def includes(self, one: Ints, other: Ints) -> Bools:
        """For each of these pairs of stations, whether the two are one place."""
        if len(self.one) == 0:
            return np.zeros(len(one), np.bool_)
        return np.isin(one * self._station_count + other, self.one * self._station_count + self.other)


def shared_stations_of(model: TimetableModel) -> SharedStations:
    return model.derived("shared stations", lambda: SharedStations(_find_pairs(model), model.station_count))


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


def _find_pairs(model: TimetableModel) -> list[tuple[int, int]]:
    if not model.timing.labels:
        return []
    stations, feed = model.tables.stations, feed_of_station(model)
    lat, lon = (stations[name].to_numpy() for name in ("lat", "lon"))
    pairs: set[tuple[int, int]] = set()
    for namesakes in _rail_stations_by_name(model):
        if len(set(feed[namesakes].tolist()) - {NO_FEED}) < 2:
            continue
        places = Places.at(lat[namesakes], lon[namesakes])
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
