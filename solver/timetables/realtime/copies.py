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
    HAS_NO_DATA,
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
from solver.timetables.realtime.times import NO_DATA, given_of, predict
from solver.timetables.realtime.wire import ABSENT

_PLANNED = slice(PLANNED_ARRIVAL, PLANNED_ARRIVAL + 2)
_PREDICTED, _GIVEN = np.array([ARRIVAL_PREDICTED, DEPARTURE_PREDICTED]), np.array([ARRIVAL_GIVEN, DEPARTURE_GIVEN])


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

    def complete_from_copies(self, run: LiveRun) -> None:
        """Give a run the times that its update leaves open, and that the same message has given for a copy of it."""
        before = self.runs.get(run.key)
        if before is None or before.updated_as is None or before.is_cancelled or run.is_cancelled:
            return
        if before.relation is run.relation is Relation.UPDATED:
            given, delay = given_of(run.calls), _own_delay(run)
            times = given[:, :NO_DATA]
            times[:] = np.where(times == ABSENT, given_of(before.calls)[:, :NO_DATA], times)
            predict(run.calls, given, _own_delay(before) if delay is None else delay)

    def _index_for(self, run: LiveRun) -> CopyIndex:
        if self._model.timing.labels or run.day not in self._indexes:
            self._indexes[run.day] = index_around(self._model, self._model.timing.service_start(run.day, run.trip))
        return self._indexes[run.day]


def _own_delay(run: LiveRun) -> int | None:
    """That of its estimates before any given time."""
    is_estimated = run.calls.item(0, FLAGS) & (DEPARTURE_PREDICTED | DEPARTURE_GIVEN) == DEPARTURE_PREDICTED
    return int(_delays(run.calls[:1]).item(0, 1)) if is_estimated else None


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
    planned, given = calls[shared, _PLANNED].astype(np.int64), given_of(calls)
    # Where one copy begins or ends, its halt is not the other's, and only fills a gap.
    is_same = planned + live.shift == theirs[:, _PLANNED].astype(np.int64) + original.shift
    lacks_arrival = (shared > 0) & (calls[shared, FLAGS] & ARRIVAL_PREDICTED == 0)
    has_given = calls[shared, FLAGS] & DEPARTURE_GIVEN | theirs[:, FLAGS] & ARRIVAL_GIVEN
    lacks_departure = (shared < len(calls) - 1) & (has_given == 0)
    is_taken = is_same | np.column_stack([lacks_arrival, lacks_departure])
    delays = _delays(theirs)
    times = np.where(delays == ABSENT, ABSENT, planned + delays)
    given[shared, :NO_DATA] = np.where(is_taken, times, given[shared, :NO_DATA])
    given[shared, NO_DATA] = ABSENT
    predict(calls, given, _own_delay(live))
    own_plan, their_plan = (planned_calls(model, np.array([run.trip]))[1][:, FLAGS] for run in (live, original))
    taken = SKIPPED | HAS_NO_DATA | is_taken @ (_PREDICTED | _GIVEN)
    flags = calls[shared, FLAGS] & ~taken | theirs[:, FLAGS] & taken & ~(~is_same @ _GIVEN)
    changed = theirs[:, FLAGS] ^ their_plan[sources]
    access = own_plan[shared] & ~changed | theirs[:, FLAGS] & changed
    calls[shared, FLAGS] = flags & ~(BOARDS | ALIGHTS) | access & (BOARDS | ALIGHTS)
    station = model.station_of_stop
    is_moved = (theirs[:, STOP] != theirs[:, PLANNED_STOP]) & (
        station[theirs[:, PLANNED_STOP]] == station[calls[shared, PLANNED_STOP]]
    )
    calls[shared, STOP] = np.where(is_moved, theirs[:, STOP], calls[shared, STOP])


def _delays(calls: Int32s) -> Int64s:
    """Of each arrival and departure, or ABSENT where nothing is known."""
    delays = calls[:, ARRIVAL : ARRIVAL + 2].astype(np.int64) - calls[:, _PLANNED]
    is_predicted = calls[:, FLAGS, None] & _PREDICTED != 0
    return np.where(is_predicted | (delays != 0), delays, ABSENT)
