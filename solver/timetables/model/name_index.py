"""How well each of many names holds some text.

This uses no polars, whose threads all requests share: a search must not wait for another request's sorting.
RapidFuzz compares whole strings, where a name must match while only its start has been typed.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from solver.kernels.compiled import Array, in_place, kernel
from solver.kernels.ranges import range_bounds
from solver.timetables.model.name_words import shortened, spelled_out, words_of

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

    def fit(self, text: str) -> Array:
        """By station, the best way in which it holds the text. A space at the text's end asks for a word's end."""
        quality = _fit_each(self._letters, int(self._first[-1]), _code_points(text))
        best: Array = np.minimum.reduceat(quality, self._first[:-1])
        return best

    def exact_fit(self, text: str) -> Array:
        """The same, but only from the start of a word, and without a typo."""
        quality = self.fit(text)
        quality[quality > AT_A_WORD] = NOT_AT_ALL
        return quality


def _spellings(text: str) -> set[str]:
    words = words_of(text)
    short = shortened(words)
    return {" ".join(spelling) for spelling in (words, short, spelled_out(short))}


def _code_points(text: str) -> Array:
    return np.frombuffer(text.encode("utf-32-le"), np.uint32)


@kernel
def _fit_each(letters: Array, name_count: int, text: Array) -> Array:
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
def _fit_at_word(letters: Array, at: int, is_first_word: bool, text: Array) -> int:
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
