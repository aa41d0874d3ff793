"""Cursors: places in a listing, which is one endless sequence in the order of its entries' keys."""

from typing import NamedTuple

from solver.errors import InputError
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
