"""One run from end to end, and the runs of a date: those of a train's number, those of a route, or all."""

import datetime
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from typing_extensions import TypedDict

from solver.kernels.arrays import Bools, Int64s
from solver.runtime.cancellation import checkpoint
from solver.runtime.errors import InputError, Notice, UnknownNameError, shown
from solver.runtime.options import EchoOf
from solver.runtime.schema import About, listed_warnings
from solver.runtime.schema import Notice as NoticeView
from solver.timetables.model.clocks import DAY, date_text
from solver.timetables.model.feed_timing import FeedTiming
from solver.timetables.model.ids import ids_of
from solver.timetables.model.live import NO_LIVE, Live
from solver.timetables.model.live_runs import EXTRA, NO_TRIP, LiveRun, State
from solver.timetables.model.routes import routes_meant
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.timing import Run as TripRun
from solver.timetables.model.timing import Timing
from solver.timetables.model.tokens import decode_token
from solver.timetables.model.train_numbers import spelling, spellings_of, train_numbers_of
from solver.timetables.options import RunListOptions, RunOptions
from solver.timetables.queries.catalogue import catalogue_of
from solver.timetables.queries.copies import without_copies
from solver.timetables.queries.geometry import geometry_warnings, ride_geometry
from solver.timetables.queries.trains import Trains, is_stop
from solver.timetables.queries.views import Arrival, Call, Leaving, LiveVersion, Place, Train
from solver.timetables.queries.whole_trains import Neighbours, TrainEnds, WholeTrains

Polyline = Annotated[
    str | None, About("An encoded polyline with five decimals. Null unless `geometry` is true, or without coordinates.")
]

_Ends = TypedDict("_Ends", {"from": Place, "to": Place})


class DatedTrain(Train):
    date: Annotated[str | None, About("The service date. Null in a connection list.", "2030-05-06")]
    geometry: Polyline


class Run(DatedTrain, TrainEnds, Neighbours):
    stops: list[Call]
    live_version: LiveVersion
    options: Annotated[dict[str, Any], EchoOf(RunOptions, "ResolvedRunOptions")]
    warnings: list[NoticeView]


class ListedRun(Leaving, Arrival, _Ends, DatedTrain):
    """A run with its first and last stop."""


class RunList(TypedDict):
    items: list[ListedRun]
    total: int
    live_version: LiveVersion
    options: Annotated[dict[str, Any], EchoOf(RunListOptions, "ResolvedRunListOptions")]
    warnings: list[NoticeView]


_EPOCH = datetime.date(1970, 1, 1)


