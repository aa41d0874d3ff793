"""Finding the trains of a saved journey again, in an edition that may have renamed, retimed or split them."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from solver.runtime.cancellation import checkpoint
from solver.runtime.errors import UnknownNameError
from solver.timetables.model.clocks import DAY
from solver.timetables.model.continuations import runs_after
from solver.timetables.model.ids import ids_of
from solver.timetables.model.live import Live
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.timing import Run
from solver.timetables.model.tokens import decode_token
from solver.timetables.queries.journey_ids import SavedRide, mark_of_ride, planned_train
from solver.timetables.queries.legs import RidePart
from solver.timetables.queries.run_calls import planned_call, stops_of
from solver.timetables.queries.runs import find_run

_MOST_RETIMED = 1800  # seconds by which a new edition may move a trip that keeps its id and its number


class FoundRide(NamedTuple):
    run: Run
    boarded: int | None  # None if it no longer calls there
    parts: list[RidePart]  # empty if it no longer makes both calls


def find_ride(model: TimetableModel, live: Live, saved: SavedRide) -> FoundRide | None:
    checkpoint()
    start, end = (ids_of(model, "stations").exact(station) for station in (saved.from_station, saved.to_station))
    with suppress(UnknownNameError):
        return _ride_on(model, live, find_run(model, saved.run, live), start, end, saved)
    runs = () if start is None else _successors(model, saved, start)
    found = (_ride_on(model, live, live.updated(run), start, end, saved) for run in runs)
    return next((ride for ride in found if ride.parts), None)


def _ride_on(
    model: TimetableModel, live: Live, run: Run, start: int | None, end: int | None, saved: SavedRide
) -> FoundRide:
    """A run may call at a station twice, so the planned times decide."""
    boardings = [at for at in _positions_at(model, run, start) if at < len(stops_of(model, run)) - 1]
    if not boardings:
        return FoundRide(run, None, [])
    moves = {at: planned_call(model, run, at).departure - saved.departure for at in boardings}
    boarded = min(boardings, key=lambda at: (abs(moves[at]), at != saved.boarded))
    arrival = saved.arrival + moves[boarded]

    def distance(parts: list[RidePart]) -> tuple[int, bool]:
        last = parts[-1]
        return abs(planned_call(model, last.run, last.left).arrival - arrival), mark_of_ride(model, parts) != saved.mark

    ways = _ways_to(model, live, run, boarded, end, arrival + _MOST_RETIMED)
    return FoundRide(run, boarded, min(ways, key=distance, default=[]))


def _ways_to(
    model: TimetableModel, live: Live, run: Run, boarded: int, station: int | None, latest: int
) -> Iterator[list[RidePart]]:
    """On the run, and on those that it is planned to go on as before `latest`."""
    before_each: list[tuple[list[RidePart], Run, int]] = [([], run, boarded)]
    seen: set[tuple[int, ...]] = set()
    for before, run, boarded in before_each:
        yield from ([*before, RidePart(run, boarded, at)] for at in _positions_at(model, run, station) if at > boarded)
        last = len(stops_of(model, run)) - 1
        if not (run.live and run.live.is_extra) and planned_call(model, run, last).arrival <= latest:
            onward = [other for other in runs_after(model, run) if other[:3] not in seen]
            before_each += [([*before, RidePart(run, boarded, last)], live.updated(other), 0) for other in onward]
            seen.update(other[:3] for other in onward)


def _positions_at(model: TimetableModel, run: Run, station: int | None) -> list[int]:
    is_there = model.station_of_stop[stops_of(model, run, as_planned=True)] == station
    positions: list[int] = np.flatnonzero(is_there).tolist()
    return positions


def _successors(model: TimetableModel, saved: SavedRide, station: int) -> Iterator[Run]:
    """The runs of that train's number that leave the station at the same time, and then the same trip, retimed."""
    timing, starts = model.timing, model.timing.starts
    first, last = timing.running_period
    if not first - _MOST_RETIMED <= saved.departure <= last + _MOST_RETIMED:
        return
    calls = np.flatnonzero((model.station_of_stop == station)[model.calls.stop])
    trips = model.first_call.searchsorted(calls, side="right") - 1
    trip_id = next(iter(decode_token(saved.run)), None)
    retimed = []
    for date in timing.service_dates(timing.days_covering(saved.departure - DAY // 2, saved.departure + DAY // 2)):
        rows = date.starts[np.isin(starts.trip[date.starts], trips)]
        for trip, shift in zip(starts.trip[rows].tolist(), (starts.shift[rows] + date.zero).tolist(), strict=True):
            run = Run(trip, date.day, shift)
            own = calls[trips.searchsorted(trip) : trips.searchsorted(trip, side="right")]
            moved = np.abs(shift + model.calls.departure[own].astype(np.int64) - saved.departure).min()
            if moved > _MOST_RETIMED or planned_train(model, run) != saved.train:
                continue
            if moved == 0:
                yield run
            elif model.trip_labels[0][trip] == trip_id and not model.tables.trips["has_frequencies"][trip]:
                retimed.append(run)
    yield from retimed
