"""Live runs as arrays, laid over the runs of a planned network."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from solver.kernels.arrays import Bools, Int64s
from solver.kernels.ranges import range_bounds
from solver.timetables.model.live_runs import (
    ALIGHTS,
    ARRIVAL,
    BOARDS,
    CALL_COLUMNS,
    DEPARTURE,
    FLAGS,
    SKIPPED,
    STOP,
    LiveRun,
    Relation,
    State,
)
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.timing import Days, Run
from solver.timetables.network.calls import Calls
from solver.timetables.network.in_seat_transfers import InSeatTransfers, in_time
from solver.timetables.network.nodes import FORBIDDEN, Nodes
from solver.timetables.network.runs import Runs

_UNSEARCHED_MARGIN = 3600  # no search enters so much of the margin around a network's days


class Overlay(NamedTuple):
    runs: Runs  # the plan's, under their own numbers, and then the extra ones
    touched: Int64s  # those that are live
    calls: Calls  # of those, run after run. In the network they follow the plan's calls.
    call_bounds: Int64s


def runs_moved_into(model: TimetableModel, live_runs: Iterable[LiveRun], days: Days) -> tuple[Run, ...]:
    """The plan's runs that are under way on these days only because they are very late, or very early."""
    start, stop = model.timing.moments_of(days)
    moved = []
    for run in live_runs:
        if run.is_extra or not _overlaps(run, start + _UNSEARCHED_MARGIN, stop - _UNSEARCHED_MARGIN):
            continue
        begins = run.shift + model.calls.departure.item(model.first_call.item(run.trip))
        ends = run.shift + model.calls.arrival.item(model.first_call.item(run.trip + 1) - 1)
        if ends < start or begins > stop:
            moved.append(Run(run.trip, run.day, run.shift))
    return tuple(sorted(moved))


def build_overlay(
    planned: Runs,
    replacing: Sequence[LiveRun],
    extra: Sequence[LiveRun],
    exits: Nodes,
    entries: Nodes,
    allowed_stops: Bools,
) -> Overlay:
    extra = [run for run in extra if _overlaps(run, planned.start, planned.stop) and run.state is not State.DELETED]
    by_number = _numbers_of(planned, replacing) | dict(enumerate(extra, len(planned.trip)))
    touched = np.array(list(by_number), np.int64)
    live = list(by_number.values())
    call_bounds = range_bounds(np.array([len(run.calls) for run in live], np.int64))
    first_call = np.append(planned.first_call, np.zeros(len(extra), np.int64))
    length = np.append(planned.length, np.zeros(len(extra), np.int64))
    first_call[touched] = planned.call_bounds[-1] + call_bounds[:-1]
    length[touched] = np.diff(call_bounds)
    runs = planned._replace(
        trip=_extended(planned.trip, [run.trip for run in extra]),
        day=_extended(planned.day, [run.day for run in extra]),
        shift=_extended(planned.shift, [run.shift for run in extra]),
        first_call=first_call,
        length=length,
        call_bounds=np.append(planned.call_bounds, planned.call_bounds[-1] + call_bounds[1:]),
        start=min([planned.start, *(run.begins for run in live)]),
        stop=max([planned.stop, *(run.ends for run in live)]),
        live=by_number,
    )
    return Overlay(runs, touched, _calls_of(live, call_bounds, exits, entries, allowed_stops), call_bounds)


def unbroken(planned: InSeatTransfers, runs: Runs, calls: Calls) -> InSeatTransfers:
    """Those of the plan that still hold. Live data makes no new ones."""
    is_gone = np.zeros(len(runs.trip), np.bool_)
    is_gone[
        [number for number, run in runs.live.items() if run.relation is not Relation.UPDATED or run.is_cancelled]
    ] = True
    holds = in_time(runs, calls, planned.first, planned.second) & ~is_gone[planned.first] & ~is_gone[planned.second]
    return InSeatTransfers(planned.first[holds], planned.second[holds])


def _overlaps(run: LiveRun, start: int, stop: int) -> bool:
    return run.ends >= start and run.begins <= stop


def _numbers_of(planned: Runs, live_runs: Sequence[LiveRun]) -> dict[int, LiveRun]:
    """Those that take the place of a run in this network, by its number."""
    wanted = {run.key: run for run in live_runs}
    numbers = np.flatnonzero(np.isin(planned.trip, [run.trip for run in live_runs]))
    candidates = zip(*(column[numbers].tolist() for column in (planned.trip, planned.day, planned.shift)), strict=True)
    return {number: wanted[run] for number, run in zip(numbers.tolist(), candidates, strict=True) if run in wanted}


def _calls_of(
    live: Sequence[LiveRun], call_bounds: Int64s, exits: Nodes, entries: Nodes, allowed_stops: Bools
) -> Calls:
    def by_call(values: list[int]) -> Int64s:
        return np.repeat(np.array(values, np.int64), np.diff(call_bounds))

    calls = np.concatenate([np.empty((0, CALL_COLUMNS), np.int32), *(run.calls for run in live)])
    stops, flags = calls[:, STOP].astype(np.int64), calls[:, FLAGS]
    trips, routes = by_call([run.ruled_trip for run in live]), by_call([run.route for run in live])
    is_served = (by_call([run.is_cancelled for run in live]) == 0) & (flags & SKIPPED == 0) & allowed_stops[stops]
    alights, boards = is_served & (flags & ALIGHTS != 0), is_served & (flags & BOARDS != 0)
    alights[call_bounds[:-1]] = False
    boards[call_bounds[1:] - 1] = False
    return Calls(
        exit=np.where(alights, exits.find(stops, trips, routes), FORBIDDEN).astype(np.int32),
        entry=np.where(boards, entries.find(stops, trips, routes), FORBIDDEN).astype(np.int32),
        arrival=calls[:, ARRIVAL].copy(),
        departure=calls[:, DEPARTURE].copy(),
    )


def _extended(column: Int64s, values: list[int]) -> Int64s:
    return np.append(column, np.array(values, column.dtype))
