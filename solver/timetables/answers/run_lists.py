"""The runs of one date: those of a train's number, those of a route, or all."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from solver.compiled import Array
from solver.effort import checkpoint
from solver.errors import Notice, shown
from solver.schema import listed_warnings
from solver.timetables.answers.catalogue import catalogue_of
from solver.timetables.answers.dates import resolve_date
from solver.timetables.answers.geometry import geometry_warnings
from solver.timetables.answers.run_types import ListedRun, RunList
from solver.timetables.answers.runs import dated_train, with_update
from solver.timetables.answers.trains import Trains
from solver.timetables.model.clocks import DAY, date_text
from solver.timetables.model.live import NO_LIVE, Live
from solver.timetables.model.live_runs import NO_TRIP, LiveRun, Relation
from solver.timetables.model.routes import routes_meant
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.timing import Run
from solver.timetables.model.train_numbers import spelling, spellings_of, train_numbers_of
from solver.timetables.options.runs import RunListOptions


def list_runs(model: TimetableModel, options: RunListOptions, live: Live = NO_LIVE) -> RunList:
    """In the order of their planned starts, so that no delay moves a run to another page."""
    day, warnings = resolve_date(model.timing, options.date)
    date = None if day is None else date_text(day)
    options = replace(options.checked(), live=options.live is not False, date=date)
    live = live if options.live else NO_LIVE
    wanted = _Wanted(model, options)
    service_day = day if day is not None and model.timing.timezone is not None else 0
    zero, starts = model.timing.service_start(service_day), model.timing.starts
    rows = _planned_starts(model, wanted.trips, day, live)
    extra = list(_extra_runs(wanted, service_day, live))
    begins = np.append(zero + starts.begins[rows], [_start_of_extra(model, run) for run in extra])
    page = np.argsort(begins, kind="stable")[options.offset : options.offset + options.limit]

    def run_at(number: int) -> Run:
        if number >= len(rows):
            return extra[number - len(rows)]
        row = rows.item(number)
        return with_update(model, Run(starts.trip.item(row), service_day, zero + starts.shift.item(row)), live)

    trains = Trains(model, live, options.lang, options.local_times)
    warnings += [*live.warnings, *(geometry_warnings(model) if options.geometry else [])]
    if options.train and len(begins) == 0:
        warnings.append(Notice("no-such-train", f"No train {shown(options.train)} runs on that date."))
    return {
        "items": [_listed(model, trains, run_at(number), options.geometry) for number in page.tolist()],
        "total": len(begins),
        "live_version": live.version,
        "options": options.echo(),
        "warnings": listed_warnings(warnings),
    }


class _Wanted:
    """The trips, and the runs that have none, that `train` and `route` leave. An empty one leaves all."""

    def __init__(self, model: TimetableModel, options: RunListOptions) -> None:
        self._catalogue = catalogue_of(model)
        self._train = options.train
        self._routes = routes_meant(model, options.route) if options.route else None
        self.trips = train_numbers_of(model).matches(self._train) if self._train else np.ones(model.trip_count, bool)
        if self._routes is not None:
            self.trips &= np.isin(model.tables.trips["route"].to_numpy(), self._routes)

    def includes(self, run: LiveRun) -> bool:
        if run.trip != NO_TRIP:
            return bool(self.trips[run.trip])
        if self._routes is not None and run.route not in self._routes:
            return False
        name = self._catalogue.routes[run.route]["name"] if run.route >= 0 else None
        return not self._train or spelling(self._train) in spellings_of(name, None)


def _planned_starts(model: TimetableModel, trips: Array, day: int | None, live: Live) -> Array:
    timing, starts = model.timing, model.timing.starts
    chosen = trips[starts.trip]
    if day is not None and timing.timezone is None:
        chosen &= starts.begins // DAY == day
    elif day is not None:
        chosen &= timing.services_running(day)[starts.service]
    for run in live.runs.values():
        if run.relation is Relation.DELETED and not run.is_extra and run.day == day:
            own = slice(*starts.trip.searchsorted([run.trip, run.trip + 1]))
            chosen[own] &= starts.shift[own] != run.shift - timing.service_start(run.day)
    return np.flatnonzero(chosen)


def _extra_runs(wanted: _Wanted, day: int, live: Live) -> Iterator[Run]:
    for run in live.runs.values():
        if run.day == day and run.is_extra and run.relation is not Relation.DELETED and wanted.includes(run):
            yield Run(run.trip, run.day, run.shift, run)


def _start_of_extra(model: TimetableModel, run: Run) -> int:
    return int(run.shift + (0 if run.trip == NO_TRIP else model.calls.departure[model.first_call[run.trip]]))


def _listed(model: TimetableModel, trains: Trains, run: Run, geometry: bool) -> ListedRun:
    checkpoint()
    last = trains.call_count(run) - 1
    [first_call], [last_call] = trains.calls(run, 0, 1), trains.calls(run, last, last + 1)
    return {
        **dated_train(model, trains, run, geometry),
        "from": trains.place(run, 0),
        "to": trains.place(run, last),
        "departure": first_call["departure"],
        "planned_departure": first_call["planned_departure"],
        "departure_delay": first_call["departure_delay"],
        "arrival": last_call["arrival"],
        "planned_arrival": last_call["planned_arrival"],
        "arrival_delay": last_call["arrival_delay"],
    }
