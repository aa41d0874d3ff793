"""The one interface that jobs, the cache and exports use: rows for these sources under these options."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import Any, ClassVar

import numpy as np

from solver.bitsets import LANES
from solver.compiled import Array
from solver.errors import InputError, Notice, shown
from solver.matrix.cells import CELL_BYTES, UNREACHED, count_reached
from solver.matrix.packing import Packing
from solver.names import Name, Names
from solver.scales import Scale

BLOCK_BYTES = 256 << 20

Progress = Callable[[float], None]
"""Told the finished fraction of a piece of work. It may raise to stop the work."""


def no_progress(fraction: float) -> None:
    pass


@dataclass(frozen=True)
class Block:
    cells: Array  # by source, then target, in either memory order
    counters: dict[str, int] = field(default_factory=dict)


class Problem(ABC):
    """A graph or a timetable with its options resolved."""

    value_name: ClassVar[str]
    algorithm: str
    warnings: Sequence[Notice] = ()
    packing = Packing()

    def __init__(
        self, names: Names, scale: Scale, sources: Sequence[Name] | None, targets: Sequence[Name] | None
    ) -> None:
        self.names, self.scale = names, scale
        self._sources, self._targets = self._choose("sources", sources), self._choose("targets", targets)

    @property
    @abstractmethod
    def row_options(self) -> dict[str, Any]:
        """The options that decide what is in a row, as JSON."""

    @abstractmethod
    def whole_rows(
        self, sources: Array, progress: Progress = no_progress, room: Array | None = None, packed: bool = False
    ) -> Block:
        """The rows of up to `block_height` sources, with every target. `room` may be used for the cells.

        `packed` asks for the codes of `packing` instead, each still in a uint32.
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

    def find_all(self, name: Name) -> list[int]:
        """What a name stands for: one vertex, or namesake stations."""
        return [self.names.find(name)]

    def working_bytes(self) -> int:
        """An estimate of the memory that solving one block takes."""
        return 3 * CELL_BYTES * min(self.block_height, len(self.sources)) * len(self.names)

    def check_limits(self, memory: int) -> None:
        """Refuse work that is past a limit, or that would not fit in `memory` at any block height."""
        return

    @property
    def block_height(self) -> int:
        return max(1, min(LANES, BLOCK_BYTES // (CELL_BYTES * max(1, len(self.names)))))

    @cached_property
    def sources(self) -> Array:
        return self.names.everyone if self._sources is None else self._sources

    @cached_property
    def targets(self) -> Array:
        return self.names.everyone if self._targets is None else self._targets

    @property
    def keeps_whole_rows(self) -> bool:
        return self._targets is None

    @property
    def options(self) -> dict[str, Any]:
        """All options as JSON. Posing them again gives the same problem."""
        chosen = {"sources": self._sources, "targets": self._targets}
        return self.row_options | {
            option: None if indices is None else self.names.texts.gather(indices).to_list()
            for option, indices in chosen.items()
        }

    def row_of(self, source: int) -> int | None:
        return source if self._sources is None else self._positions[0].get(source)

    def column_of(self, target: int) -> int | None:
        return target if self._targets is None else self._positions[1].get(target)

    def solve_block(
        self, sources: Array, progress: Progress = no_progress, room: Array | None = None, packed: bool = False
    ) -> Block:
        if self._targets is None:
            return self.whole_rows(sources, progress, room, packed)
        block = self.whole_rows(sources, progress, packed=packed)
        return Block(block.cells[:, self._targets], block.counters)

    def count_pairs(self, sources: Array, cells: Array) -> int:
        """The reachable pairs of different vertices in a block."""
        columns = map(self.column_of, sources.tolist())
        own = sum(column is not None and cells[row, column] != UNREACHED for row, column in enumerate(columns))
        return int(count_reached(cells) - own)

    @cached_property
    def _positions(self) -> list[dict[int, int]]:
        chosen = (self._sources, self._targets)
        return [{} if part is None else dict(zip(part.tolist(), range(len(part)), strict=True)) for part in chosen]

    def _choose(self, option: str, names: Sequence[Name] | None) -> Array | None:
        if names is None:
            return None
        if isinstance(names, str) or len(names) == 0:
            raise InputError(f"`{option}` must be a list of at least one name. Leave it out to mean all.")
        indices = np.fromiter(chain.from_iterable(map(self.find_all, names)), np.uint32)
        distinct, counts = np.unique(indices, return_counts=True)
        if len(distinct) < len(indices):
            repeated = self.names.text(int(distinct[counts.argmax()]))
            raise InputError(f"`{option}` lists {shown(repeated)} more than once. List each name once.")
        return indices
