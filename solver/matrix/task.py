"""The one interface that jobs, the cache and exports use: rows for these sources under these options.

Origins and destinations are all the places that a row or a column could stand for. Sources and targets
are those that the matrix has, as indices into them.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from math import inf
from typing import Any, ClassVar, TypeVar

import numpy as np

from solver.kernels.bitsets import LANES
from solver.kernels.cells import CELL_BYTES, UNREACHED, count_reached
from solver.kernels.compiled import Array
from solver.matrix.packing import Packing
from solver.matrix.reduction import Reduction
from solver.runtime.cancellation import checkpoint
from solver.runtime.errors import InputError, LimitError, Notice, shown
from solver.runtime.lazy import cached_property
from solver.runtime.options import Options
from solver.values.names import Name, Names
from solver.values.scales import Scale

BLOCK_BYTES = 256 << 20
NOWHERE = -1
"""In place of a destination, for an origin that is not one."""

Progress = Callable[[float], None]
"""Told the finished fraction of a piece of work. It may raise to stop the work."""

SomeOptions = TypeVar("SomeOptions", bound=Options)


class MemoryLimitError(LimitError):
    """Not even one block would fit in the memory that there is."""


def no_progress(fraction: float) -> None:
    """Nobody is told, but the work may still be paused or stopped here."""
    checkpoint()


@dataclass(frozen=True)
class Block:
    """The rows of some sources."""

    cells: Array  # by source, then column, in either memory order
    counters: dict[str, int] = field(default_factory=dict)
    pairs: int | None = None  # in a reduced block, the reachable pairs, counted before its cells went


class Problem(ABC):
    """A graph or a timetable with its options resolved.

    A subclass calls `__init__`, checks its options, and sets `resolved` to what `fill_in` returns.
    """

    value_name: ClassVar[str]
    algorithm: str
    resolved: Options
    warnings: Sequence[Notice] = ()
    live_version: str | None = None
    packing = Packing()
    reduction: Reduction | None = None
    lower_is_better = True

    def __init__(
        self,
        origins: Names,
        destinations: Names,
        scale: Scale,
        sources: Sequence[Name] | None,
        targets: Sequence[Name] | None,
    ) -> None:
        """`scale` is that of `values`. `sources` and `targets` narrow the matrix, and None means all."""
        self.origins = origins
        self.destinations = destinations
        self.scale = scale
        self._sources = _choose("sources", sources, origins, self.find_origins)
        self._targets = _choose("targets", targets, destinations, self.find_destinations)

    @abstractmethod
    def whole_rows(
        self, sources: Array, progress: Progress = no_progress, room: Array | None = None, packed: bool = False
    ) -> Block:
        """The rows of up to `block_height` sources, with every destination, and never reduced.

        room: memory that may be used for the cells.
        packed: asks for the codes of `packing` instead of cells, each still in a uint32.
        """

    @abstractmethod
    def values(self, cells: Array) -> Array:
        """What the cells stand for, in `scale`. Unreached cells give any value."""

    def row(self, source: int, progress: Progress = no_progress) -> Array:
        """One whole row, worked out alone."""
        cells: Array = self.whole_rows(np.array([source], np.uint32), progress).cells[0]
        return cells

    def cell(self, source: int, target: int) -> int:
        """One cell, worked out alone."""
        return int(self.row(source)[target])

    def find_origins(self, name: Name) -> list[int]:
        """The origins that a name stands for: one vertex, or namesake stations."""
        return [self.origins.find(name)]

    def find_destinations(self, name: Name) -> list[int]:
        """The same among the destinations."""
        return [self.destinations.find(name)]

    def same_places(self, origins: Array) -> Array:
        """For each of these origins, the destination that is the same place, or `NOWHERE`.

        Two lists may both call a place "1", so equal names prove nothing. A subclass whose two lists
        share places says so here.
        """
        return origins if self.origins is self.destinations else np.full(len(origins), NOWHERE)

    @property
    def origin_coordinates(self) -> tuple[Array, Array] | None:
        """Latitudes and longitudes by origin, with NaN where there are none. None if origins are no places on a map."""
        return None

    def prepare(self) -> None:
        """Build what all blocks share. The problem then holds on to it. Solving does this too, if nobody has."""
        return

    def estimated_seconds(self) -> float:
        """Roughly the time that one core takes for all blocks. It only has to tell small work from large."""
        return inf

    def held_bytes(self) -> int:
        """An estimate of the memory that all blocks share: the input, and what `prepare` makes of it."""
        return 0

    def working_bytes(self) -> int:
        """An estimate of the further memory that solving one block takes, or preparing to."""
        rows = min(self.block_height, len(self.sources))
        return 3 * CELL_BYTES * rows * len(self.destinations)

    def check_limits(self, memory: int) -> None:
        """Refuse work that is past a limit, or that would not fit in `memory` bytes at any block height."""
        return

    @property
    def block_height(self) -> int:
        """The most sources that are solved together."""
        row_bytes = CELL_BYTES * max(1, len(self.destinations))
        return max(1, min(LANES, BLOCK_BYTES // row_bytes))

    def fill_in(self, options: SomeOptions, **values: Any) -> SomeOptions:
        """`options` with these JSON values, and with the ids of the sources and targets for what named them."""
        return replace(options, **values, **self._narrowing())

    @property
    def options(self) -> dict[str, Any]:
        """All options as JSON. Posing them again gives the same problem."""
        return self.resolved.as_dict()

    @property
    def row_options(self) -> dict[str, Any]:
        """The options that decide what is in a row, as JSON."""
        return self.resolved.row_options()

    @property
    def rows_key(self) -> str:
        """The same for any two problems on one upload whose rows are the same."""
        return self.resolved.rows_key()

    @cached_property
    def sources(self) -> Array:
        return self.origins.everyone if self._sources is None else self._sources

    @cached_property
    def targets(self) -> Array:
        return self.destinations.everyone if self._targets is None else self._targets

    @property
    def keeps_whole_rows(self) -> bool:
        return self._targets is None and self.reduction is None

    @property
    def column_count(self) -> int:
        """The width of a block from `solve_block`."""
        return len(self.targets) if self.reduction is None else len(self.reduction.columns)

    @property
    def code_bytes(self) -> int:
        """The bytes that a cache needs for one cell of such a block."""
        return self.packing.code_bytes if self.reduction is None else self.reduction.dtype.itemsize

    def require_cells(self) -> None:
        """Refuse a question about single pairs, where rows are reduced."""
        if self.reduction is not None:
            raise InputError("Each row was reduced to a few sums, so there is no matrix of pairs.")

    def row_of(self, source: int) -> int | None:
        """The matrix's row for an origin, if it has one."""
        return source if self._sources is None else self._rows.get(source)

    def column_of(self, target: int) -> int | None:
        """The matrix's column for a destination, if it has one."""
        return target if self._targets is None else self._columns.get(target)

    def solve_block(
        self, sources: Array, progress: Progress = no_progress, room: Array | None = None, packed: bool = False
    ) -> Block:
        """As `whole_rows`, but narrowed to the targets, and then reduced. A reduced block is never packed."""
        if self.reduction is None:
            return self._narrowed_rows(sources, progress, room, packed)
        block = self._narrowed_rows(sources, progress, room=None, packed=False)
        sums = self.reduction.reduce(sources, self.targets, block.cells)
        pairs = self.count_pairs(sources, block.cells)
        return Block(sums.astype(self.reduction.dtype, copy=False), block.counters, pairs)

    def pairs_in(self, sources: Array, block: Block) -> int:
        """The reachable pairs of different places in a block from `solve_block`, reduced or not."""
        return self.count_pairs(sources, block.cells) if block.pairs is None else block.pairs

    def count_pairs(self, sources: Array, cells: Array) -> int:
        """The same for cells by source and target."""
        count = count_reached(cells)
        for row, place in enumerate(self.same_places(sources).tolist()):
            column = None if place == NOWHERE else self.column_of(place)
            if column is not None and cells[row, column] != UNREACHED:
                count -= 1
        return count

    def reached_pairs(self, sources: Array, targets: Array, cells: Array) -> Array:
        """Which cells join two different places by a path."""
        differ = self.same_places(sources)[:, None] != targets
        reached: Array = (cells != UNREACHED) & differ
        return reached

    def _narrowed_rows(self, sources: Array, progress: Progress, room: Array | None, packed: bool) -> Block:
        if self._targets is None:
            return self.whole_rows(sources, progress, room, packed)
        block = self.whole_rows(sources, progress, packed=packed)
        return Block(block.cells[:, self._targets], block.counters)

    def _narrowing(self) -> dict[str, Any]:
        return {"sources": _ids(self.origins, self._sources), "targets": _ids(self.destinations, self._targets)}

    @cached_property
    def _rows(self) -> dict[int, int]:
        return _positions(self.sources)

    @cached_property
    def _columns(self) -> dict[int, int]:
        return _positions(self.targets)


def _choose(option: str, given: Sequence[Name] | None, names: Names, find: Callable[[Name], list[int]]) -> Array | None:
    if given is None:
        return None
    if isinstance(given, str) or len(given) == 0:
        raise InputError(f"`{option}` must be a list of at least one name. Leave it out to mean all.")
    indices = np.fromiter(chain.from_iterable(map(find, given)), np.uint32)
    distinct, counts = np.unique(indices, return_counts=True)
    if len(distinct) < len(indices):
        repeated = names.text(int(distinct[counts.argmax()]))
        raise InputError(f"`{option}` lists {shown(repeated)} more than once. List each name once.")
    return indices


def _ids(names: Names, indices: Array | None) -> list[str] | None:
    return None if indices is None else names.texts.gather(indices).to_list()


def _positions(indices: Array) -> dict[int, int]:
    return dict(zip(indices.tolist(), range(len(indices)), strict=True))
