"""Matching what people type against names."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np
import polars as pl

from solver.compiled import Array

_MOST_CHARACTERS = 200
_MOST_WORDS = 8
_LENGTHS_WITH_TYPO = range(4, 31)
_WITHOUT_DECOMPOSITION = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "æ": "ae", "œ": "oe", "\u0131": "i", "þ": "th"})
_ACCENTS = re.compile("[\u0300-\u036f]")


def fold(name: str) -> str:
    """Without case, accents or extra spaces."""
    plain = _ACCENTS.sub("", unicodedata.normalize("NFKD", name.casefold()))
    return " ".join(plain.casefold().translate(_WITHOUT_DECOMPOSITION).split())


class NameSearch:
    def __init__(self, names: Sequence[str], preferred_order: Array) -> None:
        # With a space before each word, a word's start can be matched as plain text.
        spaced = pl.Series([" " + " ".join(_words(name)) for name in names])
        self._table = pl.DataFrame({"index": preferred_order, "name": spaced.gather(preferred_order)})

    def search(self, text: str, with_that_id: int | None) -> Array:
        """The indices of the names that match, the best first. Blank text matches all."""
        words = _words(text[:_MOST_CHARACTERS])[:_MOST_WORDS]
        tests = [] if with_that_id is None else [pl.col("index") == with_that_id]
        tests += _tests(words) if words else []
        if not tests:
            return np.empty(0, np.int64) if text.strip() else self._table["index"].to_numpy()
        quality = pl.coalesce(pl.when(test).then(rank) for rank, test in enumerate(tests))
        ranked = self._table.select("index", quality=quality).drop_nulls().sort("quality", maintain_order=True)
        return ranked["index"].to_numpy()


def _words(name: str) -> list[str]:
    letters = (c if unicodedata.category(c)[0] in "LNM" else " " for c in fold(name).replace("'", ""))
    return "".join(letters).split()


def _tests(words: list[str]) -> list[pl.Expr]:
    """From the best kind of match to the worst."""
    name = pl.col("name")
    phrase = " ".join(words)
    each_word = pl.all_horizontal(name.str.contains(" " + word, literal=True) for word in words)
    each_word_with_typo = pl.all_horizontal(name.str.contains(_with_one_typo(word)) for word in words)
    may_be_inside_a_word = len(phrase) > 2 or not phrase.isascii()
    return [
        name == " " + phrase,
        name.str.starts_with(" " + phrase),
        each_word,
        name.str.contains(_with_one_typo(phrase)) | each_word_with_typo,
        name.str.contains(phrase, literal=True) & may_be_inside_a_word,
    ]


def _with_one_typo(word: str) -> str:
    """A pattern for a word that starts so, give or take one letter wrong, missing, added or swapped."""
    if len(word) not in _LENGTHS_WITH_TYPO:
        return " " + word
    forms = []
    for at in range(len(word)):
        before, after = word[:at], word[at + 1 :]
        forms += [f"{before}.?{after}", f"{before}.{word[at:]}", before + after[:1] + word[at] + after[1:]]
    return f" ({'|'.join(forms)})"
