"""What travellers lose without each run, route or station alone. docs/study-rules.md defines it.

A candidate can matter to an origin only if that origin's tree of journeys uses it. Each such pair of an origin and a
candidate is one lane of a sweep, which therefore answers 512 of these questions at once.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import polars as pl

from solver.kernels.arrays import Float64s, Int64s, UInt32s
from solver.kernels.bitsets import LANES
from solver.kernels.cells import UNREACHED
from solver.kernels.compiled import in_place, unsigned
from solver.matrix.studies import LoadsBy, Study, StudyTable, Tally
from solver.matrix.task import Progress
from solver.runtime.cancellation import checkpoint
from solver.runtime.lazy import cached_property
from solver.timetables.analysis.candidates import Candidates, RouteCandidates, RunCandidates, StationCandidates
from solver.timetables.analysis.run_columns import in_pieces, point_features
from solver.timetables.analysis.task import TravelTimeTask
from solver.timetables.analysis.travellers import Departure, Travellers, in_travellers, total_travellers, units
from solver.timetables.routing.raptor.labels import NEVER
from solver.timetables.routing.raptor.trees import ARRIVAL
from solver.timetables.routing.sweep.sweep import sweep

_KINDS: dict[str, Callable[[TravelTimeTask], Candidates]] = {
    "run": RunCandidates,
    "route": RouteCandidates,
    "station": StationCandidates,
}
_LOST, _LATER, _HIGH, _LOW = range(4)
_COLUMNS = ["lost", "later", "high", "low"]
_SPLIT = 2**31  # travellers times seconds can pass 64 bits, so they are summed in a high and a low part
_MOST_WAITING_CELLS = 1 << 20


class Criticality(Study):
    option = "criticality"

    def __init__(self, task: TravelTimeTask, kind: str) -> None:
        self._task, self._kind = task, kind

    @cached_property
    def _candidates(self) -> Candidates:
        return _KINDS[self._kind](self._task)

    def tally(self, sources: UInt32s, progress: Progress) -> tuple[Tally, int]:
        travellers = Travellers(self._task, sources)
        trials = _Trials(self._task, travellers, self._candidates)
        for departure in travellers.departures(progress):
            trials.add(departure)
        trials.finish()
        totals = pl.DataFrame({"travellers": [travellers.weight], "served": [travellers.served]})
        losses = pl.DataFrame(trials.losses, schema=_COLUMNS, orient="row").with_row_index("key").cast(pl.Int64)
        return {"totals": totals, "losses": losses.filter(pl.col("lost") + pl.col("later") > 0)}, travellers.pairs

    def table(self, tally: Tally, by: LoadsBy | None = None) -> StudyTable:
        task, candidates = self._task, self._candidates
        totals = {name: total_travellers(task, weight) for name, weight in tally["totals"].row(0, named=True).items()}
        high = pl.col("high") if units(task) == 1 else pl.col("high").cast(pl.Float64)
        ranked = (
            pl.DataFrame({"key": np.arange(len(candidates))})
            .join(tally["losses"], on="key", how="left")
            .fill_null(0)
            .with_columns(seconds=high * _SPLIT + pl.col("low"))
            .sort("seconds", "lost", "later", "key", descending=[True, True, True, False])
        )

        def shown(rows: pl.DataFrame) -> pl.DataFrame:
            labels = candidates.labels(rows["key"].to_numpy())
            losses = rows.select(in_travellers(task, pl.col("lost", "later", "seconds")))
            return labels.select("id", "name").hstack(losses).with_columns(labels.drop("id", "name"))

        features = (lambda: point_features(shown(ranked))) if self._kind == "station" else None
        return StudyTable(totals, len(ranked), in_pieces(ranked, shown), features, int(ranked.estimated_size()))


class _Before(NamedTuple):
    """Some departures as they are with every candidate. All but `start` are by departure and target."""

    start: Int64s
    arrival: Int64s
    riding: Int64s
    on_foot: Int64s
    weights: Int64s


class _Trials:
    """Departures wait here until their candidates fill some sweeps."""

    def __init__(self, task: TravelTimeTask, travellers: Travellers, candidates: Candidates) -> None:
        self._task, self._travellers, self._candidates = task, travellers, candidates
        self._waiting: list[tuple[object, ...]] = []
        self._lanes: list[tuple[int, Int64s]] = []  # for each departure, its origin and its candidates
        self._lane_count = 0
        self._room = np.empty(LANES * len(task.targets.names), np.uint32)
        self.losses = np.zeros((len(candidates), len(_COLUMNS)), np.int64)

    def add(self, departure: Departure) -> None:
        used = self._candidates.used_by(self._travellers, departure)
        if len(used) == 0:
            return
        self._lanes.append((self._travellers.origins.item(departure.row), used))
        self._lane_count += len(used)
        tree = departure.tree
        arrival = np.where(departure.weights * departure.riding > 0, tree.finishes[:, ARRIVAL], NEVER)
        self._waiting.append((departure.start, arrival, departure.riding, tree.on_foot, departure.weights))
        if len(self._waiting) * len(arrival) > _MOST_WAITING_CELLS or self._lane_count > 32 * LANES:
            self.finish()

    def finish(self) -> None:
        if not self._waiting:
            return
        before = _Before(*map(np.array, zip(*self._waiting, strict=True)))
        origins, used = zip(*self._lanes, strict=True)
        departures = np.repeat(np.arange(len(used)), list(map(len, used)))
        lanes = departures, np.array(origins)[departures], np.concatenate(used)
        self._waiting, self._lanes, self._lane_count = [], [], 0
        for first in range(0, len(departures), LANES):
            checkpoint()
            self._sweep(before, *(column[first : first + LANES] for column in lanes))

    def _sweep(self, before: _Before, departures: Int64s, origins: Int64s, candidates: Int64s) -> None:
        task, travellers, starts = self._task, self._travellers, before.start[departures]
        bans, reach = self._candidates.bans.of(candidates), task.sweep_reach
        room, deadline = self._room[: len(origins) * len(task.targets.names)], int(starts.max()) + reach
        cells = sweep(travellers.network, origins, starts, deadline, room, task.most_rides, travellers.egress, bans)
        counts, seconds = np.zeros((len(origins), 2), np.int64), np.zeros(len(origins))
        lanes = _Lanes(departures, candidates, np.flatnonzero(np.diff(departures, prepend=-1, append=-1)))
        times = int(starts.min()), reach, task.asked.time, task.times_of_the_lost
        _count_losses(cells, before, lanes, self._candidates.own_targets, *times, counts, seconds)
        np.add.at(self.losses, candidates, np.column_stack([counts, *np.divmod(seconds, _SPLIT)]).astype(np.int64))


class _Lanes(NamedTuple):
    departure: Int64s
    candidate: Int64s
    bounds: Int64s  # of those that share a departure


@in_place
def _count_losses(
    cells: UInt32s, before: _Before, lanes: _Lanes, own_targets: Int64s, zero: int, reach: int, first_start: int,
    times_of_the_lost: Int64s, counts: Int64s, seconds: Float64s,
) -> None:  # fmt: skip
    """By lane. `cells` count from `zero`."""
    for target in range(len(cells)):
        for group in range(len(lanes.bounds) - 1):
            departure = lanes.departure[lanes.bounds[group]]
            arrival = before.arrival[departure, target]
            if arrival == NEVER:
                continue
            weight, on_foot = before.weights[departure, target], before.on_foot[departure, target]
            row, due = cells[target], np.uint32(arrival - zero)
            for lane in range(unsigned(lanes.bounds[group]), unsigned(lanes.bounds[group + 1])):
                if row[lane] <= due or lanes.candidate[lane] == own_targets[target]:
                    continue
                without = NEVER if row[lane] == UNREACHED else zero + row[lane]
                for minute in range(before.riding[departure, target]):
                    start = before.start[departure] - 60 * minute
                    time = min(without - start, on_foot)
                    counts[lane, _LOST if time > reach else _LATER] += weight
                    if time > reach:
                        time = times_of_the_lost[(start - first_start) // 60]
                    seconds[lane] += float(weight) * max(0, time - (arrival - start))