def resolve_date(timing: Timing, given: str | datetime.date | None) -> tuple[int | None, list[Notice]]:
    """Days since 1970, and any doubts. None stands for the whole of a connection list."""
    if not isinstance(timing, FeedTiming):
        if given and "T" not in str(timing.text(timing.first_departure)):
            raise InputError("This connection list's times have no dates. Leave out `date`.")
        return _read(given) if given else None, []
    warnings: list[Notice] = []
    if not given or given == "today":
        now, warnings = timing.read_time("now", "date")
        day = timing.clock.day_of(now)
    else:
        day = _read(given)
        if not timing.period.first <= day <= timing.period.last:
            dates = f"{timing.first_date} to {timing.last_date}"
            raise InputError(f"`date` is outside the service period, {dates}. Choose a date within it.")
    return day, warnings + timing.date_warnings(timing.clock.local(day, DAY // 2))


def _read(given: str | datetime.date) -> int:
    with suppress(ValueError):
        date = given if isinstance(given, datetime.date) else datetime.date.fromisoformat(str(given).strip())
        return date.toordinal() - _EPOCH.toordinal()
    raise InputError(f"`date` must be a date such as 2030-05-06, not {shown(given)}.")


def describe_run(model: TimetableModel, name: str, options: RunOptions, live: Live = NO_LIVE) -> Run:
    options = replace(options, live=options.live is not False)
    live = live if options.live else NO_LIVE
    run = find_run(model, name, live)
    trains = Trains(model, live, options.lang, options.local_times)
    whole = WholeTrains(model, live, trains)
    return {
        **dated_train(model, trains, run, options.geometry),
        **whole.ends(run),
        **whole.neighbours(run),
        "stops": list(filter(is_stop, trains.calls(run, 0, trains.call_count(run)))),
        "live_version": live.version,
        "options": options.echo(),
        "warnings": listed_warnings([*live.warnings, *(geometry_warnings(model) if options.geometry else [])]),
    }


def dated_train(model: TimetableModel, trains: Trains, run: TripRun, geometry: bool) -> DatedTrain:
    call_count = trains.call_count(run)
    return {
        **trains.train(run, 0, call_count),
        "date": None if model.timing.timezone is None else date_text(run.day),
        "geometry": ride_geometry(model, [(run, 0, call_count - 1)]) if geometry else None,
    }


def find_run(model: TimetableModel, name: str, live: Live) -> TripRun:
    parts = decode_token(name)
    if (planned := model.timing.find_run(parts, ids_of(model, "trips").exact)) is not None:
        return live.updated(planned)
    if (
        parts[:1] == [EXTRA]
        and all(type(part) in (str, int) for part in parts)
        and (extra := live.runs.get(tuple(parts)))
    ):
        return TripRun(extra.trip, extra.day, extra.shift, extra)
    raise UnknownNameError("run", name)


def list_runs(model: TimetableModel, options: RunListOptions, live: Live = NO_LIVE) -> RunList:
    """In the order of their planned starts, so that no delay moves a run to another page."""
    day, warnings = resolve_date(model.timing, options.date)
    date = None if day is None else date_text(day)
    options = replace(options.checked(), live=options.live is not False, date=date)
    live = live if options.live else NO_LIVE
    wanted = _Wanted(model, options, live)
    service_day = day if day is not None and model.timing.timezone is not None else 0
    starts = model.timing.starts
    rows = without_copies(model, _planned_starts(model, wanted.trips, day, live), service_day)
    extra = list(_extra_runs(wanted, service_day, live))
    shifts = model.timing.shifts_on(service_day, rows)
    begins = np.append(
        shifts - starts.shift[rows] + starts.begins[rows], [_start_of_extra(model, run) for run in extra]
    )
    page = np.argsort(begins, kind="stable")[options.offset : options.offset + options.limit]

    def run_at(number: int) -> TripRun:
        if number >= len(rows):
            return extra[number - len(rows)]
        return live.updated(TripRun(starts.trip.item(rows.item(number)), service_day, shifts.item(number)))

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

    def __init__(self, model: TimetableModel, options: RunListOptions, live: Live) -> None:
        self._catalogue = catalogue_of(model)
        self._train = options.train
        self._routes = routes_meant(model, options.route) if options.route else None
        self.trips = train_numbers_of(model).matches(self._train) if self._train else np.ones(model.trip_count, bool)
        if self._train:
            self.trips[[run.trip for run in live.runs.values() if not run.is_extra and self._is_renamed(run)]] = True
        if self._routes is not None:
            self.trips &= np.isin(model.tables.trips["route"].to_numpy(), self._routes)

    def includes(self, run: LiveRun) -> bool:
        if self._routes is not None and run.route not in self._routes:
            return False
        if self._is_renamed(run):
            return True
        if run.trip != NO_TRIP:
            return bool(self.trips[run.trip])
        name = self._catalogue.routes[run.route]["name"] if run.route >= 0 else None
        return not self._train or spelling(self._train) in spellings_of(name, None)

    def _is_renamed(self, run: LiveRun) -> bool:
        """Whether live data gives it the wanted number."""
        name = run.vehicle.train
        return bool(self._train and name and spelling(self._train) in spellings_of(name, None))


def _planned_starts(model: TimetableModel, trips: Bools, day: int | None, live: Live) -> Int64s:
    timing, starts = model.timing, model.timing.starts
    chosen = trips[starts.trip]
    if day is not None and timing.timezone is None:
        chosen &= starts.begins // DAY == day
    elif day is not None:
        chosen &= timing.services_running(day)[starts.service]
    for run in live.runs.values():
        if run.state is State.DELETED and not run.is_extra and run.day == day:
            own = slice(*starts.trip.searchsorted([run.trip, run.trip + 1]))
            chosen[own] &= starts.shift[own] != run.shift - timing.service_start(run.day, run.trip)
    return np.flatnonzero(chosen)


def _extra_runs(wanted: _Wanted, day: int, live: Live) -> Iterator[TripRun]:
    for run in live.runs.values():
        if run.day == day and run.is_extra and run.state is not State.DELETED and wanted.includes(run):
            yield TripRun(run.trip, run.day, run.shift, run)


def _start_of_extra(model: TimetableModel, run: TripRun) -> int:
    return int(run.shift + (0 if run.trip == NO_TRIP else model.calls.departure[model.first_call[run.trip]]))


def _listed(model: TimetableModel, trains: Trains, run: TripRun, geometry: bool) -> ListedRun:
    checkpoint()
    first, last = trains.ends(run)
    [first_call], [last_call] = trains.calls(run, first, first + 1), trains.calls(run, last, last + 1)
    return {
        **dated_train(model, trains, run, geometry),
        "from": trains.place(run, first),
        "to": trains.place(run, last),
        "departure": first_call["departure"],
        "planned_departure": first_call["planned_departure"],
        "departure_delay": first_call["departure_delay"],
        "arrival": last_call["arrival"],
        "planned_arrival": last_call["planned_arrival"],
        "arrival_delay": last_call["arrival_delay"],
    }
