"""What an update to one run says of its copies."""

from collections.abc import Mapping

from solver.timetables.model.copies import Overlap
from solver.timetables.model.copy_index import copies_of
from solver.timetables.model.live_runs import LiveRun, Relation, RunName
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.timing import Run
from solver.timetables.realtime.times import NO_DATA, Report, apply_delays, as_planned


def updated_copies(model: TimetableModel, named: LiveRun, known: Mapping[RunName, LiveRun]) -> list[LiveRun]:
    """A copy that goes farther keeps what is `known` of its other calls. Raises IgnoredError."""
    if named.is_extra:
        return []
    run = Run(named.trip, named.day, named.shift)
    updated = {run: named}
    for copy in copies_of(model, run):
        original, live = updated[copy.of], as_planned(model, copy.run, Relation.UPDATED)
        live.updated_as = named.name
        updated[copy.run] = live
        if named.is_cancelled:
            live.relation = named.relation
        elif named.relation is Relation.REPLACED:
            _give_way(live, copy.overlap)
        else:
            _follow(model, live, original, copy.overlap, known.get(live.name))
    return list(updated.values())[1:]


def _give_way(live: LiveRun, overlap: Overlap) -> None:
    """The replacement serves the stretch that they share."""
    shared = [position for _, position in overlap.positions]
    if overlap.has_all:
        live.relation = Relation.DELETED
        return
    for position in shared[:-1]:
        live.boards[position] = False
    for position in shared[1:]:
        live.alights[position] = False


def _follow(model: TimetableModel, live: LiveRun, original: LiveRun, overlap: Overlap, before: LiveRun | None) -> None:
    reports = {}
    if before is not None and before.relation is Relation.UPDATED:
        reports = {at: report for at, report in enumerate(_reports(model, before)) if report != NO_DATA}
        live.skipped = before.skipped - {position for _, position in overlap.positions}
        live.shown_stops = before.shown_stops.copy()
    given = _reports(model, original)
    for source, position in overlap.positions:
        reports[position] = given[source]
        if source in original.skipped:
            live.skipped.add(position)
        platform = original.shown_stops[source]
        is_moved = platform != original.stops[source]
        if is_moved and model.station_of_stop[platform] == model.station_of_stop[live.stops[position]]:
            live.shown_stops[position] = platform
    apply_delays(live, reports, None)


def _reports(model: TimetableModel, run: LiveRun) -> list[Report]:
    """By position, what would give a run these times."""
    first = model.first_call.item(run.trip)
    reports: list[Report] = []
    for at, (arrival, departure) in enumerate(zip(run.arrivals, run.departures, strict=True)):
        arrival_delay = None if at in run.unpredicted_arrivals else arrival - model.calls.arrival.item(first + at)
        if arrival_delay is None and at in run.unpredicted_departures:
            reports.append(NO_DATA)
        else:
            reports.append((arrival_delay, departure - model.calls.departure.item(first + at), arrival_delay is None))
    return reports
