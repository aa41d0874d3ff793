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
from solver.timetables.realtime.copies import lay_over_copies_too
from solver.timetables.realtime.faults import IgnoredError
from solver.timetables.realtime.plain_updates import amended
from solver.timetables.realtime.planned import as_planned, changeable
from solver.timetables.realtime.times import given_of, predict

Runs = dict[RunKey, LiveRun]


def combine(
    model: TimetableModel, version: str | None, sources: Mapping[str, LiveSource], warnings: Sequence[Notice] = ()
) -> Live:
    in_order = [sources[name] for name in sorted(sources)]
    runs: Runs = {}
    for source in in_order:
        lay_over(runs, source.runs.values())
    _drop_added_twins(runs)
    for source in in_order:
        _modify(model, runs, source.modified)
    for source in in_order:
        _amend(model, runs, source.amendments)
    _pass_delays_on(model, runs)
    return Live(version, sources, warnings, runs)


def _drop_added_twins(runs: Runs) -> None:
    """Publishers send a duplicated trip once more as an added one, for consumers that know only those."""
    extra = [run for run in runs.values() if run.relation is not Relation.UPDATED]
    duplicated = {(run.own_id, run.day) for run in extra if run.relation is Relation.DUPLICATED}
    for run in extra:
        is_twin = (run.own_id, run.day) in duplicated or (run.own_id, run.day - 1) in duplicated
        if run.relation is Relation.ADDED and is_twin:
            del runs[run.key]


def _modify(model: TimetableModel, runs: Runs, modified: Iterable[LiveRun]) -> None:
    for run in modified:
        checkpoint()
        known = runs.get(run.key)
        if known is not None and (known.is_cancelled or not known.has_planned_calls):
            continue
        if known is not None:
            skipped, run = run.calls[:, FLAGS] & SKIPPED, changeable(known)
            run.calls[:, FLAGS] |= skipped
        with suppress(IgnoredError):
            lay_over_copies_too(model, runs, run)


def _amend(model: TimetableModel, runs: Runs, amendments: Iterable[Amendment]) -> None:
    for amendment in amendments:
        checkpoint()
        known = runs.get(amendment.key)
        if known is None and amendment.key[0] != EXTRA:
            known = as_planned(model, Run(*amendment.key))  # type: ignore[arg-type]
        if known is not None and not known.is_cancelled:
            with suppress(IgnoredError):  # it fitted the plan, but not what another source has made of the run
                lay_over_copies_too(model, runs, amended(model, known, amendment))


def _pass_delays_on(model: TimetableModel, runs: Runs) -> None:
    """A run whose departure nothing predicts leaves when the last train that goes on as it has arrived."""
    after = cache(partial(continuations_from, model))
    waiting: list[tuple[int, int, Run]] = []  # its planned departure, and the negated arrival that it waits for

    def hold_back_those_after(run: LiveRun) -> None:
        for following in after(run.day).after.get(run.trip, ()):
            planned = following.shift + model.calls.departure.item(model.first_call.item(following.trip))
            if run.ends > planned:
                heapq.heappush(waiting, (planned, -run.ends, following))

    for run in runs.values():
        if run.relation is Relation.UPDATED and not run.is_cancelled:
            hold_back_those_after(run)
    while waiting:
        checkpoint()
        planned, arrival, following = heapq.heappop(waiting)
        known = runs.get(following[:3]) or as_planned(model, following)
        is_predicted = known.calls.item(0, FLAGS) & DEPARTURE_PREDICTED
        if is_predicted or known.is_cancelled or known.relation is not Relation.UPDATED or known.begins >= -arrival:
            continue
        late = changeable(known)
        with suppress(IgnoredError):
            predict(late.calls, given_of(late.calls), -arrival - planned)
            lay_over_copies_too(model, runs, late)
            hold_back_those_after(late)
