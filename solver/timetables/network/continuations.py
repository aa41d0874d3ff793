"""Trains that go on as another trip, so that their riders may stay seated. docs/timetables.md has the rules."""

from typing import NamedTuple

import numpy as np
import polars as pl

from solver.compiled import Array
from solver.timetables.model.clocks import DAY
from solver.timetables.model.geometry import distance
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.network.calls import Calls
from solver.timetables.network.runs import Runs

_LONGEST_LAYOVER = 900
_FARTHEST_METRES = 200
_TRIPS = ["from_trip", "to_trip"]


class Continuations(NamedTuple):
    """Pairs of runs: whoever is aboard at the end of the first is aboard the second."""

    first: Array
    second: Array

    def mirrored(self) -> "Continuations":
        return Continuations(self.second, self.first)


class _Candidates(NamedTuple):
    """What can be told without a date."""

    listed: pl.DataFrame  # from_trip, to_trip, and `days` between their service dates: the transfers of type 4
    in_blocks: Array  # trips, block after block and in order
    block: Array  # of each of those


def find_continuations(model: TimetableModel, runs: Runs, calls: Calls) -> Continuations:
    candidates = model.derived("continuing trips", lambda: _candidates(model))
    if len(runs.trip) == 0 or len(candidates.listed) + len(candidates.in_blocks) == 0:
        return Continuations(*np.empty((2, 0), np.int64))
    pairs = pl.concat(_pairs_on(model, candidates, day) for day in np.unique(runs.day).tolist())
    removed = model.tables.seat_rules.filter(~pl.col("continues")).select(_TRIPS).cast(pl.Int64)
    numbered = pl.DataFrame({"trip": runs.trip, "day": runs.day}).cast(pl.Int64).with_row_index("run")
    joined = (
        pairs.join(removed, on=_TRIPS, how="anti")
        .join(numbered.rename({"run": "first"}), left_on=["from_trip", "from_day"], right_on=["trip", "day"])
        .join(numbered.rename({"run": "second"}), left_on=["to_trip", "to_day"], right_on=["trip", "day"])
        .sort("first", "second")
    )
    first, second = (joined[name].to_numpy().astype(np.int64) for name in Continuations._fields)
    arrives = runs.shift[first] + calls.arrival[runs.first_call[first] + runs.length[first] - 1]
    leaves = runs.shift[second] + calls.departure[runs.first_call[second]]
    return Continuations(first[arrives <= leaves], second[arrives <= leaves])


def _candidates(model: TimetableModel) -> _Candidates:
    trips = model.tables.trips.select(
        "id",
        "block",
        trip=pl.int_range(pl.len()),
        runs_once=~pl.col("has_frequencies").fill_null(False),
        begins=model.calls.departure[model.first_call[:-1]],
        ends=model.calls.arrival[model.first_call[1:] - 1],
    )
    listed = model.tables.seat_rules.filter("continues").select(_TRIPS).cast(pl.Int64).unique()
    one, other = trips[listed["from_trip"]], trips[listed["to_trip"]]
    listed = listed.with_columns(days=(other["begins"] < one["ends"]).cast(pl.Int64))
    in_blocks = trips.filter("runs_once", pl.col("block").is_not_null()).sort("block", "begins", "ends", "id")
    return _Candidates(
        listed=listed.filter(one["runs_once"] & other["runs_once"]),
        in_blocks=in_blocks["trip"].to_numpy(),
        block=in_blocks["block"].rle_id().to_numpy(),
    )


def _pairs_on(model: TimetableModel, candidates: _Candidates, day: int) -> pl.DataFrame:
    """The trips that would go on as another from that service date: from_trip, from_day, to_trip and to_day."""
    running = _trips_running(model, day)[candidates.in_blocks]
    trips, block = candidates.in_blocks[running], candidates.block[running]
    same_block = block[:-1] == block[1:]
    one, other = trips[:-1][same_block], trips[1:][same_block]
    has_own_rule = np.isin(one, model.tables.seat_rules.filter("continues")["from_trip"].to_numpy())
    goes_on = ~has_own_rule & _leaves_soon_and_near(model, one, other) & ~_turns_back(model, one, other)
    in_blocks = pl.DataFrame({"from_trip": one[goes_on], "to_trip": other[goes_on]})
    pairs = pl.concat([candidates.listed, in_blocks.with_columns(days=pl.lit(0, pl.Int64))])
    return pairs.select(*_TRIPS, from_day=pl.lit(day, pl.Int64), to_day=day + pl.col("days"))


def _trips_running(model: TimetableModel, day: int) -> Array:
    timing = model.timing
    running = np.zeros(model.trip_count, np.bool_)
    whole_date = day - 1, day + timing.last_arrival // DAY + 1
    date = next(date for date in timing.service_dates(whole_date) if date.day == day)
    running[timing.starts.trip[date.starts]] = True
    return running


def _leaves_soon_and_near(model: TimetableModel, one: Array, other: Array) -> Array:
    calls = model.calls
    last, first = model.first_call[one + 1] - 1, model.first_call[other]
    layover = calls.departure[first] - calls.arrival[last]
    end, start = calls.stop[last], calls.stop[first]
    lat, lon = model.stop_coordinates
    near = distance(lat[end], lon[end], lat[start], lon[start]) <= _FARTHEST_METRES
    same_station = model.station_of_stop[end] == model.station_of_stop[start]
    fits: Array = (layover >= 0) & (layover <= _LONGEST_LAYOVER) & (same_station | near)
    return fits


def _turns_back(model: TimetableModel, one: Array, other: Array) -> Array:
    route = model.tables.trips["route"].to_numpy()
    direction = model.tables.trips["direction"].fill_null(-1).to_numpy()
    same_route = (route[one] == route[other]) & (route[one] >= 0)
    opposite = direction[one] + direction[other] == 1
    came_from = model.station_of_stop[model.calls.stop[model.first_call[one + 1] - 2]]
    goes_to = model.station_of_stop[model.calls.stop[model.first_call[other] + 1]]
    turns: Array = (same_route & opposite) | (came_from == goes_to)
    return turns
