"""A feed's names, descriptions and headsigns in other languages."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import takewhile
from operator import eq

import polars as pl

from solver.runtime.lazy import cached_property
from solver.timetables.model.tables import STOP_HEADSIGN, Tables

_KINDS = ("station", "stop", "route", "agency")
_CHINESE_SCRIPTS = {"tw": "hant", "hk": "hant", "mo": "hant", "cn": "hans", "sg": "hans"}  # by region


class Translations:
    """A text is known by its kind of row, such as "station", that row's number, and its column."""

    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        self._texts: dict[tuple[str, int, str], dict[str, str]] = defaultdict(dict)
        for kind in _KINDS:
            own = tables.translations[
                tables.translations[kind].is_not_null().arg_true(), ["column", "language", "text", kind]
            ]
            for column, language, text, row in own.iter_rows():
                self._texts[kind, row, column][language] = text

    def all_of(self, kind: str, row: int, column: str) -> Iterable[str]:
        return self._texts.get((kind, row, column), {}).values()

    def text(self, kind: str, row: int, column: str, lang: str | None) -> str | None:
        """In the `closest_language`, or else None."""
        texts = self._texts.get((kind, row, column)) if lang else None
        return _in_language(texts, lang) if lang and texts else None

    def text_of_trip(self, trip: int, column: str, lang: str) -> str | None:
        return _in_language(self._texts_of_trip(trip)[column], lang)

    def headsign(self, trip: int, headsign: str | None, lang: str | None) -> str | None:
        """A headsign that the trip or one of its calls shows, in that language if the feed has it so."""
        if not lang or headsign is None:
            return headsign
        texts = self._texts_of_trip(trip)
        of_trip = texts["headsign"] if headsign == self._tables.trips["headsign"][trip] else {}
        return _in_language(of_trip | texts[STOP_HEADSIGN + headsign], lang) or headsign

    def _texts_of_trip(self, trip: int) -> dict[str, dict[str, str]]:
        """By column and language."""
        own = self._of_trips[slice(*self._of_trips["trip"].to_numpy().searchsorted([trip, trip + 1]))]
        texts: dict[str, dict[str, str]] = defaultdict(dict)
        for _, column, language, text in own.iter_rows():
            texts[column][language] = text
        return texts

    @cached_property
    def _of_trips(self) -> pl.DataFrame:
        """These stay in a table, since they can be many times as many as the others."""
        rows = self._tables.translations.select("trip", "column", "language", "text").drop_nulls("trip")
        return rows.cast({"trip": pl.Int64}).sort("trip", maintain_order=True).rechunk()


def closest_language(offered: Sequence[str], wanted: str) -> int | None:
    """The position of the tag that shares the most of its start with the wanted one, or None if no language fits.

    Of equals, a more general form of the wanted tag wins over a sibling, and then the first.
    """
    subtags = _subtags(wanted)

    def closeness(position: int) -> tuple[int, bool]:
        own = _subtags(offered[position])
        shared = sum(takewhile(bool, map(eq, own, subtags)))
        return shared, shared == len(own)

    best = max(range(len(offered)), key=closeness, default=None)
    return best if best is not None and closeness(best)[0] else None


def _in_language(texts: dict[str, str], lang: str) -> str | None:
    languages = list(texts)
    position = closest_language(languages, lang)
    return None if position is None else texts[languages[position]]


@lru_cache(maxsize=1024)
def _subtags(tag: str) -> tuple[str, ...]:
    """Chinese is often tagged by a region alone, which stands for a script."""
    language, *rest = tag.lower().replace("_", "-").split("-")
    if language == "zh" and rest and rest[0] in _CHINESE_SCRIPTS:
        rest.insert(0, _CHINESE_SCRIPTS[rest[0]])
    return language, *rest
