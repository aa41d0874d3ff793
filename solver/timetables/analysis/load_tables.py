"""The tables of loads by run, hop, station and change."""

from functools import partial
from typing import Any

import numpy as np
import polars as pl

from solver.kernels.arrays import Int64s
from solver.kernels.ranges import expand_ranges, range_bounds
from solver.matrix.studies import LoadsBy, StudyTable, Tally
from solver.runtime.cancellation import checkpoint
from solver.timetables.analysis.pair_parts import PairParts
from solver.timetables.analysis.run_columns import RunColumns, in_pieces, point_features
from solver.timetables.analysis.task import TravelTimeTask
from solver.timetables.analysis.travellers import in_travellers, total_travellers
from solver.timetables.model.polylines import DECIMALS, cut_at_antimeridian
from solver.timetables.network.nodes import FORBIDDEN
from solver.timetables.queries.geometry import shape_of_run


def load_table(task: TravelTimeTask, tally: Tally, by: LoadsBy) -> StudyTable:
    totals = _totals(task, tally)
    if by == "pair":
        pairs = PairParts(task)
        return StudyTable(totals, pairs.total, pairs.rows)
    view = {"run": _Runs, "hop": _Hops, "station": _Stations, "change": _Changes}[by](task)
    table = view.ranked(tally)
    features = partial(view.features, table) if isinstance(view, _Hops | _Stations) else None
    return StudyTable(totals, len(table), in_pieces(table, view.shown), features, int(table.estimated_size()))


def _totals(task: TravelTimeTask, tally: Tally) -> dict[str, int | float]:
    travellers, served, on_foot = tally["totals"].select("travellers", "served", "on_foot").row(0)
    changes = sum(tally["stations"]["change"].to_list())
    weights = {"travellers": travellers, "served": served, "unserved": travellers - served, "on_foot": on_foot}
    weights |= {"boardings": served - on_foot + changes, "changes": changes}
    return {name: total_travellers(task, weight) for name, weight in weights.items()}


class _View:
    def __init__(self, task: TravelTimeTask) -> None:
        self._task, self._columns = task, RunColumns(task)
        self._first_call = range_bounds(task.network.runs.length)

    def ranked(self, tally: Tally) -> pl.DataFrame:
        """In numbers, and in the order of the answer."""
        raise NotImplementedError

    def shown(self, rows: pl.DataFrame) -> pl.DataFrame:
        raise NotImplementedError

    def _travellers(self, rows: pl.DataFrame, *names: str) -> pl.DataFrame:
        return rows.select(in_travellers(self._task, pl.col(names)))

    def _run_and_position(self, calls: Int64s) -> tuple[Int64s, Int64s]:
        runs = self._first_call.searchsorted(calls, side="right") - 1
        return runs, calls - self._first_call[runs]

    def _stations_at(self, runs: Int64s, positions: Int64s) -> Int64s:
        stations: Int64s = self._task.model.station_of_stop[self._columns.stops_at(runs, positions)]
        return stations

    def _calls(self, tally: Tally) -> pl.DataFrame:
        """All those of the runs that anyone rides, with who is `aboard` as they leave."""
        used = np.unique(self._run_and_position(tally["calls"]["key"].to_numpy())[0])
        calls = expand_ranges(self._first_call[used], self._first_call[used + 1])
        runs, positions = self._run_and_position(calls)
        every = pl.DataFrame({"key": calls, "run": runs, "position": positions})
        counted = every.join(tally["calls"], on="key", how="left", maintain_order="left").fill_null(0)
        return counted.with_columns(aboard=pl.col("joining").cum_sum())


class _Runs(_View):
    def ranked(self, tally: Tally) -> pl.DataFrame:
        runs = self._calls(tally).group_by("run").agg(boardings=pl.sum("board"), peak=pl.max("aboard"))
        return runs.sort("peak", "boardings", "run", descending=[True, True, False])

    def shown(self, rows: pl.DataFrame) -> pl.DataFrame:
        return self._columns.runs(rows["run"].to_numpy()).hstack(self._travellers(rows, "boardings", "peak"))


