"""Several sources as one version of the live data. docs/live-rules.md has the order in which they count."""

import heapq
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cache, partial

from solver.runtime.cancellation import checkpoint
from solver.runtime.errors import Notice
from solver.timetables.model.continuations import continuations_from
from solver.timetables.model.live import Amendment, Live, LiveSource
from solver.timetables.model.live_runs import (
    DEPARTURE_PREDICTED,
    EXTRA,
    FLAGS,
    SKIPPED,
    LiveRun,
    Relation,
    RunKey,
    lay_over,
)
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.timing import Run
from solver.timetables.realtime.copies import UpdatedRuns
from solver.timetables.realtime.faults import IgnoredError
from solver.timetables.realtime.plain_updates import amended
from solver.timetables.realtime.planned import as_planned, changeable
from solver.timetables.realtime.times import given_of, predict


def combine(
    model: TimetableModel, version: str | None, sources: Mapping[str, LiveSource], warnings: Sequence[Notice] = ()
) -> Live:
    in_order = [sources[name] for name in sorted(sources)]
    updated = UpdatedRuns(model)
    for source in in_order:
        lay_over(updated.runs, source.runs.values())
    _drop_added_twins(updated.runs)
    for source in in_order:
        _modify(updated, source.modified)
    for source in in_order:
        _amend(model, updated, source.amendments)
    _pass_delays_on(model, updated)
    return Live(version, sources, warnings, updated.runs)


def _drop_added_twins(runs: dict[RunKey, LiveRun]) -> None:
    """Publishers send a duplicated trip once more as an added one, for consumers that know only those."""
    extra = [run for run in runs.values() if run.relation is not Relation.UPDATED]
    duplicated = {(run.own_id, run.day) for run in extra if run.relation is Relation.DUPLICATED}
    for run in extra:
        is_twin = (run.own_id, run.day) in duplicated or (run.own_id, run.day - 1) in duplicated
        if run.relation is Relation.ADDED and is_twin:
            del runs[run.key]


def _modify(updated: UpdatedRuns, modified: Iterable[LiveRun]) -> None:
    for run in modified:
        checkpoint()
        known = updated.runs.get(run.key)
        if known is not None and (known.is_cancelled or not known.has_planned_calls):
            continue
        if known is not None:
            skipped, run = run.calls[:, FLAGS] & SKIPPED, changeable(known)
            run.calls[:, FLAGS] |= skipped
        with suppress(IgnoredError):
            updated.add(run)


def _amend(model: TimetableModel, updated: UpdatedRuns, amendments: Iterable[Amendment]) -> None:
    for amendment in amendments:
        checkpoint()
        known = updated.runs.get(amendment.key)
        if known is None and amendment.key[0] != EXTRA:
            known = as_planned(model, Run(*amendment.key))  # type: ignore[arg-type]
        if known is not None and not known.is_cancelled:
            with suppress(IgnoredError):  # it fitted the plan, but not what another source has made of the run
                updated.add(amended(model, known, amendment))


def _pass_delays_on(model: TimetableModel, updated: UpdatedRuns) -> None:
    """A run whose departure nothing predicts leaves when the last train that goes on as it has arrived."""
    after = cache(partial(continuations_from, model))
    waiting: list[tuple[int, int, Run]] = []  # its planned departure, and the negated arrival that it waits for

    def hold_back_those_after(run: LiveRun) -> None:
        for following in after(run.day).after.get(run.trip, ()):
            planned = following.shift + model.calls.departure.item(model.first_call.item(following.trip))
            if run.ends > planned:
                heapq.heappush(waiting, (planned, -run.ends, following))

    for run in updated.runs.values():
        if run.relation is Relation.UPDATED and not run.is_cancelled:
            hold_back_those_after(run)
    while waiting:
        checkpoint()
        planned, arrival, following = heapq.heappop(waiting)
        known = updated.runs.get(following[:3]) or as_planned(model, following)
        is_predicted = known.calls.item(0, FLAGS) & DEPARTURE_PREDICTED
        if is_predicted or known.is_cancelled or known.relation is not Relation.UPDATED or known.begins >= -arrival:
            continue
        late = changeable(known)
        with suppress(IgnoredError):
            predict(late.calls, given_of(late.calls), -arrival - planned)
            updated.add(late)
            hold_back_those_after(late)
