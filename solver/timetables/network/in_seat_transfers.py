"""Trains that go on as another trip, so that their riders may stay seated. docs/timetables.md has the rules."""

from functools import partial
from typing import NamedTuple

import numpy as np
import polars as pl

from solver.kernels.arrays import Bools, Int64s, Ints, UInt32s
from solver.timetables.model.geometry import distance
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.network.calls import Calls
from solver.timetables.network.nodes import Lookup
from solver.timetables.network.runs import Runs

_LONGEST_LAYOVER = 900
_FARTHEST_METRES = 200


class InSeatTransfers(NamedTuple):
    """Pairs of runs: whoever is aboard at the end of the first is aboard the second."""

    first: Ints
    second: Ints

    def reversed(self) -> "InSeatTransfers":
        return InSeatTransfers(self.second, self.first)


class _Candidates(NamedTuple):
    """What can be told without a date."""

    listed: Int64s  # the transfers of type 4, as rows of a trip, the next, and the days between their service dates
    has_own_rule: Bools  # by trip: whether such a transfer leads on from it
    in_blocks: Int64s  # trips, block after block and in order
    block: UInt32s  # of each of those


def find_in_seat_transfers(model: TimetableModel, runs: Runs, calls: Calls) -> InSeatTransfers:
    candidates = model.derived("continuing trips", lambda: _candidates(model))
    if len(runs.trip) == 0 or len(candidates.listed) + len(candidates.in_blocks) == 0:
        return InSeatTransfers(*np.empty((2, 0), np.int64))
    dates = [
        model.derived(("continuing trips", day), partial(_pairs_on, model, candidates, day))
        for day in np.unique(runs.day).tolist()
    ]
    one, day, other, other_day = np.concatenate(dates).T
    run_of = Lookup.of(runs.day, runs.trip, np.arange(len(runs.trip)))
    absent = np.full(len(one), -1)
    first, second = run_of.find(day, one, otherwise=absent), run_of.find(other_day, other, otherwise=absent)
    holds = (first >= 0) & (second >= 0) & in_time(runs, calls, first, second) & ~_must_alight(model, one, other)
    return InSeatTransfers(first[holds], second[holds])


def in_time(runs: Runs, calls: Calls, first: Ints, second: Ints) -> Bools:
    """Whether each second run leaves no earlier than the first arrives."""
    arrives = runs.shift[first] + calls.arrival[runs.first_call[first] + runs.length[first] - 1]
    leaves = runs.shift[second] + calls.departure[runs.first_call[second]]
    holds: Bools = arrives <= leaves
    return holds


def _candidates(model: TimetableModel) -> _Candidates:
    begins = model.calls.departure[model.first_call[:-1]]
    ends = model.calls.arrival[model.first_call[1:] - 1]
    runs_once = ~model.tables.trips["has_frequencies"].fill_null(False).to_numpy()
    one, other = _ruled_trips(model, continues=True)
    listed = np.stack([one, other, begins[other] < ends[one]], axis=1)[runs_once[one] & runs_once[other]]
    trips = model.tables.trips.select("id", "block", trip=np.arange(model.trip_count), begins=begins, ends=ends)
    in_blocks = trips.filter(runs_once & trips["block"].is_not_null().to_numpy()).sort("block", "begins", "ends", "id")
    return _Candidates(
        listed=listed,
        has_own_rule=np.bincount(one, minlength=model.trip_count) > 0,
        in_blocks=in_blocks["trip"].to_numpy(),
        block=in_blocks["block"].rle_id().to_numpy(),
    )


def _ruled_trips(model: TimetableModel, continues: bool) -> tuple[Int64s, Int64s]:
    """The first and second trips of the transfers of type 4, or else of type 5."""
    rules = model.tables.seat_rules.filter(pl.col("continues") == continues)
    return rules["from_trip"].to_numpy().astype(np.int64), rules["to_trip"].to_numpy().astype(np.int64)


def _must_alight(model: TimetableModel, one: Int64s, other: Int64s) -> Bools:
    first, second = _ruled_trips(model, continues=False)
    return np.isin(one * model.trip_count + other, first * model.trip_count + second)


def _pairs_on(model: TimetableModel, candidates: _Candidates, day: int) -> Int64s:
    """The trips that would go on from that service date, as rows of a trip, its date, the next trip and its date."""
    running = model.timing.services_running(day)[model.tables.trips["service"].to_numpy()[candidates.in_blocks]]
    trips, block = candidates.in_blocks[running], candidates.block[running]
    same_block = block[:-1] == block[1:]
    one, other = trips[:-1][same_block], trips[1:][same_block]
    goes_on = ~candidates.has_own_rule[one] & ~_turns_back(model, one, other)
    goes_on[goes_on] = _leaves_soon_and_near(model, one[goes_on], other[goes_on])
    in_blocks = np.stack([one, other, np.zeros_like(one)], axis=1)[goes_on]
    one, other, days_between = np.concatenate([candidates.listed, in_blocks]).T
    return np.stack([one, np.full_like(one, day), other, day + days_between], axis=1)


def _leaves_soon_and_near(model: TimetableModel, one: Int64s, other: Int64s) -> Bools:
    calls = model.calls
    last, first = model.first_call[one + 1] - 1, model.first_call[other]
    layover = calls.departure[first] - calls.arrival[last]
    end, start = calls.stop[last], calls.stop[first]
    fits: Bools = (layover >= 0) & (layover <= _LONGEST_LAYOVER)
    apart = np.flatnonzero(fits & (model.station_of_stop[end] != model.station_of_stop[start]))
    lat, lon = model.stop_coordinates
    fits[apart] = distance(lat[end[apart]], lon[end[apart]], lat[start[apart]], lon[start[apart]]) <= _FARTHEST_METRES
    return fits


def _turns_back(model: TimetableModel, one: Int64s, other: Int64s) -> Bools:
    route = model.tables.trips["route"].to_numpy()
    direction = model.tables.trips["direction"].fill_null(-1).to_numpy()
    same_route = (route[one] == route[other]) & (route[one] >= 0)
    opposite = direction[one] + direction[other] == 1
    came_from = model.station_of_stop[model.calls.stop[model.first_call[one + 1] - 2]]
    goes_to = model.station_of_stop[model.calls.stop[model.first_call[other] + 1]]
    turns: Bools = (same_route & opposite) | (came_from == goes_to)
    return turns
