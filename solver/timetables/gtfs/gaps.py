"""The words that R, SQL and pandas write where a feed should have nothing."""

import polars as pl

from solver.timetables.gtfs.feed import Feed

GAP_WORDS = ["NA", "NULL", "nan", "0"]


def empty_unless_known(feed: Feed, given: pl.Series, known: pl.Series, place: str) -> pl.Series:
    """`given` with null for `NA`, `NULL`, `nan` and `0`, unless that is among the `known` ids.

    `place` names the column in the warning, as in "stops.txt, column parent_station".
    """
    ids = set(known.filter(known.is_in(GAP_WORDS)))
    return _emptied(feed, given, [word for word in GAP_WORDS if word not in ids], place)


def empty_if_na(feed: Feed, given: pl.Series, place: str) -> pl.Series:
    """`given` with null for `NA`."""
    return _emptied(feed, given, ["NA"], place)


def _emptied(feed: Feed, given: pl.Series, words: list[str], place: str) -> pl.Series:
    if given.null_count() == len(given):
        return given
    gaps = (given == words[0] if len(words) == 1 else given.is_in(words)).fill_null(False)
    if not gaps.any():
        return given
    examples = [f"{place}: {word}" for word in given.filter(gaps).unique(maintain_order=True)]
    message = "NA, NULL, nan or 0 was read as empty, where it names nothing."
    feed.note("gap-read-as-empty", message, int(gaps.sum()), examples)
    return given.set(gaps, None)
