"""Finding stations by id, by name and by place."""

import re
import unicodedata
import weakref
from collections import defaultdict
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from solver.compiled import Array
from solver.errors import AmbiguousNameError, UnknownNameError
from solver.timetables.model.geometry import distance
from solver.timetables.timetable import Timetable

_NAMESAKE_METRES = 250
_CANDIDATES = 10
_MOST_NAMESAKES = 50
_SHORTEST_WITH_TYPO, _LONGEST_WITH_TYPO = 4, 30
_WITHOUT_DECOMPOSITION = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "æ": "ae", "œ": "oe", "\u0131": "i", "þ": "th"})
_ACCENTS = re.compile("[\u0300-\u036f]")


def fold(name: str) -> str:
    """Without case, accents or extra spaces."""
    plain = _ACCENTS.sub("", unicodedata.normalize("NFKD", name.casefold()))
    return " ".join(plain.casefold().translate(_WITHOUT_DECOMPOSITION).split())


def _words(name: str) -> list[str]:
    letters = (c if unicodedata.category(c)[0] in "LNM" else " " for c in fold(name).replace("'", ""))
    return "".join(letters).split()


def stations_of(timetable: Timetable) -> "Stations":
    return timetable._memo("stations", lambda: Stations(timetable))


class Stations:
    def __init__(self, timetable: Timetable) -> None:
        self._timetable: Timetable = weakref.proxy(timetable)  # or the memo would keep it alive
        tables = timetable._tables
        self.memory = 1000 * len(tables.stops)
        self.places = timetable.stations
        self._lat, self._lon = (tables.stations[name].fill_null(np.nan).to_numpy() for name in ("lat", "lon"))
        self._by_id = dict(tables.stops.select("id", "station").iter_rows())
        self._by_id |= {place["id"]: index for index, place in enumerate(self.places)}
        self._by_name: dict[str, list[int]] = defaultdict(list)
        for index, place in enumerate(self.places):
            self._by_name[fold(place["name"])].append(index)

    def find(self, name: str) -> list[int]:
        """The station of that id, stop id or name; several if they are namesakes that lie together."""
        if name in self._by_id:
            return [self._by_id[name]]
        found = self._by_name.get(fold(name))
        if not found:
            raise UnknownNameError("station", name, [self.places[index] for index in self.search(name)[:_CANDIDATES]])
        if len(found) > 1 and not self._lie_together(found):
            raise AmbiguousNameError(name, [self.places[index] for index in found[:_MOST_NAMESAKES]])
        return found

    def search(self, text: str) -> Array:
        """The best matches first: the id, the name, its start, the starts of its words, then those with a typo."""
        words, names = _words(text[:200])[:8], self._searchable
        if not words and text not in self._by_id:
            return self._busiest_first if not text.strip() else np.empty(0, np.int64)
        phrase, name = " " + " ".join(words), pl.col("name")
        tests = [
            pl.col("index") == self._by_id.get(text, -1),
            name == phrase,
            name.str.starts_with(phrase),
            pl.all_horizontal(True, *(name.str.contains(" " + word, literal=True) for word in words)),
            name.str.contains(_with_one_typo(phrase[1:]))
            | pl.all_horizontal(True, *(name.str.contains(_with_one_typo(word)) for word in words)),
            name.str.contains(phrase[1:], literal=True) & (len(phrase) > 3 or not phrase.isascii()),
        ][: None if words else 1]
        quality = pl.coalesce(pl.when(test).then(rank) for rank, test in enumerate(tests))
        ranked = names.select("index", quality=quality).drop_nulls().sort("quality", maintain_order=True)
        return ranked["index"].to_numpy()

    def by_distance(self, indices: Array, lat: float, lon: float) -> tuple[Array, Array]:
        """Nearest first, with their distances. Those without coordinates come last."""
        metres = distance(lat, lon, self._lat[indices], self._lon[indices])
        order = np.argsort(metres, kind="stable")
        return indices[order], metres[order]

    def describe(self, indices: Array) -> list[dict[str, Any]]:
        tables = self._timetable._tables
        zones, served, routes = tables.stations["timezone"].gather(indices), *self._routes
        return [
            self.places[index] | {"timezone": zone, "routes": [routes[route] for route in served.get(index, ())]}
            for index, zone in zip(indices.tolist(), zones, strict=True)
        ]

    def _lie_together(self, found: list[int]) -> bool:
        lat, lon = self._lat[found[: _MOST_NAMESAKES + 1]], self._lon[found[: _MOST_NAMESAKES + 1]]
        apart = distance(lat[:, None], lon[:, None], lat, lon)
        return len(found) <= _MOST_NAMESAKES and bool((apart <= _NAMESAKE_METRES).all())

    @cached_property
    def of_call(self) -> Array:
        stations: Array = self._timetable._tables.stops["station"].to_numpy()[self._timetable._calls["stop"]]
        return stations

    @cached_property
    def _busiest_first(self) -> Array:
        starts = np.bincount(self._timetable._starts["trip"], minlength=self._timetable.trip_count)
        calls = np.bincount(self.of_call, starts[self._timetable._calls["trip"]], len(self.places))
        return np.argsort(-calls, kind="stable")

    @cached_property
    def _searchable(self) -> pl.DataFrame:
        names = pl.Series([" " + " ".join(_words(place["name"])) for place in self.places])
        return pl.DataFrame({"index": self._busiest_first, "name": names.gather(self._busiest_first)})

    @cached_property
    def _routes(self) -> tuple[dict[int, list[int]], list[dict[str, Any]]]:
        tables = self._timetable._tables
        route = tables.trips["route"].gather(self._timetable._calls["trip"])
        served = pl.DataFrame({"station": self.of_call, "route": route}).filter(pl.col("route") >= 0)
        return dict(
            served.unique().sort("route").group_by("station").agg("route").iter_rows()
        ), tables.routes.to_dicts()


def _with_one_typo(word: str) -> str:
    """A pattern for a word that starts so, give or take one letter wrong, missing, added or swapped."""
    if not _SHORTEST_WITH_TYPO <= len(word) <= _LONGEST_WITH_TYPO:
        return " " + word
    forms = []
    for at in range(len(word)):
        before, after = word[:at], word[at + 1 :]
        forms += [f"{before}.?{after}", f"{before}.{word[at:]}", before + after[:1] + word[at] + after[1:]]
    return f" ({'|'.join(forms)})"
