"""The runs, routes or stations whose loss is studied, and what each of them takes out of a network."""

from abc import ABC, abstractmethod
from functools import cache, partial

import numpy as np
import polars as pl

from solver.kernels.arrays import Int64s
from solver.kernels.ranges import range_bounds
from solver.runtime.cancellation import checkpoint
from solver.timetables.analysis.run_columns import RunColumns
from solver.timetables.analysis.task import TravelTimeTask
from solver.timetables.analysis.travellers import Departure, Travellers
from solver.timetables.model.copy_index import copies_of, index_around
from solver.timetables.model.stations import stations_of
from solver.timetables.queries.catalogue import catalogue_of
from solver.timetables.routing.raptor.labels import NODE
from solver.timetables.routing.raptor.trees import BEFORE, PART_RUN
from solver.timetables.routing.sweep.sweep import Bans

NO_CANDIDATE = -1


class Candidates(ABC):
    """They are numbered from 0."""

    bans: Bans  # by candidate, what nobody may use without it

    def __init__(self, task: TravelTimeTask) -> None:
        self._task, self._network = task, task.network
        self.own_targets = np.full(len(task.targets.names), NO_CANDIDATE)  # whose pairs a candidate leaves out

    def __len__(self) -> int:
        return len(self.bans.first) - 1

    @abstractmethod
    def used_by(self, travellers: Travellers, departure: Departure) -> Int64s:
        """Those that the journeys of a departure need. Without any other, the same journeys are still there."""

    @abstractmethod
    def labels(self, candidates: Int64s) -> pl.DataFrame:
        """`id` and `name`, and whatever else tells them apart."""

    def _bar(self, candidates: Int64s, rows: Int64s, count: int) -> None:
        """The rows of a sweep are the exits, the runs and then the entries."""
        first = range_bounds(np.bincount(candidates, minlength=count))
        self.bans = Bans(np.arange(count), first, rows[np.argsort(candidates, kind="stable")])


class _OfRuns(Candidates):
    def _take(self, members: list[list[int]]) -> None:
        """Each candidate's runs."""
        runs = np.array([run for own in members for run in own], np.int64)
        candidates = np.repeat(np.arange(len(members)), list(map(len, members)))
        self._bar(candidates, len(self._network.exit_stops) + runs, len(members))
        self._candidates, self._runs = candidates, runs

    def used_by(self, travellers: Travellers, departure: Departure) -> Int64s:
        _, parts = travellers.trees.ridden(departure.tree, departure.weights * departure.riding)
        is_used, is_needed = np.zeros(len(self._network.runs.trip), np.bool_), np.zeros(len(self), np.bool_)
        is_used[parts[:, PART_RUN]] = True
        is_needed[self._candidates[is_used[self._runs]]] = True
        return np.flatnonzero(is_needed)

    def _trains(self) -> dict[int, frozenset[int]]:
        """Each run that is under way during the study, with its copies, which go with it."""
        task, (runs, calls) = self._task, (self._network.runs, self._network.calls)
        begins = runs.shift + calls.departure[runs.first_call]
        ends = runs.shift + calls.arrival[runs.first_call + runs.length - 1]
        in_span = np.flatnonzero((ends >= task.minutes[0]) & (begins <= task.minutes[-1] + task.asked.reach))
        under_way = {index: run for index in in_span.tolist() if not (run := runs.run(index)).is_cancelled}
        planned = {run[:3]: index for index, run in under_way.items() if not (run.live and run.live.is_extra)}
        trains = {index: frozenset([index]) for index in under_way}
        copies_around = cache(partial(index_around, task.model))
        for key, index in planned.items():
            checkpoint()
            if copies_around(task.model.timing.service_start(key[1], key[0])).has(*key):
                copies = (planned.get(copy.run[:3]) for copy in copies_of(task.model, under_way[index]))
                trains[index] |= {copy for copy in copies if copy is not None}
        return trains


class RunCandidates(_OfRuns):
    """A train is listed once, as its longest copy."""

    def __init__(self, task: TravelTimeTask) -> None:
        super().__init__(task)
        length = self._network.runs.length
        listed: dict[frozenset[int], int] = {}
        for run, train in self._trains().items():
            if train not in listed or length[run] > length[listed[train]]:
                listed[train] = run
        self._listed = np.array(list(listed.values()), np.int64)
        self._take(list(map(sorted, listed)))

    def labels(self, candidates: Int64s) -> pl.DataFrame:
        runs = RunColumns(self._task).runs(self._listed[candidates])
        return runs.select(pl.col("run").alias("id"), pl.coalesce("train", "trip").alias("name"), pl.exclude("run"))


class RouteCandidates(_OfRuns):
    def __init__(self, task: TravelTimeTask) -> None:
        super().__init__(task)
        runs, route_of_trip = self._network.runs, task.model.tables.trips["route"].to_numpy()
        by_route: dict[int, set[int]] = {}
        for run, train in self._trains().items():
            route = runs.live[run].route if run in runs.live else route_of_trip.item(runs.trip.item(run))
            if route >= 0:
                by_route.setdefault(route, set()).update(train)
        self._listed = sorted(by_route)
        self._take([sorted(by_route[route]) for route in self._listed])

    def labels(self, candidates: Int64s) -> pl.DataFrame:
        routes = [catalogue_of(self._task.model).routes[self._listed[each]] for each in candidates.tolist()]
        rows = [(route["id"], route["name"]) for route in routes]
        return pl.DataFrame(rows, schema={"id": pl.String, "name": pl.String}, orient="row")


class StationCandidates(Candidates):
    """Twins close together, as they do for a scenario that names them."""

    def __init__(self, task: TravelTimeTask) -> None:
        super().__init__(task)
        network, model = self._network, task.model
        self._listed, self._of_station = np.unique(stations_of(model).twin_groups, return_inverse=True)
        self._of_exit = self._of_station[model.station_of_stop[network.exit_stops]]
        self._of_entry = self._of_station[model.station_of_stop[network.entry_stops]]
        entries = len(self._of_exit) + len(network.runs.trip) + np.arange(len(self._of_entry))
        rows = np.append(np.arange(len(self._of_exit)), entries)
        self._bar(np.append(self._of_exit, self._of_entry), rows, len(self._listed))
        if task.resolved.destinations is None:
            self.own_targets = self._of_station

    def used_by(self, travellers: Travellers, departure: Departure) -> Int64s:
        tree, network = departure.tree, self._network
        riders = departure.weights * departure.riding
        label, run, boarded, _ = travellers.trees.ridden(tree, riders)[1].T
        entries = network.calls.entry[(network.runs.first_call[run] + boarded)[np.diff(label, append=0) != 0]]
        before = tree.ways[label, BEFORE]
        last_stations = self._of_exit[tree.labels[tree.finishes[riders > 0, BEFORE], NODE]]
        is_needed = np.zeros(len(self), np.bool_)
        is_needed[self._of_entry[entries]] = True
        is_needed[self._of_exit[tree.labels[before[before > 0], NODE]]] = True
        is_needed[last_stations[last_stations != self.own_targets[riders > 0]]] = True
        if self._task.resolved.origins is None:
            is_needed[self._of_station[travellers.sources[departure.row]]] = False
        return np.flatnonzero(is_needed)

    def labels(self, candidates: Int64s) -> pl.DataFrame:
        stations = stations_of(self._task.model)
        listed = self._listed[candidates].tolist()
        named = np.array([stations.with_twins(station)[0] for station in listed], np.int64)
        ids = pl.Series(list(map(stations.shared_id, listed)), dtype=pl.String)
        return RunColumns(self._task).stations(named).with_columns(id=ids)
