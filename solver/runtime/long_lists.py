"""Lists in an answer that are too long to hold as Python objects, and are made a piece at a time instead."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import TypeVar

Item = TypeVar("Item")

PIECE_ITEMS = 5000


class LongList(list[Item]):
    """It is empty itself. Only the service asks for answers with such lists, and it sends their `pieces`."""

    def __init__(self, make: Callable[[slice], list[Item]], bounds: Sequence[int]) -> None:
        super().__init__()
        self._make = make
        self._bounds = bounds

    def pieces(self) -> Iterator[list[Item]]:
        for start, end in pairwise(self._bounds):
            yield self._make(slice(start, end))


def list_of(count: int, make: Callable[[slice], list[Item]]) -> list[Item]:
    """The items that `make` gives for any slice of so many: a plain list if they are few."""
    if count <= PIECE_ITEMS:
        return make(slice(0, count))
    return LongList(make, [*range(0, count, PIECE_ITEMS), count])
