"""The one interface that jobs, the cache and exports use: rows for these sources under these options."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, NamedTuple, TypeVar

import numpy as np

from solver.kernels.arrays import Cells, Int64s, Ints, Numbers, UInt32s
from solver.kernels.bitsets import LANES
from solver.kernels.cells import CELL_BYTES
from solver.matrix.axes import Axis, Pairs
from solver.matrix.demand import Demand
from solver.matrix.packing import Packing
from solver.matrix.reduction import Reduction
from solver.matrix.studies import Study, Tally
from solver.runtime.cancellation import checkpoint
from solver.runtime.errors import InputError, LimitError, Notice
from solver.runtime.options import Options
from solver.values.scales import Scale

BLOCK_BYTES = 256 << 20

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

    cells: Cells  # by source, then column, in either memory order
    counters: dict[str, int] = field(default_factory=dict)
    pairs: int | None = None  # in a reduced block, the reachable pairs, counted before its cells went
    tally: Tally | None = None  # in a study, in place of the cells


class Cost(NamedTuple):
    """Estimates, by which work is queued and a worker's memory is shared out."""

    seconds: float  # on one core, for all blocks; it only has to tell small work from large
    held_bytes: int  # shared by all blocks: the input, and what `prepare` makes of it
    working_bytes: int  # further, for solving one block, or preparing to

    def plus(self, seconds: float = 0, held_bytes: int = 0, working_bytes: int = 0) -> "Cost":
        return Cost(self.seconds + seconds, self.held_bytes + held_bytes, self.working_bytes + working_bytes)


class MatrixTask(ABC):
    """A graph or a timetable with its options resolved, ready to be solved a block at a time.

    A subclass calls `__init__`, checks its options, and sets `resolved` to what `fill_in` returns.
    """

    value_name: ClassVar[str]
    algorithm: str
    resolved: Options  # in JSON's types; making a task of them again gives the same task
    warnings: Sequence[Notice] = ()
    live_version: str | None = None
    packing = Packing()
    reduction: Reduction | None = None
    study: Study | None = None
    demand: Demand | None = None
    lower_is_better = True
    percentiles: Sequence[int] = ()  # rising, if a list was asked for: a pair then has a cell for each, side by side

    def __init__(self, sources: Axis, targets: Axis, scale: Scale) -> None:
        """`scale` is that of `values`."""
        self.sources = sources
        self.targets = targets
        self.pairs = Pairs(sources, targets)
        self.scale = scale

    @abstractmethod
    def whole_rows(
        self, sources: UInt32s, progress: Progress = no_progress, room: UInt32s | None = None, packed: bool = False
    ) -> Block:
        """The rows of up to `block_height` sources, with the targets not narrowed, and never reduced.

        room: memory that may be used for the cells.
        packed: asks for the codes of `packing` instead of cells, each still in a uint32.
        """

    @abstractmethod
    def values(self, cells: Cells) -> Numbers:
        """What the cells stand for, in `scale`. Unreached cells give any value."""

    @abstractmethod
    def cost(self) -> Cost: ...

    def check_limits(self, memory: int) -> None:
        """Refuse work that is past a limit, or that would not fit in `memory` bytes at any block height."""
        return

    def prepare(self) -> None:
        """Build what all blocks share. The task then holds on to it. Solving does this too, if nobody has."""
        return

    def row(self, source: int, progress: Progress = no_progress) -> Cells:
        """One whole row, worked out alone."""
        cells: Cells = self.whole_rows(np.array([source], np.uint32), progress).cells[0]
        return cells

    def cell(self, source: int, target: int) -> int:
        """One cell, worked out alone."""
        return int(self.row(source)[target])

    def solve_block(
        self, sources: UInt32s, progress: Progress = no_progress, room: UInt32s | None = None, packed: bool = False
    ) -> Block:
        """As `whole_rows`, but narrowed to the targets, and then reduced. A reduced block is never packed."""
        if self.study is not None:
            tally, pairs = self.study.tally(sources, progress)
            return Block(np.empty((len(sources), 0), np.uint32), pairs=pairs, tally=tally)
        if self.reduction is None:
            return self._narrowed_rows(sources, progress, room, packed)
        block = self._narrowed_rows(sources, progress, room=None, packed=False)
        sums = self.reduction.reduce(sources, self.targets.indices, block.cells)
        pairs = self.pairs.count_reached(sources, self.layer(block.cells))
        return Block(sums.astype(self.reduction.dtype, copy=False), block.counters, pairs)

    def pairs_in(self, sources: UInt32s, block: Block) -> int:
        """The reachable pairs of different places in a block from `solve_block`, reduced or not."""
        return self.pairs.count_reached(sources, self.layer(block.cells)) if block.pairs is None else block.pairs

    @property
    def suffixes(self) -> list[str]:
        """For each cell of a pair, the ending of the names of all that is made of it."""
        return [f"_p{percentile}" for percentile in self.percentiles] or [""]

    @property
    def depth(self) -> int:
        """The cells of one pair."""
        return len(self.percentiles) or 1

    def layer(self, cells: Cells, number: int = 0) -> Cells:
        """One cell of each pair. A pair that has any value has the first, which is its lowest."""
        return cells[:, number :: self.depth]

    def cell_columns(self, targets: Ints) -> Int64s:
        """Where the cells of the targets at these positions lie in a row."""
        return (targets[:, None].astype(np.int64) * self.depth + np.arange(self.depth)).ravel()

    @property
    def block_height(self) -> int:
        """The most sources that are solved together."""
        row_bytes = CELL_BYTES * max(1, len(self.targets.names)) * self.depth
        return max(1, min(LANES, BLOCK_BYTES // row_bytes))

    @property
    def column_count(self) -> int:
        """The width of a block from `solve_block`."""
        if self.study is not None:
            return 0
        return len(self.targets) * self.depth if self.reduction is None else len(self.reduction.columns)

    @property
    def code_bytes(self) -> int:
        """The bytes that a cache needs for one cell of such a block."""
        return self.packing.code_bytes if self.reduction is None else self.reduction.dtype.itemsize

    def require_cells(self) -> None:
        """Refuse a question about single pairs, where rows are reduced."""
        if self.reduction is not None:
            raise InputError("Each row was reduced to a few sums, so there is no matrix of pairs.")

    def fill_in(self, options: SomeOptions, **values: Any) -> SomeOptions:
        """`options` with these JSON values, and with the ids of the sources and targets for what named them."""
        for axis in self.sources, self.targets:
            values[axis.option] = axis.ids.to_list() if axis.is_narrowed else None
        return replace(options, **values)

    def _narrowed_rows(self, sources: UInt32s, progress: Progress, room: UInt32s | None, packed: bool) -> Block:
        if not self.targets.is_narrowed:
            return self.whole_rows(sources, progress, room, packed)
        block = self.whole_rows(sources, progress, packed=packed)
        return Block(block.cells[:, self.cell_columns(self.targets.indices)], block.counters)


def block_bytes(task: MatrixTask) -> int:
    """About the memory that one block's cells take, with the copies that are made of them."""
    return 3 * CELL_BYTES * min(task.block_height, len(task.sources)) * len(task.targets.names) * task.depth
