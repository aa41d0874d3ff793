"""Plain updates as live runs. They name a run as answers do, and so work for connection lists too."""

from solver.runtime.errors import AmbiguousNameError, UnknownNameError
from solver.timetables.model.ids import ids_of
from solver.timetables.model.live_runs import LiveRun, Relation
from solver.timetables.model.stations import stations_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.tokens import decode_token
from solver.timetables.realtime.bodies import PlainUpdate
from solver.timetables.realtime.faults import IgnoredError
from solver.timetables.realtime.times import apply_delays, as_planned


def read_plain_update(model: TimetableModel, update: PlainUpdate) -> LiveRun:
    """Raises IgnoredError if it cannot be applied."""
    run = model.timing.find_run(decode_token(update.run), ids_of(model, "trips").exact)
    if run is None:
        raise IgnoredError("unknown-run")
    live = as_planned(model, run, Relation.CANCELLED if update.cancelled else Relation.UPDATED)
    if update.cancelled:
        return live
    for station in update.skip:
        live.skipped.update(_calls_at(model, live, station))
    if update.from_station is None:
        apply_delays(live, {}, update.delay)
    else:
        position = _calls_at(model, live, update.from_station)[0]
        apply_delays(live, {position: (None, update.delay, False)}, None)
    return live


def _calls_at(model: TimetableModel, run: LiveRun, station: str) -> list[int]:
    try:
        stations = stations_of(model).find(station)
    except (UnknownNameError, AmbiguousNameError):
        stations = []
    positions = [position for position, stop in enumerate(run.stops) if model.station_of_stop[stop] in stations]
    if not positions:
        raise IgnoredError("unknown-station")
    return positions
