"""What the rows and columns of a matrix stand for, and which of its cells join two different places."""

from collections.abc import Sequence
from itertools import chain

import numpy as np
import polars as pl

from solver.kernels.arrays import Bools, Cells, Float64s, Int32s, Ints, UInt32s
from solver.kernels.cells import UNREACHED, count_reached
from solver.runtime.errors import InputError, shown
from solver.runtime.lazy import cached_property
from solver.values.names import Name, Names, positions_in

NOWHERE = -1
"""In place of a target, for a source that is not among the places that a target could be."""


class Axis:
    """The sources or the targets: some of a list of places, each known by its index in `names`."""

    noun = "vertices"
    leeway: float = 0  # the metres by which another list may place one of them elsewhere

    def __init__(self, option: str, names: Names, given: Sequence[Name] | None) -> None:
        """`given` is the value of that option, which narrows the axis. None means all."""
        self.option = option
        self.names = names
        self._chosen = None if given is None else self._choose(given)

    def __len__(self) -> int:
        return len(self.names if self._chosen is None else self._chosen)

    @property
    def is_narrowed(self) -> bool:
        return self._chosen is not None

    @property
    def indices(self) -> UInt32s:
        """In the order of the matrix."""
        return self.names.everyone if self._chosen is None else self._chosen

    @property
    def ids(self) -> pl.Series:
        """In the order of the matrix."""
        return self.names.texts.gather(self.indices)

    @property
    def coordinates(self) -> tuple[Float64s, Float64s] | None:
        """Latitudes and longitudes by index, with NaN where there are none. None if these are no places on a map."""
        return None

    @property
    def polygons(self) -> pl.Series | None:
        """By index, the WKB of the area that a place stands for, if any place does."""
        return None

    @property
    def is_numbered(self) -> bool:
        """Whether the ids only count the rows of a file, so that they say nothing about another file's."""
        return False

    def places(self, indices: UInt32s) -> pl.DataFrame:
        """The `id` of each, with `lat` and `lon`, which are null where they are not known."""
        unknown = np.full(len(self.names), np.nan)
        lat, lon = self.coordinates or (unknown, unknown)
        columns = {"id": self.names.texts.gather(indices), "lat": lat[indices], "lon": lon[indices]}
        return pl.DataFrame(columns, nan_to_null=True)

    def find(self, name: Name) -> list[int]:
        """The indices that a name stands for: one vertex, or a station and then its twins."""
        return [self.names.find(name)]

    def find_chosen(self, name: Name) -> list[int]:
        """Those of them that the matrix has, if it has any."""
        found = self.find(name)
        return [index for index in found if self.position_of(index) is not None] or found

    def locate(self, names: pl.Series) -> Int32s:
        """For each of many names, the one index that it stands for, or `NOWHERE`."""
        return positions_in(self.names.texts, names).copy()

    def position_of(self, index: int) -> int | None:
        """The matrix's row or column for a place, if it has one."""
        return index if self._chosen is None else self._positions.get(index)

    @cached_property
    def _positions(self) -> dict[int, int]:
        return {index: position for position, index in enumerate(self.indices.tolist())}

    def _choose(self, given: Sequence[Name]) -> UInt32s:
        if isinstance(given, str) or len(given) == 0:
            raise InputError(f"`{self.option}` must be a list of at least one name. Leave it out to mean all.")
        found = list(map(self.find, given))
        distinct, counts = np.unique([named for named, *_ in found], return_counts=True)
        if len(distinct) < len(found):
            repeated = self.names.text(int(distinct[counts.argmax()]))
            raise InputError(f"`{self.option}` lists {shown(repeated)} more than once. List each name once.")
        return np.fromiter(dict.fromkeys(chain.from_iterable(found)), np.uint32)  # twins may be named one by one


class Pairs:
    """The pairs of different places. Those of a place with itself are neither counted nor listed."""

    def __init__(self, sources: Axis, targets: Axis) -> None:
        self._sources, self._targets = sources, targets

    def same_places(self, sources: UInt32s) -> Ints:
        """For each of these sources, its index as a target, or `NOWHERE`.

        Two lists may both call a place "1", so equal names prove nothing. Only one list has the same places.
        """
        return sources if self._sources.names is self._targets.names else np.full(len(sources), NOWHERE)

    def reached(self, sources: UInt32s, targets: UInt32s, cells: UInt32s) -> Bools:
        """Which cells, by these sources and targets, join such a pair by a path."""
        differ = self.same_places(sources)[:, None] != targets
        reached: Bools = (cells != UNREACHED) & differ
        return reached

    def count_reached(self, sources: UInt32s, cells: Cells) -> int:
        """How many do, of cells by these sources and all targets."""
        count = count_reached(cells)
        for row, place in enumerate(self.same_places(sources).tolist()):
            column = None if place == NOWHERE else self._targets.position_of(place)
            if column is not None and cells[row, column] != UNREACHED:
                count -= 1
        return count
