"""Each pair's travel time, taken apart into walking, waiting and riding. No job keeps these, since they are many."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np
import polars as pl

from solver.kernels.arrays import Int64s
from solver.kernels.ranges import range_bounds
from solver.matrix.axes import NOWHERE
from solver.matrix.task import no_progress
from solver.timetables.analysis.task import TravelTimeTask
from solver.timetables.analysis.travellers import Departure, Travellers, in_travellers
from solver.timetables.routing.raptor.trees import ABOARD, ARRIVAL, RIDES, WALKED

_MOST_ORIGINS_AT_ONCE = 256
_PAIRS_AT_ONCE = 1 << 17
_SUMS = ("served", "travel_time", "rides", "walk", "ride")


class PairParts:
    """The pairs that have travellers, in the order of the matrix."""

    def __init__(self, task: TravelTimeTask) -> None:
        self._task = task
        sources = task.sources.indices
        if task.demand is not None:
            counts = np.diff(task.demand.weights.indptr)[sources]
        else:
            same = task.pairs.same_places(sources)
            counts = len(task.targets) - ((same != NOWHERE) & np.isin(same, task.targets.indices))
        self._first_pair = range_bounds(counts.astype(np.int64))
        self.total = int(self._first_pair[-1])

    def rows(self, numbers: range) -> Iterator[pl.DataFrame]:
        start, stop = min(numbers.start, self.total), min(numbers.stop, self.total)
        first_pair = self._first_pair
        if start >= stop:
            yield self._shown(np.empty((0, 3 + len(_SUMS)), np.int64))
        while start < stop:
            first = int(first_pair.searchsorted(start, side="right")) - 1
            end = min(int(first_pair.searchsorted(min(stop, start + _PAIRS_AT_ONCE))), first + _MOST_ORIGINS_AT_ONCE)
            yield self._shown(self._sums(first, end)[start - first_pair[first] : stop - first_pair[first]])
            start = int(first_pair[end])

    def _sums(self, first: int, end: int) -> Int64s:
        """By pair of these rows: its source, target and weight, and then `_SUMS` over the minutes."""
        task = self._task
        travellers = Travellers(task, task.sources.indices[first:end])
        pieces = []
        for row, departures in groupby(travellers.departures(no_progress), key=lambda departure: departure.row):
            sums = np.zeros((len(_SUMS), len(task.targets.names)), np.int64)
            for departure in departures:
                sums += _sums_of(departure)
            targets = task.targets.indices[departure.weights[task.targets.indices] > 0].astype(np.int64)
            sources = np.full_like(targets, travellers.sources[row])
            pieces.append(np.column_stack([sources, targets, departure.weights[targets], *sums[:, targets]]))
        return np.concatenate(pieces)

    def _shown(self, sums: Int64s) -> pl.DataFrame:
        task, minutes, served = self._task, len(self._task.minutes), pl.col("served")
        rows = pl.DataFrame(sums, schema=["source", "target", "weight", *_SUMS], orient="row")
        rows = rows.with_columns(wait=pl.col("travel_time") - pl.col("walk") - pl.col("ride"))
        parts = pl.col("travel_time", "rides", "walk", "wait", "ride")
        return rows.select(
            task.sources.names.texts.gather(rows["source"]).alias("from"),
            task.targets.names.texts.gather(rows["target"]).alias("to"),
            in_travellers(task, pl.col("weight") * minutes).alias("travellers"),
            in_travellers(task, pl.col("weight") * (minutes - served)).alias("unserved"),
            pl.when(served > 0).then(parts if minutes == 1 else parts / served),
        )


def _sums_of(departure: Departure) -> Int64s:
    riding, walking, tree = departure.riding, departure.walking, departure.tree
    # Where nobody rides or walks, the tree's values mean nothing.
    arrival, rides, walked, aboard = np.where(riding > 0, tree.finishes[:, [ARRIVAL, RIDES, WALKED, ABOARD]].T, 0)
    on_foot = walking * np.where(walking > 0, tree.on_foot, 0)
    waiting = 60 * riding * (riding - 1) // 2  # for the last minute
    travel_time = riding * (arrival - departure.start) + waiting + on_foot
    return np.stack([departure.served, travel_time, riding * rides, riding * walked + on_foot, riding * aboard])
