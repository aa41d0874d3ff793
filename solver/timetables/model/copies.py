"""Copies: runs that feeds list apart, and that are one train. docs/formats.md has the definition.

Every copy stays in the network, with its own stops, rules and continuations, so no journey depends on which is shown.
"""

from typing import NamedTuple

import numpy as np
import polars as pl

from solver.kernels.arrays import Bools, Int64s
from solver.runtime.cancellation import checkpoint
from solver.timetables.model.feeds import id_prefix
from solver.timetables.model.stations import stations_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.timing import Run
from solver.timetables.model.train_numbers import spelling, spellings_of

MOST_COPIES = 250
"""More trips than this with one number and one departure are no listings of a train. Amtrak has had 97."""
_REMEMBERED_STOPS = 50_000
_BYTES_PER_STOP = 70


class Numbers(NamedTuple):
    """By trip."""

    key: Int64s  # the same for any two trips that may have one number, or -1
    is_own: Bools  # it is not just the route's name
    may_be_part: Bools


class Overlap(NamedTuple):
    """How another run is a copy of one."""

    positions: list[tuple[int, int]]  # of each stop that they share, along the one and along the other
    has_all: bool  # the one has all the stops of the other
    is_whole: bool  # the other has all the stops of the one


class _Stop(NamedTuple):
    place: int
    arrival: int
    departure: int
    position: int


def numbers_of(model: TimetableModel) -> Numbers:
    return model.derived("numbers of trains", lambda: _numbers(model))


def _numbers(model: TimetableModel) -> Numbers:
    checkpoint(model.trip_count)
    routes = model.tables.routes.select(line="name", type="type").with_row_index("route").cast({"route": pl.Int32})
    trips = model.tables.trips.select("train", "route").join(routes, on="route", how="left", maintain_order="left")
    train = pl.col("train")
    key = train.str.extract(r"0*([0-9]+)[^0-9]*$").fill_null(train.str.to_lowercase()).rank("dense").cast(pl.Int64)
    trips = trips.with_columns(key=key.fill_null(-1), is_own=train.is_not_null() & train.ne_missing(pl.col("line")))
    # Some railways make a route of each train, whose name is then its number.
    may_be_part = pl.col("is_own") | (pl.col("type").eq_missing("rail") & pl.col("is_own").any().over("key"))
    return Numbers(*(column.to_numpy() for column in trips.select("key", "is_own", may_be_part.alias("part"))))


def places_of(model: TimetableModel) -> Int64s:
    """By stop, a number that only the stops of its station and of that one's twins share."""
    return model.derived("places of stops", lambda: stations_of(model).twin_groups[model.station_of_stop])


def overlap_of(model: TimetableModel, one: Run, other: Run) -> Overlap | None:
    """None unless they have one number, and the same planned stops and times for as long as both are under way."""
    known: _Overlaps = model.derived("overlaps", _Overlaps)
    pair = one.trip, other.trip, other.shift - one.shift
    try:
        return known.found[pair]
    except KeyError:
        return known.keep(pair, _overlap(model, one, other))


class _Overlaps:
    """Two trips overlap alike on every date, and each message of live data asks about the same ones again."""

    memory = _BYTES_PER_STOP * _REMEMBERED_STOPS

    def __init__(self) -> None:
        self.found: dict[tuple[int, int, int], Overlap | None] = {}
        self._stops = 0

    def keep(self, pair: tuple[int, int, int], overlap: Overlap | None) -> Overlap | None:
        if self._stops > _REMEMBERED_STOPS:
            self.found, self._stops = {}, 0
        self._stops += 3 + (len(overlap.positions) if overlap else 0)
        self.found[pair] = overlap
        return overlap


def _overlap(model: TimetableModel, one: Run, other: Run) -> Overlap | None:
    numbers = numbers_of(model)
    if one.trip == other.trip or not _have_one_number(model, numbers, one.trip, other.trip):
        return None
    own, others = _stops_of(model, one), _stops_of(model, other)
    positions = _shared(own, others) or [(at, other_at) for other_at, at in _shared(others, own)]
    overlap = Overlap(positions, has_all=len(positions) == len(others), is_whole=len(positions) == len(own))
    is_same = overlap.has_all and overlap.is_whole
    trips = [one.trip, other.trip]
    if numbers.is_own[trips].any():
        return overlap if positions and (is_same or numbers.may_be_part[trips].all()) else None
    return overlap if positions and is_same and not _are_two_vehicles(model, *trips) else None


def _have_one_number(model: TimetableModel, numbers: Numbers, one: int, other: int) -> bool:
    """One feed's "ICE 11" is another's "11"."""
    if not 0 <= numbers.key[one] == numbers.key[other]:
        return False
    trains = model.trip_labels[1]
    own, others = trains[one], trains[other]
    if own == others or spelling(own) == spelling(others):
        return True
    is_short_form = spelling(own) in spellings_of(others, None) or spelling(others) in spellings_of(own, None)
    return is_short_form and bool(numbers.is_own[one] or numbers.is_own[other])


def _are_two_vehicles(model: TimetableModel, one: int, other: int) -> bool:
    """As when one feed sends two buses of a line at once."""
    own, others = (model.tables.trips["block"][trip] for trip in (one, other))
    if own is None or others is None or own == others:
        return False
    return all(own.startswith(prefix) == others.startswith(prefix) for prefix in map(id_prefix, model.timing.labels))


def _stops_of(model: TimetableModel, run: Run) -> list[_Stop]:
    """Feeds differ in which of the places that a train only passes they list."""
    calls = model.calls
    own = slice(model.first_call.item(run.trip), model.first_call.item(run.trip + 1))
    positions = np.flatnonzero(calls.boards[own] | calls.alights[own])
    times = (run.shift + column[own][positions].astype(np.int64) for column in (calls.arrival, calls.departure))
    columns = places_of(model)[calls.stop[own][positions]], *times, positions
    return list(map(_Stop, *(column.tolist() for column in columns)))


def _shared(earlier: list[_Stop], later: list[_Stop]) -> list[tuple[int, int]]:
    """The positions of their stops, if `later` starts along `earlier` and keeps to it until either ends."""
    for start, stop in enumerate(earlier[:-1] if len(later) > 1 else []):
        # A part may leave at any time of the halt at which it starts.
        if not (stop.arrival if start else stop.departure) <= later[0].departure <= stop.departure:
            continue
        pairs = list(zip(earlier[start:], later, strict=False))
        if (
            all(own.place == other.place for own, other in pairs)
            and all(own.arrival == other.arrival for own, other in pairs[1:])
            and all(own.departure == other.departure for own, other in pairs[1:-1])
        ):
            return [(own.position, other.position) for own, other in pairs]
    return []
