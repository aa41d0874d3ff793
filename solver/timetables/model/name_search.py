"""Matching what people type against names.

This uses no polars, whose threads all requests share: a search must not wait for another request's sorting.
RapidFuzz compares whole strings, where a name must match while only its start has been typed.
"""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from solver.compiled import Array, in_place, kernel

_MOST_CHARACTERS = 200
_MOST_WORDS = 8
_SHORTEST_WITH_TYPO = 4
_LONGEST_WITH_TYPO = 30
_WITHOUT_DECOMPOSITION = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "æ": "ae", "œ": "oe", "\u0131": "i", "þ": "th"})
_ACCENTS = re.compile("[\u0300-\u036f]")
_SPACE = ord(" ")
_END = 0
# How a name can hold some text, from the best to the worst.
_BY_ID, _WHOLE, _AT_START, _AT_A_WORD, _WITH_TYPO, _INSIDE, _NOT_AT_ALL = range(7)


def fold(name: str) -> str:
    """Without case, accents or extra spaces."""
    plain = _ACCENTS.sub("", unicodedata.normalize("NFKD", name.casefold()))
    return " ".join(plain.casefold().translate(_WITHOUT_DECOMPOSITION).split())


class NameSearch:
    def __init__(self, names: Sequence[str], preferred_order: Array) -> None:
        self._order = preferred_order
        self._letters = _code_points("".join(" ".join(_words(names[index])) + chr(_END) for index in preferred_order))

    def search(self, text: str, with_that_id: int | None) -> Array:
        """The indices of the names that match, the best first. Blank text matches all."""
        words = _words(text[:_MOST_CHARACTERS])[:_MOST_WORDS]
        if not text.strip() and with_that_id is None:
            return self._order
        quality = self._quality(words) if words else np.full(len(self._order), _NOT_AT_ALL)
        quality[self._order == with_that_id] = _BY_ID
        found = np.flatnonzero(quality != _NOT_AT_ALL)
        ranked: Array = self._order[found[np.argsort(quality[found], kind="stable")]]
        return ranked

    def _quality(self, words: list[str]) -> Array:
        phrase = " ".join(words)
        quality = self._fit(phrase)
        if len(phrase) < 3 and phrase.isascii():  # too short to mean anything inside a word
            quality[quality == _INSIDE] = _NOT_AT_ALL
        if len(words) > 1:  # they may stand in any order
            worst = np.max([self._fit(word) for word in words], axis=0).clip(_AT_A_WORD)
            quality = np.where(worst <= _WITH_TYPO, np.minimum(quality, worst), quality)
        return quality

    def _fit(self, text: str) -> Array:
        return _fit_each(self._letters, len(self._order), _code_points(text))


def _words(name: str) -> list[str]:
    letters = (c if unicodedata.category(c)[0] in "LNM" else " " for c in fold(name).replace("'", ""))
    return "".join(letters).split()


def _code_points(text: str) -> Array:
    return np.frombuffer(text.encode("utf-32-le"), np.uint32)


@kernel
def _fit_each(letters: Array, name_count: int, text: Array) -> Array:
    """By name, the best way in which it holds the text. In `letters`, each name is followed by _END."""
    quality = np.full(name_count, _NOT_AT_ALL, np.uint8)
    name = start = 0
    for at in range(len(letters)):
        if letters[at] == _END:
            name += 1
            start = at + 1
        elif at == start or letters[at - 1] == _SPACE:
            quality[name] = min(quality[name], _fit_at_word(letters, at, at == start, text))
        elif letters[at] == text[0] and _end_of_match(letters, at, text, 0) == len(text):
            quality[name] = min(quality[name], _INSIDE)
    return quality


@in_place
def _fit_at_word(letters: Array, at: int, is_first_word: bool, text: Array) -> int:
    matched = _end_of_match(letters, at, text, 0)
    if matched == len(text):
        if not is_first_word:
            return _AT_A_WORD
        return _WHOLE if letters[at + matched] == _END else _AT_START
    if _SHORTEST_WITH_TYPO <= len(text) <= _LONGEST_WITH_TYPO and _is_one_typo(letters, at + matched, text, matched):
        return _WITH_TYPO
    return _NOT_AT_ALL


@in_place
def _is_one_typo(letters: Array, at: int, text: Array, slip: int) -> bool:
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
def _end_of_match(letters: Array, at: int, text: Array, start: int) -> int:
    """How far the text agrees, from its letter `start` on, with the letters from `at` on."""
    end = start
    while end < len(text) and letters[at + end - start] == text[end]:
        end += 1
    return end
