"""Pages of departures and journeys that neither repeat nor skip.

A cursor is a place in a listing, which is one endless sequence in the order of its entries' keys.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from solver.runtime.errors import InputError, Notice
from solver.timetables.model.tokens import decode_token, encode_token

Key = tuple[int, int, int]
"""A time, and two numbers that break ties."""

_LEAST = -(2**61)


class Cursor(NamedTuple):
    """A gap between two entries, with a direction. So pages fit together whatever their sizes."""

    listing: str  # "departures", or the option that a chain of journeys began with
    forwards: bool
    page_size: int
    key: Key  # the gap is just before it

    @property
    def token(self) -> str:
        return encode_token([self.listing, self.forwards, self.page_size, *self.key])

    @property
    def sign(self) -> int:
        """Journeys by `arrive_by` are listed with time negated, so there forwards is earlier."""
        return -1 if self.listing == "arrive_by" else 1

    @property
    def true_time(self) -> int:
        return self.sign * self.key[0]


def gap_before(time: int) -> Key:
    return time, _LEAST, _LEAST


def first_cursor(listing: str, page_size: int, true_time: int) -> Cursor:
    cursor = Cursor(listing, forwards=True, page_size=page_size, key=gap_before(true_time))
    return cursor._replace(key=gap_before(cursor.sign * true_time))


def read_cursor(token: str, page_size: int | None, largest_page: int, listings: tuple[str, ...]) -> Cursor:
    """The cursor that a token holds, with `page_size` in the place of its own if that is given."""
    parts = decode_token(token)
    well_formed = list(map(type, parts)) == [str, bool, int, int, int, int]
    if not (well_formed and parts[0] in listings and 1 <= parts[2] <= largest_page):
        raise InputError("`cursor` must be the `earlier` or `later` of an answer from this route.")
    listing, forwards, own_size, *key = parts
    return Cursor(listing, forwards, page_size or own_size, tuple(key))


Item = TypeVar("Item")

_FIRST_LOOK_BACK = 1800


@dataclass(frozen=True)
class Entry(Generic[Item]):
    key: Key
    ends: int  # the time that must lie within a page's horizon
    item: Item


Listing = Callable[[int, int], Iterator[Entry[Item]]]
"""The entries whose time is in a closed range, in order."""


@dataclass(frozen=True)
class Page(Generic[Item]):
    items: list[Item]
    earlier: str | None
    later: str | None
    warnings: list[Notice]


def times_touched(cursor: Cursor, reach: int, longest_entry: int) -> tuple[int, int]:
    """The true times between which the search for a page stays."""
    first = cursor.key[0] - (0 if cursor.forwards else reach)
    last = first + reach + longest_entry
    return (first, last) if cursor.sign > 0 else (-last, -first)


def turn_page(listing: Listing[Item], cursor: Cursor, reach: int, period: tuple[int, int]) -> Page[Item]:
    """The page at a cursor, which looks `reach` seconds on. No entry lies outside the true times of `period`."""
    entries, beyond = (_look_ahead if cursor.forwards else _look_back)(listing, cursor, reach)
    first, last = sorted(gap_before(cursor.sign * time) for time in period)
    leads_later = cursor.forwards == (cursor.sign > 0)
    at_end = not entries and (beyond >= last if cursor.forwards else beyond <= first)
    onward = None if at_end else cursor._replace(key=max(first, min(beyond, last))).token
    back = cursor._replace(forwards=not cursor.forwards).token
    earlier, later = (back, onward) if leads_later else (onward, back)
    warnings = [] if entries else [_empty_page("later" if leads_later else "earlier", at_end)]
    return Page([entry.item for entry in entries], earlier, later, warnings)


def _empty_page(side: str, at_end: bool) -> Notice:
    message = f"Nothing {side} runs." if at_end else f"Nothing runs within `max_duration`. `{side}` looks on."
    return Notice("empty-page", message)


def _look_ahead(listing: Listing[Item], cursor: Cursor, reach: int) -> tuple[list[Entry[Item]], Key]:
    """The page's entries, and where the next begins.

    A slow journey that ends past the horizon is shown only if a quicker one follows it: none is skipped.
    """
    horizon = cursor.key[0] + reach
    found: list[Entry[Item]] = []
    may_be_shown = 0
    for entry in listing(cursor.key[0], horizon):
        if entry.key < cursor.key:
            continue
        found.append(entry)
        if entry.ends <= horizon:
            may_be_shown = len(found)
        if may_be_shown >= cursor.page_size and len(found) > cursor.page_size:
            break
    size = min(cursor.page_size, may_be_shown)
    return found[:size], found[size].key if size < len(found) else gap_before(horizon + 1)


def _look_back(listing: Listing[Item], cursor: Cursor, reach: int) -> tuple[list[Entry[Item]], Key]:
    """The same backwards. A listing only runs forwards, so it is asked for ever longer times before the cursor."""
    time = cursor.key[0]
    found: list[Entry[Item]] = []
    stop = time
    look_back = _FIRST_LOOK_BACK
    while len(found) < cursor.page_size and stop >= time - reach:
        start = time - min(look_back, reach)
        found = [entry for entry in listing(start, stop) if entry.key < cursor.key] + found
        stop = start - 1
        look_back *= 2
    if len(found) < cursor.page_size:
        return found, gap_before(time - reach)
    page = found[-cursor.page_size :]
    return page, page[0].key