class _Hops(_View):
    def ranked(self, tally: Tally) -> pl.DataFrame:
        """Run after run. A call that the train only passes does not end a hop, unless it ends the run."""
        network, calls = self._task.network, self._calls(tally)
        runs, positions = calls["run"].to_numpy(), calls["position"].to_numpy()
        own, is_last = network.runs.first_call[runs] + positions, positions == network.runs.length[runs] - 1
        serves = (network.calls.exit[own] != FORBIDDEN) | (network.calls.entry[own] != FORBIDDEN)
        stops = calls.with_columns(is_last=is_last).filter(serves | is_last | (positions == 0))
        hops = stops.with_columns(end=pl.col("position").shift(-1), alight=pl.col("alight").shift(-1))
        return hops.filter(~pl.col("is_last"), pl.col("aboard") > 0).drop("key", "joining", "is_last")

    def shown(self, rows: pl.DataFrame) -> pl.DataFrame:
        columns = self._columns
        runs, start, end = (rows[name].to_numpy() for name in ("run", "position", "end"))
        one, other = self._stations_at(runs, start), self._stations_at(runs, end)
        times = {
            "departure": columns.times(columns.moments(runs, start, leaving=True), one),
            "arrival": columns.times(columns.moments(runs, end, leaving=False), other),
        }
        labels = columns.runs(runs).select("run", "trip", "train").hstack(self._ends(one, other))
        return labels.with_columns(**times).hstack(self._travellers(rows, "board", "alight", "aboard"))

    def features(self, hops: pl.DataFrame) -> list[dict[str, Any]]:
        """For each pair of stations and direction, the line of its fullest run."""
        runs, start, end = (hops[name].to_numpy() for name in ("run", "position", "end"))
        stretches = (
            hops.with_columns(one=self._stations_at(runs, start), other=self._stations_at(runs, end))
            .sort("aboard", descending=True, maintain_order=True)
            .group_by("one", "other", maintain_order=True)
            .agg(pl.first("run", "position", "end"), pl.sum("aboard"), runs=pl.n_unique("run"))
            .sort("aboard", descending=True, maintain_order=True)
        )
        ends = self._ends(stretches["one"].to_numpy(), stretches["other"].to_numpy())
        properties = ends.hstack(self._travellers(stretches, "aboard")).with_columns(stretches["runs"])
        lines = (self._line(*row) for row in stretches.select("run", "position", "end").iter_rows())
        return [
            {"type": "Feature", "geometry": line, "properties": row}
            for line, row in zip(lines, properties.iter_rows(named=True), strict=True)
        ]

    def _ends(self, one: Int64s, other: Int64s) -> pl.DataFrame:
        start, end = self._columns.stations(one), self._columns.stations(other)
        return pl.DataFrame({"from": start["id"], "to": end["id"], "from_name": start["name"], "to_name": end["name"]})

    def _line(self, run: int, start: int, end: int) -> dict[str, Any] | None:
        checkpoint()
        line = shape_of_run(self._task.model, self._task.network.runs.run(run)).between(start, end).round(DECIMALS)
        if len(line) < 2:
            return None
        first, *others = (part[:, ::-1].tolist() for part in cut_at_antimeridian(line))
        if others:
            return {"type": "MultiLineString", "coordinates": [first, *others]}
        return {"type": "LineString", "coordinates": first}


class _Stations(_View):
    def ranked(self, tally: Tally) -> pl.DataFrame:
        return tally["stations"].sort(pl.sum_horizontal("start", "end", "change"), "key", descending=[True, False])

    def shown(self, rows: pl.DataFrame) -> pl.DataFrame:
        return self._columns.stations(rows["key"].to_numpy()).hstack(self._travellers(rows, "start", "end", "change"))

    def features(self, stations: pl.DataFrame) -> list[dict[str, Any]]:
        return point_features(self.shown(stations))


class _Changes(_View):
    def ranked(self, tally: Tally) -> pl.DataFrame:
        changes = tally["changes"]
        arrival = self._columns.moments(*self._run_and_position(changes["key_alight"].to_numpy()), leaving=False)
        departure = self._columns.moments(*self._run_and_position(changes["key_board"].to_numpy()), leaving=True)
        timed = changes.with_columns(arrival=arrival, departure=departure)
        timed = timed.with_columns(spare=pl.col("departure") - pl.col("arrival") - pl.col("key_needed"))
        return timed.sort("travellers", "spare", "key_alight", "key_board", descending=[True, False, False, False])

    def shown(self, rows: pl.DataFrame) -> pl.DataFrame:
        columns = self._columns
        before, after = (self._run_and_position(rows[key].to_numpy()) for key in ("key_alight", "key_board"))
        one, other = self._stations_at(*before), self._stations_at(*after)
        labels = (
            columns.runs(before[0]).select(from_run="run", from_train="train"),
            columns.runs(after[0]).select(to_run="run", to_train="train"),
            columns.stations(one).select(station="id", name="name"),
            columns.stations(other).select(to_station="id"),
        )
        return pl.concat(labels, how="horizontal").with_columns(
            arrival=columns.times(rows["arrival"].to_numpy(), one),
            departure=columns.times(rows["departure"].to_numpy(), other),
            travellers=self._travellers(rows, "travellers").to_series(),
            spare=rows["spare"],
        )
