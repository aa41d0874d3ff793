"""Who sets out from each origin of a study, and by which journeys.

The minutes of a window that lead to the same first trains share one tree of journeys.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import polars as pl

from solver.kernels.arrays import Int64s, UInt32s
from solver.matrix.axes import NOWHERE
from solver.matrix.demand import UNIT
from solver.matrix.task import Progress
from solver.timetables.analysis.task import TravelTimeTask
from solver.timetables.queries.resolving import most_rides
from solver.timetables.routing.raptor.labels import NEVER
from solver.timetables.routing.raptor.trees import ARRIVAL, Tree, Trees
from solver.timetables.routing.sweep.window import last_chances


class Departure(NamedTuple):
    """Those who leave one origin in some minutes that follow each other."""

    row: int  # among the sources
    start: int  # the last of those minutes
    minutes: int
    tree: Tree
    weights: Int64s  # by target, the travellers of each minute, in units
    riding: Int64s  # by target, in how many of the minutes they ride. Those are the last.
    walking: Int64s  # and in how many they walk all the way

    @property
    def served(self) -> Int64s:
        return self.riding + self.walking


def units(task: TravelTimeTask) -> int:
    """What one traveller weighs, over all the minutes."""
    return len(task.minutes) * (1 if task.demand is None else UNIT)


def in_travellers(task: TravelTimeTask, weights: pl.Expr) -> pl.Expr:
    return weights if units(task) == 1 else (weights / units(task)).round(9)  # polars divides inexactly


def total_travellers(task: TravelTimeTask, weight: int) -> int | float:
    return weight if units(task) == 1 else weight / units(task)


def weights_from(task: TravelTimeTask, source: int) -> Int64s:
    """By target. No traveller stays in one place."""
    weights = np.zeros(len(task.targets.names), np.int64)
    if task.demand is not None:
        pairs = task.demand.weights
        own = slice(pairs.indptr[source], pairs.indptr[source + 1])
        weights[pairs.indices[own]] = pairs.data[own]
        return weights
    weights[task.targets.indices] = 1
    if (same := task.pairs.same_places(np.array([source], np.uint32)).item()) != NOWHERE:
        weights[same] = 0
    return weights


class Travellers:
    """Those of some sources."""

    def __init__(self, task: TravelTimeTask, sources: UInt32s) -> None:
        self._task, self.sources = task, sources
        self.network, self.origins, self.egress = task.ends_of(sources)
        self.trees = Trees(
            self.network, task.model.station_of_stop.astype(np.int64), self.egress, settles_ties=task.resolved.loads
        )
        self.weight = self.served = self.on_foot = self.pairs = 0  # so far

    def departures(self, progress: Progress) -> Iterator[Departure]:
        task, starts = self._task, self._task.minutes
        chances = last_chances(self.network, self.origins, starts) if len(starts) > 1 else None
        for row, source in enumerate(self.sources.tolist()):
            progress(row / len(self.sources))
            weights = weights_from(task, source)
            if not weights.any():
                continue
            self.weight += int(weights.sum()) * len(starts)
            whole_walks, is_reached = self._whole_walks(row), np.zeros(len(weights), np.bool_)
            lasts = [0] if chances is None else np.flatnonzero(chances[row]).tolist()
            for before, last in zip([-1, *lasts], lasts, strict=False):
                departure = self._departure(row, starts.item(last), last - before, weights, whole_walks)
                served = departure.served
                self.served += int(weights @ served)
                self.on_foot += int(weights @ departure.walking)
                is_reached |= served > 0
                yield departure
            self.pairs += int(np.count_nonzero(weights[is_reached]))

    def _departure(self, row: int, start: int, minutes: int, weights: Int64s, whole_walks: Int64s) -> Departure:
        asked = self._task.asked
        tree = self.trees.grow(self.origins.item(row), start, start + asked.reach, most_rides(asked.options))
        on_foot = np.minimum(tree.on_foot, whole_walks, out=tree.on_foot)
        # A walk that is as quick has fewer rides.
        spare = np.minimum(on_foot - 1, asked.reach) - (tree.finishes[:, ARRIVAL] - start)
        riding = np.minimum(np.maximum(spare // 60 + 1, 0), minutes)
        return Departure(row, start, minutes, tree, weights, riding, (minutes - riding) * (on_foot <= asked.reach))

    def _whole_walks(self, row: int) -> Int64s:
        seconds = np.full(len(self._task.targets.names), NEVER)
        for _, target, walk in self._task.whole_walks(self.sources[row : row + 1]):
            np.minimum.at(seconds, target, walk)
        return seconds
