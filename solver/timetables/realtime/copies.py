"""What an update to one run says of its copies."""

import numpy as np

from solver.kernels.arrays import Int32s, Int64s
from solver.timetables.model.copies import Overlap
from solver.timetables.model.copy_index import CopyIndex, copies_of, index_around
from solver.timetables.model.live_runs import (
    ALIGHTS,
    ARRIVAL,
    ARRIVAL_GIVEN,
    ARRIVAL_PREDICTED,
    BOARDS,
    DEPARTURE_GIVEN,
    DEPARTURE_PREDICTED,
    EXTRA,
    FLAGS,
    PLANNED_ARRIVAL,
    PLANNED_STOP,
    SKIPPED,
    STOP,
    LiveRun,
    Relation,
    RunKey,
    State,
    lay_over,
)
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.timing import Run
from solver.timetables.realtime.planned import as_planned, changeable, planned_calls
from solver.timetables.realtime.times import OF_TIMES, nothing_given, predict
from solver.timetables.realtime.wire import ABSENT


class UpdatedRuns:
    """Live runs by their keys, among which an update to one copy of a train holds for all."""

    def __init__(self, model: TimetableModel) -> None:
        self.runs: dict[RunKey, LiveRun] = {}
        self._model = model
        self._indexes: dict[int, CopyIndex] = {}  # by service date, where all trips keep one time

    def add(self, run: LiveRun) -> None:
        """Raises IgnoredError, and then changes nothing."""
        if run.key[0] != EXTRA and self._index_for(run).has(run.trip, run.day, run.shift):
            _lay_over_copies_too(self._model, self.runs, run)
        else:
            self.runs[run.key] = run

    def _index_for(self, run: LiveRun) -> CopyIndex:
        if self._model.timing.labels or run.day not in self._indexes:
            self._indexes[run.day] = index_around(self._model, self._model.timing.service_start(run.day, run.trip))
        return self._indexes[run.day]


def _lay_over_copies_too(model: TimetableModel, runs: dict[RunKey, LiveRun], named: LiveRun) -> None:
    run = Run(named.trip, named.day, named.shift)
    updated = {run: named}
    for copy in copies_of(model, run):
        known = runs.get(copy.run[:3])
        # A copy that goes farther keeps what is known of its other calls.
        is_kept = known is not None and known.relation is Relation.UPDATED and not known.is_cancelled
        live = updated[copy.run] = changeable(known) if known and is_kept else as_planned(model, copy.run)
        live.updated_as = named.key
        live.vehicle = live.vehicle._replace(wheelchair=named.vehicle.wheelchair)
        if named.is_cancelled:
            live.state = named.state
        elif named.relation is Relation.REPLACED:
            _give_way(live, copy.overlap)
        else:
            _follow(model, live, updated[copy.of], copy.overlap)
    lay_over(runs, updated.values())


def _give_way(live: LiveRun, overlap: Overlap) -> None:
    """The replacement serves the stretch that they share."""
    shared = [position for _, position in overlap.positions]
    if overlap.has_all:
        live.state = State.DELETED
    live.calls[shared[:-1], FLAGS] &= ~BOARDS
    live.calls[shared[1:], FLAGS] &= ~ALIGHTS


def _follow(model: TimetableModel, live: LiveRun, original: LiveRun, overlap: Overlap) -> None:
    sources, shared = np.array(overlap.positions).T
    calls, theirs = live.calls, original.calls[sources]
    given = nothing_given(len(calls))
    given[:, :2] = calls[:, PLANNED_ARRIVAL : PLANNED_ARRIVAL + 2]
    delays = _delays(calls)
    delays[shared] = _delays(theirs)
    given[:, :2] = np.where(delays == ABSENT, ABSENT, given[:, :2] + delays)
    were_given = calls[:, FLAGS] & (ARRIVAL_GIVEN | DEPARTURE_GIVEN)
    predict(calls, given)
    calls[:, FLAGS] = calls[:, FLAGS] & ~(ARRIVAL_GIVEN | DEPARTURE_GIVEN) | were_given
    own_plan, their_plan = (planned_calls(model, np.array([run.trip]))[1][:, FLAGS] for run in (live, original))
    taken = SKIPPED | OF_TIMES | (theirs[:, FLAGS] ^ their_plan[sources]) & (BOARDS | ALIGHTS)
    calls[shared, FLAGS] = own_plan[shared] & ~taken | theirs[:, FLAGS] & taken
    station = model.station_of_stop
    is_moved = (theirs[:, STOP] != theirs[:, PLANNED_STOP]) & (
        station[theirs[:, PLANNED_STOP]] == station[calls[shared, PLANNED_STOP]]
    )
    calls[shared, STOP] = np.where(is_moved, theirs[:, STOP], calls[shared, STOP])


def _delays(calls: Int32s) -> Int64s:
    """Of each arrival and departure, or ABSENT where nothing is known."""
    delays = calls[:, ARRIVAL : ARRIVAL + 2].astype(np.int64) - calls[:, PLANNED_ARRIVAL : PLANNED_ARRIVAL + 2]
    is_predicted = calls[:, FLAGS, None] & np.array([ARRIVAL_PREDICTED, DEPARTURE_PREDICTED]) != 0
    return np.where(is_predicted | (delays != 0), delays, ABSENT)
