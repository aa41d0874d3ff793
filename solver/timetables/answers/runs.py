"""One run, from end to end."""

from dataclasses import replace

from solver.errors import UnknownNameError
from solver.schema import listed_warnings
from solver.timetables.answers import run_types
from solver.timetables.answers.geometry import geometry_warnings, ride_geometry
from solver.timetables.answers.trains import Trains
from solver.timetables.model.clocks import date_text
from solver.timetables.model.ids import ids_of
from solver.timetables.model.live import NO_LIVE, Live
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.timing import Run
from solver.timetables.model.tokens import decode_token
from solver.timetables.options.runs import RunOptions


def describe_run(model: TimetableModel, name: str, options: RunOptions, live: Live = NO_LIVE) -> run_types.Run:
    options = replace(options, live=options.live is not False)
    live = live if options.live else NO_LIVE
    run = _find_run(model, name, live)
    trains = Trains(model, live, options.lang, options.local_times)
    return {
        **dated_train(model, trains, run, options.geometry),
        "stops": trains.calls(run, 0, trains.call_count(run)),
        "live_version": live.version,
        "options": options.echo(),
        "warnings": listed_warnings([*live.warnings, *(geometry_warnings(model) if options.geometry else [])]),
    }


def dated_train(model: TimetableModel, trains: Trains, run: Run, geometry: bool) -> run_types.DatedTrain:
    call_count = trains.call_count(run)
    return {
        **trains.train(run, 0, call_count),
        "date": None if model.timing.timezone is None else date_text(run.day),
        "geometry": ride_geometry(model, [(run, 0, call_count - 1)]) if geometry else None,
    }


def with_update(model: TimetableModel, run: Run, live: Live) -> Run:
    """A run of the plan, with what the live data makes of it."""
    name = model.timing.name_run(run, model.trip_labels[0][run.trip])
    return run._replace(live=live.runs.get(tuple(name)))


def _find_run(model: TimetableModel, name: str, live: Live) -> Run:
    parts = decode_token(name)
    if (planned := model.timing.find_run(parts, ids_of(model, "trips").exact)) is not None:
        return with_update(model, planned, live)
    if all(type(part) in (str, int) for part in parts) and (extra := live.runs.get(tuple(parts))):
        return Run(extra.trip, extra.day, extra.shift, extra)
    raise UnknownNameError("run", name)
