"""Ranking stations by how well they match what people type.

This uses no polars, whose threads all requests share: a search must not wait for another request's sorting.
RapidFuzz compares whole strings, where a name must match while only its start has been typed.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from solver.kernels.arrays import Int64s, Numbers, UInt8s, UInt32s
from solver.kernels.compiled import in_place, kernel
from solver.kernels.ranges import range_bounds
from solver.timetables.model.name_words import is_generic, short_form, shortened, spelled_out, without_fillers, words_of

_MOST_CHARACTERS = 200
_MOST_WORDS = 8
_START_OF_NAME = 4  # what a station's calls are multiplied by if its name starts with the text
# What a word counts for in a partial match, where the first counts 1.
_NEXT_WORD = 0.9
_GENERIC_WORD = 0.3
_MISTYPED_WORD = 0.6


class Matches(NamedTuple):
    stations: Int64s  # the best first
    are_partial: bool = False  # none has all the words


class NameSearch:
    def __init__(
        self, names: Sequence[Iterable[str]], descriptions: Sequence[Iterable[str]], order: Int64s, calls: Numbers
    ) -> None:
        """All but `order` are by station. That has the busiest first, and decides between equal matches."""
        self._order = order
        self._calls = calls[order]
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
        return Matches(self._order[found[_best_first(quality[found], self._calls[found])]])

    def _quality(self, words: list[str]) -> UInt8s:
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

    def _partial_matches(self, words: list[str]) -> Int64s:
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


def _best_first(quality: UInt8s, calls: Numbers) -> Int64s:
    """A name's start beats a later word, unless that station is far busier: many names begin with a town or a mode."""
    at_start = quality == AT_START
    weight = np.where(at_start, _START_OF_NAME * calls, calls)
    return np.lexsort((quality, -weight, np.where(at_start, AT_A_WORD, quality)))


def _phrase_fit(index: "NameIndex", words: list[str]) -> UInt8s:
    """The better of the words as they were typed, and abbreviated."""
    quality = index.fit(" ".join(words))
    short = shortened(words)
    if short != words:
        # The "st" that stands for "street" is not the start of "Stuttgart".
        ending = "" if short_form(words[-1]) == words[-1] else " "
        quality = np.minimum(quality, index.exact_fit(" ".join(short) + ending))
    return quality


# How a station can match, from the best to the worst.
BY_ID, WHOLE, AT_START, AT_A_WORD, WITH_TYPO, INSIDE, BY_DESCRIPTION, NOT_AT_ALL = range(8)
_SHORTEST_WITH_TYPO = 4
_LONGEST_WITH_TYPO = 30
_SPACE = ord(" ")
_END = 0


class NameIndex:
    """Some texts for each station, each as it is written, abbreviated and spelled out."""

    def __init__(self, texts: Sequence[Iterable[str]]) -> None:
        known = {text: _spellings(text) for text in {text for own in texts for text in own}}
        spellings = [{spelling for text in own for spelling in known[text]} or {""} for own in texts]
        self._first = range_bounds(np.array(list(map(len, spellings)), np.int64))
        self._letters = _code_points("".join(f"{spelling} {chr(_END)}" for own in spellings for spelling in own))

    def fit(self, text: str) -> UInt8s:
        """By station, the best way in which it holds the text. A space at the text's end asks for a word's end."""
        quality = _fit_each(self._letters, int(self._first[-1]), _code_points(text))
        best: UInt8s = np.minimum.reduceat(quality, self._first[:-1])
        return best

    def exact_fit(self, text: str) -> UInt8s:
        """The same, but only from the start of a word, and without a typo."""
        quality = self.fit(text)
        quality[quality > AT_A_WORD] = NOT_AT_ALL
        return quality


def _spellings(text: str) -> set[str]:
    words = words_of(text)
    short = shortened(words)
    return {" ".join(spelling) for spelling in (words, short, spelled_out(short))}


def _code_points(text: str) -> UInt32s:
    return np.frombuffer(text.encode("utf-32-le"), np.uint32)


@kernel
def _fit_each(letters: UInt32s, name_count: int, text: UInt32s) -> UInt8s:
    """By name, the best way in which it holds the text. In `letters`, a space and _END follow each name."""
    quality = np.full(name_count, NOT_AT_ALL, np.uint8)
    name = start = 0
    for at in range(len(letters)):
        if letters[at] == _END:
            name += 1
            start = at + 1
        elif at == start or letters[at - 1] == _SPACE:
            quality[name] = min(quality[name], _fit_at_word(letters, at, at == start, text))
        elif letters[at] == text[0] and _end_of_match(letters, at, text, 0) == len(text):
            quality[name] = min(quality[name], INSIDE)
    return quality


@in_place
def _fit_at_word(letters: UInt32s, at: int, is_first_word: bool, text: UInt32s) -> int:
    matched = _end_of_match(letters, at, text, 0)
    if matched == len(text):
        if not is_first_word:
            return AT_A_WORD
        rest = at + matched + (letters[at + matched] == _SPACE)
        return WHOLE if letters[rest] == _END else AT_START
    if _SHORTEST_WITH_TYPO <= len(text) <= _LONGEST_WITH_TYPO and _is_one_typo(letters, at + matched, text, matched):
        return WITH_TYPO
    return NOT_AT_ALL


@in_place
def _is_one_typo(letters: UInt32s, at: int, text: UInt32s, slip: int) -> bool:
    """Whether the rest matches, if the text has a letter too many at `slip`, a wrong one, one too few, or a swap."""
    if _end_of_match(letters, at, text, slip + 1) == len(text):
        return True
    if letters[at] == _END:
        return False
    swapped = letters[at] == text[slip + 1] and letters[at + 1] == text[slip]
    return bool(
        _end_of_match(letters, at + 1, text, slip + 1) == len(text)
        or _end_of_match(letters, at + 1, text, slip) == len(text)
        or (swapped and _end_of_match(letters, at + 2, text, slip + 2) == len(text))
    )


@in_place
def _end_of_match(letters: UInt32s, at: int, text: UInt32s, start: int) -> int:
    """How far the text agrees, from its letter `start` on, with the letters from `at` on."""
    end = start
    while end < len(text) and letters[at + end - start] == text[end]:
        end += 1
    return end
