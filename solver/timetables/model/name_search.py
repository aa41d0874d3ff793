"""Ranking stations by how well they match what people type."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from solver.kernels.compiled import Array
from solver.timetables.model.name_index import (
    AT_A_WORD,
    BY_DESCRIPTION,
    BY_ID,
    INSIDE,
    NOT_AT_ALL,
    WITH_TYPO,
    NameIndex,
)
from solver.timetables.model.name_words import is_generic, short_form, shortened, without_fillers, words_of

_MOST_CHARACTERS = 200
_MOST_WORDS = 8
# What a word counts for in a partial match, where the first counts 1.
_NEXT_WORD = 0.9
_GENERIC_WORD = 0.3
_MISTYPED_WORD = 0.6


class Matches(NamedTuple):
    stations: Array  # the best first
    are_partial: bool = False  # none has all the words


class NameSearch:
    def __init__(self, names: Sequence[Iterable[str]], descriptions: Sequence[Iterable[str]], order: Array) -> None:
        """`names` and `descriptions` are by station. Of equal matches, the earlier in `order` comes first."""
        self._order = order
        self._names = NameIndex([names[station] for station in order])
        self._descriptions = NameIndex([descriptions[station] for station in order]) if any(descriptions) else None

    def search(self, text: str, with_that_id: Sequence[int]) -> Matches:
        words = words_of(text[:_MOST_CHARACTERS])[:_MOST_WORDS]
        quality = self._quality(words) if words else np.full(len(self._order), NOT_AT_ALL)
        quality[np.isin(self._order, with_that_id)] = BY_ID
        found = np.flatnonzero(quality != NOT_AT_ALL)
        if len(found) == 0 and len(words) > 1:
            partial = self._partial_matches(words)
            return Matches(self._order[partial], are_partial=len(partial) > 0)
        return Matches(self._order[found[np.argsort(quality[found], kind="stable")]])

    def _quality(self, words: list[str]) -> Array:
        phrase = " ".join(words)
        quality = _phrase_fit(self._names, words)
        if len(phrase) < 3 and phrase.isascii():  # too short to mean anything inside a word
            quality[quality == INSIDE] = NOT_AT_ALL
        telling = without_fillers(words)
        in_name = [_phrase_fit(self._names, [word]) for word in telling] if len(words) > 1 else [quality]
        worst = np.max(in_name, axis=0).clip(AT_A_WORD)  # the words may stand in any order
        quality = np.where(worst <= WITH_TYPO, np.minimum(quality, worst), quality)
        if self._descriptions is not None:
            in_description = [_phrase_fit(self._descriptions, [word]) for word in telling]
            has_all = np.minimum(in_name, in_description).max(axis=0) <= AT_A_WORD
            quality[has_all & (quality == NOT_AT_ALL)] = BY_DESCRIPTION
        return quality

    def _partial_matches(self, words: list[str]) -> Array:
        """Those with a telling word, and over half the score of the best. The best come first."""
        score = np.zeros(len(self._order))
        has_telling_word = np.zeros(len(self._order), np.bool_)
        for position, word in enumerate(without_fillers(words)):
            fit = _phrase_fit(self._names, [word])
            share = np.select([fit <= AT_A_WORD, fit == WITH_TYPO], [1, _MISTYPED_WORD])
            score += share * _NEXT_WORD**position * (_GENERIC_WORD if is_generic(word) else 1)
            if not is_generic(word):
                has_telling_word |= share > 0
        score[~has_telling_word] = 0
        found = np.flatnonzero(score > score.max(initial=0) / 2)
        return found[np.argsort(-score[found], kind="stable")]


def _phrase_fit(index: NameIndex, words: list[str]) -> Array:
    """The better of the words as they were typed, and abbreviated."""
    quality = index.fit(" ".join(words))
    short = shortened(words)
    if short != words:
        # The "st" that stands for "street" is not the start of "Stuttgart".
        ending = "" if short_form(words[-1]) == words[-1] else " "
        quality = np.minimum(quality, index.exact_fit(" ".join(short) + ending))
    return quality
