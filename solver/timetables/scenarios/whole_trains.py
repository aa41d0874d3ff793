"""A change to a trip holds for its copies too, on the dates on which they are one train."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
import polars as pl

from solver.kernels.arrays import Bools, Int64s
from solver.kernels.ranges import expand_ranges
from solver.runtime.cancellation import checkpoint
from solver.timetables.model.calendar import weekday
from solver.timetables.model.copies import numbers_of
from solver.timetables.model.copy_index import index_among
from solver.timetables.model.tables import REFERENCES
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.timing import Run
from solver.timetables.scenarios.dates import AlikeDates, Stretch, alike_dates, with_services
from solver.timetables.scenarios.rebuilding import rebuilt
from solver.timetables.scenarios.repeating import unused_id, with_rows


class WholeTrains(NamedTuple):
    model: TimetableModel  # in which a trip that is a copy on only some of its dates has become two
    chosen: Bools  # by trip
    leads: Int64s  # by trip, the seconds for which its train is under way before it starts


def whole_trains(model: TimetableModel, chosen: Bools, only_parts: bool = False) -> WholeTrains:
    """With `only_parts`, a copy that goes farther than the chosen trip is left as it is."""
    keys, services = numbers_of(model).key, model.tables.trips["service"].to_numpy()
    starts = model.timing.starts
    related = np.isin(keys, keys[chosen]) & (keys >= 0)
    if not related.any():
        return WholeTrains(model, chosen, np.zeros(model.trip_count, np.int64))
    start_counts = np.bincount(starts.trip, minlength=model.trip_count)
    leads = np.zeros(model.trip_count, np.int64)
    groups = alike_dates(model.timing, services[related])
    copies_on: list[set[int]] = []
    for dates in groups:
        checkpoint(len(starts.trip))
        index = index_among(model, _first_day(dates), related[starts.trip] & dates.running[starts.service])
        shifts: dict[int, set[int]] = defaultdict(set)
        alike: set[Run] = set()  # these have the copies of a run that was looked at, and a train may have a hundred
        for run in (run for run in index.runs if chosen[run.trip] and run not in alike):
            copies = index.copies(model, run)
            alike.update(each for each, of, overlap in copies if of == run and overlap.has_all and overlap.is_whole)
            if only_parts:
                copies = [copy for copy in copies if copy.of == run and copy.overlap.has_all]
            train = [run, *(copy.run for copy in copies)]
            begins = [each.shift + model.calls.departure.item(model.first_call.item(each.trip)) for each in train]
            for each, time in zip(train, begins, strict=True):
                leads[each.trip] = max(leads[each.trip], time - min(begins))
                shifts[each.trip].add(each.shift)
        copies_on.append({trip for trip in shifts if not chosen[trip] and len(shifts[trip]) == start_counts[trip]})
    chosen = chosen.copy()
    divided: dict[int, tuple[list[Stretch], list[Stretch]]] = {}
    for trip in sorted(set().union(*copies_on)):
        alone, shared = divided[trip] = [], []
        for dates, trips in zip(groups, copies_on, strict=True):
            if dates.running[services[trip]]:
                (shared if trip in trips else alone).extend(dates.stretches)
        if not alone:
            chosen[trip] = True
            del divided[trip]
    if not divided:
        return WholeTrains(model, chosen, leads)
    return WholeTrains(
        _divide(model, divided), np.append(chosen, [True] * len(divided)), np.append(leads, leads[list(divided)])
    )


def _first_day(dates: AlikeDates) -> int:
    """A connection list has only the day 0."""
    days = (
        day for each in dates.stretches for day in range(each.first, each.last + 1) if each.weekdays >> weekday(day) & 1
    )
    return next(days, 0)


def _divide(model: TimetableModel, divided: dict[int, tuple[list[Stretch], list[Stretch]]]) -> TimetableModel:
    """Each of these trips keeps the first of its sets of dates. A new one, with the same rules, takes the second."""
    tables, trips = model.tables, np.array(list(divided))
    calendar, services = with_services(model.timing, [dates for both in divided.values() for dates in both])
    taken, ids = set(tables.trips["id"]), []
    for trip_id in tables.trips["id"].gather(trips):
        ids.append(unused_id(trip_id, taken))
        taken.add(ids[-1])
    tables = with_rows(
        tables._replace(trips=tables.trips.with_columns(tables.trips["service"].clone().scatter(trips, services[::2]))),
        trips=tables.trips[trips].with_columns(id=pl.Series(ids), service=pl.Series(services[1::2])),
        calls=tables.calls[expand_ranges(model.first_call[trips], model.first_call[trips + 1])],
    )
    numbers = dict(zip(divided, range(model.trip_count, len(tables.trips)), strict=True))
    for name, references in REFERENCES.items():
        for column in (column for column, target in references.items() if target == "trips"):
            rows = getattr(tables, name).filter(pl.col(column).is_in(list(divided)))
            tables = with_rows(tables, **{name: rows.with_columns(pl.col(column).replace(numbers))})
    return rebuilt(model, tables, calendar)
