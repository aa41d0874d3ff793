"""The change `remove`.

It never joins two trips of a block, which would let riders stay seated where they could not before.
"""

from typing import Literal

import numpy as np
import polars as pl

from solver.kernels.arrays import Bools, Int64s, UInt32s
from solver.timetables.model.tables import REFERENCES, Tables
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.scenarios.change import Applied, ChangeOfTrips
from solver.timetables.scenarios.dates import alike_dates
from solver.timetables.scenarios.rebuilding import rebuilt
from solver.timetables.scenarios.room import Room
from solver.timetables.scenarios.whole_trains import whole_trains


class RemoveChange(ChangeOfTrips):
    """These trips do not run."""

    type: Literal["remove"]

    def apply(self, model: TimetableModel, room: Room) -> Applied:
        named = self.chosen(model)
        model, removed, _ = whole_trains(model, named)
        named = np.pad(named, (0, len(removed) - len(named)))
        tables = without_trips(not_starting(with_gaps_kept(model, named), removed), named)
        return Applied(rebuilt(model, tables), int(removed.sum()))


def not_starting(tables: Tables, trips: Bools) -> Tables:
    """These trips never run. They keep their ids, since a later change may name a copy that an earlier one took."""
    return tables._replace(starts=tables.starts.filter(~trips[tables.starts["trip"].to_numpy()]))


def with_gaps_kept(model: TimetableModel, removed: Bools) -> Tables:
    """The tables with a rule against each continuation that would come of removing these trips."""
    tables = model.tables
    had_rule = _has_own_rule(model, np.ones_like(removed))
    has_rule = _has_own_rule(model, ~removed)
    trips, block = _in_blocks_of(model, removed | (had_rule & ~has_rule))
    if len(trips) == 0:
        return tables
    service = tables.trips["service"].to_numpy()[trips]
    pairs = [np.empty((0, 2), np.int64)]
    for dates in alike_dates(model.timing, service):
        running = np.flatnonzero(dates.running[service])
        left = np.flatnonzero(~removed[trips[running]])
        one, other = running[left[:-1]], running[left[1:]]
        is_new = (np.diff(left) > 1) | had_rule[trips[one]]
        joined = is_new & (block[one] == block[other]) & ~has_rule[trips[one]]
        pairs.append(np.stack([trips[one[joined]], trips[other[joined]]], axis=1))
    first, second = np.unique(np.concatenate(pairs), axis=0).T
    rules = pl.DataFrame({"from_trip": first, "to_trip": second, "continues": np.zeros(len(first), np.bool_)})
    return tables._replace(seat_rules=pl.concat([tables.seat_rules, rules.cast(tables.seat_rules.schema)]))


def _has_own_rule(model: TimetableModel, present: Bools) -> Bools:
    """By trip, whether a transfer of type 4 leads on to one that is present. Its block then does not count."""
    rules = model.tables.seat_rules.filter("continues")
    leading_on = rules["from_trip"].to_numpy()[present[rules["to_trip"].to_numpy()]]
    return np.bincount(leading_on, minlength=model.trip_count) > 0


def _in_blocks_of(model: TimetableModel, touched: Bools) -> tuple[Int64s, UInt32s]:
    """The trips that share a block with a touched one, in the order in which they continue, and the block of each."""
    trips = model.tables.trips.with_columns(
        trip=np.arange(model.trip_count),
        touched=touched,
        begins=model.calls.departure[model.first_call[:-1]],
        ends=model.calls.arrival[model.first_call[1:] - 1],
    )
    in_blocks = trips.filter(pl.col("block").is_not_null(), ~pl.col("has_frequencies").fill_null(False))
    ordered = in_blocks.filter(pl.col("touched").any().over("block")).sort("block", "begins", "ends", "id")
    return ordered["trip"].to_numpy(), ordered["block"].rle_id().to_numpy()


def without_trips(tables: Tables, dropped: Bools) -> Tables:
    """`dropped` is by trip. The rows that name such a trip go with it, and the others are numbered anew."""
    if not dropped.any():
        return tables
    edited = {
        "trips": tables.trips.filter(~dropped),
        "calls": tables.calls.filter(np.repeat(~dropped, tables.trips["call_count"].to_numpy())),
    }
    for name, references in REFERENCES.items():
        for column in (column for column, target in references.items() if target == "trips"):
            edited[name] = _renumbered(edited.get(name, getattr(tables, name)), column, dropped)
    return tables._replace(**{name: table.rechunk() for name, table in edited.items()})


def _renumbered(table: pl.DataFrame, column: str, dropped: Bools) -> pl.DataFrame:
    trips = table[column]
    rows = trips.fill_null(-1).to_numpy()
    names_one = rows >= 0
    dropped_before = np.cumsum(dropped)[rows] * names_one
    renumbered = (trips - pl.Series(dropped_before)).cast(trips.dtype)
    return table.with_columns(renumbered).filter(~(names_one & dropped[rows]))
