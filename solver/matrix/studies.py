"""Questions whose answer is a sum over all pairs, such as loads and criticality, so that no matrix is kept.

Each block of sources gives a tally of whole numbers. Those add up exactly, so the answer is the same however the
sources were shared out.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

import polars as pl

from solver.kernels.arrays import UInt32s

Tally = dict[str, pl.DataFrame]
"""Tables of Int64 columns. Those whose names begin with "key" say what a row is about, and the others add up."""

LoadsBy = Literal["run", "hop", "station", "change", "pair"]

_ROWS_BEFORE_MERGING = 1 << 21


def summed(table: pl.DataFrame) -> pl.DataFrame:
    """With one row for each key."""
    keys = [name for name in table.columns if name.startswith("key")]
    return table.group_by(keys).sum() if keys else table.sum()


def merged(tallies: Iterable[Tally]) -> Tally:
    """Their sum. It takes them one by one, so that they need not all be in memory."""
    pieces: dict[str, list[pl.DataFrame]] = {}
    for tally in tallies:
        for name, table in tally.items():
            own = pieces.setdefault(name, [])
            own.append(table)
            if sum(map(len, own[1:])) > max(_ROWS_BEFORE_MERGING, len(own[0])):
                own[:] = [summed(pl.concat(own))]
    return {name: summed(pl.concat(own)) for name, own in pieces.items()}


@dataclass(frozen=True)
class StudyTable:
    """One view of a study. Its rows are flat, and are worked out only when they are asked for."""

    totals: Mapping[str, int | float]
    total: int  # the number of rows
    rows: Callable[[range], Iterator[pl.DataFrame]]  # those of these numbers, in one piece or more
    features: Callable[[], list[dict[str, Any]]] | None = None  # for GeoJSON, if the view has a map
    memory: int = 0


class Study(ABC):
    option: ClassVar[Literal["loads", "criticality"]]  # which asks for it, and names its route

    @abstractmethod
    def tally(self, sources: UInt32s, progress: Callable[[float], None]) -> tuple[Tally, int]:
        """What these sources add, and how many of their pairs are reachable."""

    @abstractmethod
    def table(self, tally: Tally, by: LoadsBy | None = None) -> StudyTable:
        """From the sum of all blocks' tallies. `by` is for loads, and is "run" by default."""
