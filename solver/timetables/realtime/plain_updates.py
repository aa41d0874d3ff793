"""Plain updates. They name a run as answers do, and so work for connection lists too."""

from collections.abc import Sequence

import numpy as np

from solver.kernels.arrays import Int64s
from solver.runtime.errors import AmbiguousNameError, UnknownNameError
from solver.timetables.model.ids import ids_of
from solver.timetables.model.live import Amendment
from solver.timetables.model.live_runs import (
    EXTRA,
    FLAGS,
    PLANNED_DEPARTURE,
    PLANNED_STOP,
    SKIPPED,
    STOP,
    LiveRun,
    State,
)
from solver.timetables.model.stations import stations_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.tokens import decode_token
from solver.timetables.realtime.faults import IgnoredError
from solver.timetables.realtime.json_bodies import PlainUpdate
from solver.timetables.realtime.planned import as_planned, changeable
from solver.timetables.realtime.times import FARTHEST_MOVE, nothing_given, predict


def read_plain_update(model: TimetableModel, update: PlainUpdate) -> Amendment:
    """Raises IgnoredError if it does not fit the plan. Whether an extra run exists, only the other sources can tell."""
    name = decode_token(update.run)
    run = model.timing.find_run(name, ids_of(model, "trips").exact)
    is_extra = len(name) == 4 and name[0] == EXTRA and all(type(part) in (str, int) for part in name)
    if run is None and not is_extra:
        raise IgnoredError("unknown-run")
    key = tuple(name) if run is None else run[:3]
    if update.cancelled:
        return Amendment(key, cancelled=True, delay=None, from_station=None, skip=[])
    from_station = None if update.from_station is None else _station(model, update.from_station)
    amendment = Amendment(key, False, update.delay, from_station, [_station(model, name) for name in update.skip])
    if run is not None:
        amended(model, as_planned(model, run), amendment)
    elif abs(update.delay or 0) > FARTHEST_MOVE:
        raise IgnoredError("moved-too-far")
    return amendment


def amended(model: TimetableModel, run: LiveRun, amendment: Amendment) -> LiveRun:
    """Raises IgnoredError."""
    run = changeable(run)
    if amendment.cancelled:
        run.state = State.CANCELLED
    for station in amendment.skip:
        run.calls[_calls_at(model, run, station), FLAGS] |= SKIPPED
    start = None if amendment.from_station is None else _calls_at(model, run, amendment.from_station)[0]
    if amendment.delay is not None:
        given = nothing_given(len(run.calls))
        if start is not None:
            given[start, 1] = run.calls.item(start, PLANNED_DEPARTURE) + amendment.delay
        predict(run.calls, given, amendment.delay if start is None else None)
    return run


def _station(model: TimetableModel, name: str) -> list[int]:
    try:
        return stations_of(model).find(name)
    except (UnknownNameError, AmbiguousNameError):
        raise IgnoredError("unknown-station") from None


def _calls_at(model: TimetableModel, run: LiveRun, stations: Sequence[int]) -> Int64s:
    at = model.station_of_stop[run.calls[:, [STOP, PLANNED_STOP]]]
    positions = np.flatnonzero((at[:, :, None] == np.array(stations)).any(axis=(1, 2)))
    if len(positions) == 0:
        raise IgnoredError("unknown-station")
    return positions
