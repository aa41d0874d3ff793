"""Pages of departures and journeys that neither repeat nor skip.

A listing is one endless sequence, in the order of its entries' keys. A cursor is a gap in it, with a
direction, so pages fit together whatever their sizes.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Generic, NamedTuple, TypeVar

from solver.errors import InputError, Notice
from solver.timetables.answers.tokens import decode_token, encode_token
from solver.timetables.network.links import links_of
from solver.timetables.options import Terms, TimetableOptions, resolve, resolve_at, running_period
from solver.timetables.timetable import Timetable

Item = TypeVar("Item")
Key = tuple[int, int, int]
"""A time, and two numbers that break ties."""

_LEAST = -(2**61)
_FIRST_LOOK_BACK = 1800


@dataclass(frozen=True)
class Entry(Generic[Item]):
    key: Key
    ends: int  # the time that must lie within a page's horizon
    item: Item


Listing = Callable[[int, int], Iterator[Entry[Item]]]
"""The entries whose time is in a closed range, in order."""


class Cursor(NamedTuple):
    listing: str  # "departures", or the option that a chain of journeys began with
    forwards: bool
    count: int  # type: ignore[assignment]
    key: Key  # the gap is just before it


class Pager:
    """One page. Journeys by `arrive_by` are listed with time negated, so there forwards is earlier."""

    def __init__(self, timetable: Timetable, options: TimetableOptions, start: Cursor | tuple[str, int]) -> None:
        """`start` is a cursor, or for a first page the listing and the count."""
        self._timetable, self.mirrored = timetable, start[0] == "arrive_by"
        self._sign = -1 if self.mirrored else 1
        if isinstance(start, Cursor):
            self.terms, self.cursor = resolve_at(timetable, options, self._sign * start.key[0]), start
        else:
            self.terms = resolve(timetable, options, "arrive_by" if self.mirrored else "depart_at")
            self.cursor = Cursor(start[0], True, start[1], _gap(self._sign * self.terms.time))

    def stretch(self, spans_ahead: int) -> tuple[int, int]:
        """The true times that the page's search may touch. Entries take up to `spans_ahead` reaches."""
        first = self.cursor.key[0] - (0 if self.cursor.forwards else self.terms.reach)
        last = first + (1 + spans_ahead) * self.terms.reach
        return (-last, -first) if self.mirrored else (first, last)

    def turn(self, listing: Listing[Item]) -> tuple[list[Item], dict[str, Any], Terms]:
        """The items, the cursors, and the terms with any warning added."""
        cursor, reach = self.cursor, self.terms.reach
        entries, beyond = (_look_ahead if cursor.forwards else _look_back)(listing, cursor, reach)
        first, last = sorted(self._sign * time for time in _bounds(self._timetable, self.terms))
        onward: str | None = _encode(cursor._replace(key=max(_gap(first), min(beyond, _gap(last)))))
        terms = self.terms
        if not entries:
            at_end = beyond >= _gap(last) if cursor.forwards else beyond <= _gap(first)
            side = "later" if cursor.forwards != self.mirrored else "earlier"
            message = f"Nothing {side} runs." if at_end else f"Nothing runs within `max_duration`. `{side}` looks on."
            onward = None if at_end else onward
            terms = replace(terms, warnings=[*terms.warnings, Notice("empty-page", message)])
        cursors = [_encode(cursor._replace(forwards=not cursor.forwards)), onward]
        earlier, later = cursors if cursor.forwards != self.mirrored else reversed(cursors)
        return [entry.item for entry in entries], {"earlier": earlier, "later": later}, terms


def page_start(token: str | None, count: int | None, most: int, *listings: str) -> Cursor | None:
    """The cursor that a token holds, with `count` in the place of its own if that is given."""
    if token is None:
        return None
    parts = decode_token(token, str, bool, int, int, int, int)
    if parts is None or parts[0] not in listings or not 1 <= parts[2] <= most:
        raise InputError("`cursor` must be the `earlier` or `later` of an answer from this route.")
    return Cursor(parts[0], parts[1], count or parts[2], (parts[3], parts[4], parts[5]))


def _encode(cursor: Cursor) -> str:
    return encode_token([*cursor[:3], *cursor.key])


def _gap(time: int) -> Key:
    return time, _LEAST, _LEAST


def _bounds(timetable: Timetable, terms: Terms) -> tuple[int, int]:
    """No journey starts or ends outside these."""
    walk = int(links_of(timetable, terms.min_transfer, terms.walk_radius).delay.max()) + 1
    first, last = running_period(timetable)
    return first - walk, last + walk


def _look_ahead(listing: Listing[Item], cursor: Cursor, reach: int) -> tuple[list[Entry[Item]], Key]:
    """A slow journey that ends past the horizon is shown only if a quicker one follows it: none is skipped."""
    horizon, found, within = cursor.key[0] + reach, [], 0
    for entry in listing(cursor.key[0], horizon):
        if entry.key >= cursor.key:
            found.append(entry)
            within = len(found) if entry.ends <= horizon else within
            if len(found) > cursor.count <= within:
                break
    size = min(cursor.count, within)
    return found[:size], found[size].key if size < len(found) else _gap(horizon + 1)


def _look_back(listing: Listing[Item], cursor: Cursor, reach: int) -> tuple[list[Entry[Item]], Key]:
    found: list[Entry[Item]] = []
    time, stop, span = cursor.key[0], cursor.key[0], _FIRST_LOOK_BACK
    while len(found) < cursor.count and stop >= time - reach:
        start = time - min(span, reach)
        found = [entry for entry in listing(start, stop) if entry.key < cursor.key] + found
        stop, span = start - 1, 2 * span
    if len(found) < cursor.count:
        return found, _gap(time - reach)
    return found[-cursor.count :], found[-cursor.count].key
