"""Trips that go on as another, so that their riders may stay seated. docs/routing-rules.md has the rules."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
import polars as pl

from solver.kernels.arrays import Bools, Int64s, UInt32s
from solver.timetables.model.geometry import distance
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.timing import Run

_LONGEST_LAYOVER = 900
_FARTHEST_METRES = 200
_BYTES_PER_PAIR = 600


class _Candidates(NamedTuple):
    """What can be told without a date."""

    listed: Int64s  # the transfers of type 4, as rows of a trip, the next, and the days between their service dates
    has_own_rule: Bools  # by trip: whether such a transfer leads on from it
    in_blocks: Int64s  # trips, block after block and in order
    block: UInt32s  # of each of those


def continuing_trips(model: TimetableModel, day: int) -> Int64s:
    """Those that go on from a service date if both run in time: rows of a trip, its date, the next and its date."""

    def build() -> Int64s:
        candidates = model.derived("continuing trips", lambda: _candidates(model))
        if len(candidates.listed) + len(candidates.in_blocks) == 0:
            return np.empty((0, 4), np.int64)
        pairs = _pairs_on(model, candidates, day)
        allowed: Int64s = pairs[~_must_alight(model, pairs[:, 0], pairs[:, 2])]
        return allowed

    return model.derived(("continuing trips", day), build)


class Continuations:
    """The planned ones from one service date, to be looked up a run at a time."""

    def __init__(self, model: TimetableModel, day: int) -> None:
        self.after: dict[int, list[Run]] = defaultdict(list)  # by trip
        self.before: dict[tuple[int, int], list[Run]] = defaultdict(list)  # by trip and date
        timing, starts = model.timing, model.timing.starts
        pairs = continuing_trips(model, day)
        self.memory = _BYTES_PER_PAIR * len(pairs)
        has_start = np.bincount(starts.trip, minlength=model.trip_count) > 0
        pairs = pairs[has_start[pairs[:, 0]] & has_start[pairs[:, 2]]]
        for other_day in np.unique(pairs[:, 3]).tolist():
            one, other = (starts.trip.searchsorted(pairs[pairs[:, 3] == other_day, side]) for side in (0, 2))
            shifts, other_shifts = timing.shifts_on(day, one), timing.shifts_on(other_day, other)
            holds = timing.services_running(day)[starts.service[one]]
            holds &= timing.services_running(other_day)[starts.service[other]]
            arrives = shifts - starts.shift[one] + starts.ends[one]
            holds &= arrives <= other_shifts - starts.shift[other] + starts.begins[other]
            columns = (
                column[holds].tolist() for column in (starts.trip[one], shifts, starts.trip[other], other_shifts)
            )
            for trip, shift, other_trip, other_shift in zip(*columns, strict=True):
                self.after[trip].append(Run(other_trip, other_day, other_shift))
                self.before[other_trip, other_day].append(Run(trip, day, shift))


def continuations_from(model: TimetableModel, day: int) -> Continuations:
    return model.derived(("continuations", day), lambda: Continuations(model, day))


def runs_after(model: TimetableModel, run: Run) -> list[Run]:
    """The runs that it is planned to go on as."""
    return continuations_from(model, run.day).after.get(run.trip, [])


def runs_before(model: TimetableModel, run: Run) -> list[Run]:
    """The runs that are planned to go on as it."""
    days = [run.day] if model.tables.seat_rules.is_empty() else [run.day - 1, run.day]
    return [each for day in days for each in continuations_from(model, day).before.get((run.trip, run.day), [])]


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
