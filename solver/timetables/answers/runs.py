"""One run, from end to end."""

from dataclasses import replace

from solver.errors import UnknownNameError
from solver.schema import listed_warnings
from solver.timetables.answers import run_types
from solver.timetables.answers.trains import Trains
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
    trains = Trains(model, live, options.lang)
    call_count = trains.call_count(run)
    return {
        **trains.train(run, 0, call_count),
        "stops": trains.calls(run, 0, call_count),
        "live_version": live.version,
        "options": options.echo(),
        "warnings": listed_warnings(live.warnings),
    }


def _find_run(model: TimetableModel, name: str, live: Live) -> Run:
    parts = decode_token(name)
    if all(type(part) in (str, int) for part in parts) and (updated := live.runs.get(tuple(parts))):
        return Run(updated.trip, updated.day, updated.shift, updated)
    run = model.timing.find_run(parts, ids_of(model, "trips").exact)
    if run is None:
        raise UnknownNameError("run", name)
    return run
