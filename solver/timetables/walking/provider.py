"""Which way a walk takes, and how long. No other module works that out."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.kernels.arrays import Bools, Float64s, Int64s, Ints
from solver.timetables.model.geometry import Pairs, Places, metres_apart, nearest, pairs_within
from solver.timetables.model.timetable import TimetableModel


class Way(NamedTuple):
    metres: float
    line: Float64s | None  # rows of latitude and longitude, if that was asked for and both ends have coordinates
    follows_streets: bool


@dataclass(frozen=True)
class WalkProvider(ABC):
    """The ways between places. Equal providers give equal ways, so one may be part of a key.

    No way is shorter than the straight line, and each is as long in both directions.
    """

    @abstractmethod
    def ways_within(self, starts: Places, ends: Places, radius: int) -> Iterator[Pairs]:
        """Those from each start to every end within so many metres, in one piece or more of bounded size."""

    @abstractmethod
    def metres(self, starts: Places, start: Ints, ends: Places, end: Ints) -> Float64s:
        """The length of the way for each pair of indices. A place without coordinates is 0 m from any other."""

    @abstractmethod
    def way(self, starts: Places, start: int, ends: Places, end: int, with_line: bool) -> Way:
        """The same for one pair, as an answer shows it."""

    @abstractmethod
    def reaches(self, starts: Places, ends: Places, radius: int) -> Bools:
        """By start, whether `ways_within` has any for it."""

    @abstractmethod
    def indoors(self) -> "WalkProvider":
        """For the ways within a station, which do not lead out to the street."""

    def is_off_streets(self, places: Places) -> Bools:
        """By place, whether there are streets, and it is too far from them to use them."""
        return np.zeros(len(places), np.bool_)


@dataclass(frozen=True)
class StraightLines(WalkProvider):
    """A way is the straight line times `detour`, but a radius is measured straight."""

    detour: float

    def ways_within(self, starts: Places, ends: Places, radius: int) -> Iterator[Pairs]:
        return (Pairs(start, end, self.detour * metres) for start, end, metres in pairs_within(starts, ends, radius))

    def metres(self, starts: Places, start: Ints, ends: Places, end: Ints) -> Float64s:
        metres = metres_apart(starts, start, ends, end)
        metres[np.isnan(metres)] = 0
        return self.detour * metres

    def way(self, starts: Places, start: int, ends: Places, end: int, with_line: bool) -> Way:
        line = np.concatenate([starts.degrees(start), ends.degrees(end)]) if with_line else None
        metres = self.metres(starts, np.array([start]), ends, np.array([end])).item()
        return Way(metres, None if line is None or np.isnan(line).any() else line, follows_streets=False)

    def reaches(self, starts: Places, ends: Places, radius: int) -> Bools:
        return np.isfinite(nearest(starts, ends, radius)[1])

    def indoors(self) -> WalkProvider:
        return self


class Walks(NamedTuple):
    """Indices into two sets of places, in no order."""

    start: Int64s
    end: Int64s
    seconds: Int64s


class Walking(NamedTuple):
    """Everything that decides where one can walk, and how long that takes."""

    provider: WalkProvider
    radius: int  # metres
    speed: float  # metres a second
    wheelchair: bool

    def in_pieces(self, starts: Places, ends: Places) -> Iterator[Walks]:
        """Every walk within the radius, in one piece or more of bounded size."""
        for start, end, metres in self.provider.ways_within(starts, ends, self.radius):
            yield Walks(start, end, self._seconds(metres))

    def between(self, starts: Places, ends: Places) -> Walks:
        """The same at once."""
        return Walks(*map(np.concatenate, zip(*self.in_pieces(starts, ends), strict=True)))

    def seconds(self, places: Places, start: Ints, end: Ints) -> Int64s:
        """For each pair of indices, however far apart."""
        return self._seconds(self.provider.metres(places, start, places, end))

    def reaches(self, starts: Places, ends: Places) -> Bools:
        """By start, whether any walk leads from it."""
        return self.provider.reaches(starts, ends, self.radius)

    def indoors(self) -> "Walking":
        return self._replace(provider=self.provider.indoors())

    def all_the_way(self) -> "Walking":
        """A journey on foot alone may be as long as the walks at both ends of another."""
        return self._replace(radius=2 * self.radius)

    def _seconds(self, metres: Float64s) -> Int64s:
        seconds: Int64s = np.ceil(metres / self.speed).astype(np.int64)
        return seconds


def stop_places(model: TimetableModel) -> Places:
    return model.derived("stop places", lambda: Places.at(*model.stop_coordinates))
