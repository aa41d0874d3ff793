"""A planned run's times under what was reported of some of its calls. docs/live.md has the rules."""

from solver.timetables.model.clocks import DAY
from solver.timetables.model.live_runs import LiveRun, Relation
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.timing import Run
from solver.timetables.realtime.faults import IgnoredError

FARTHEST_MOVE = DAY // 2
_LATEST_OFFSET = 2**31 - 1  # a network holds a call's times in 32 bits


Report = tuple[int | None, int | None, bool]
"""What is known of one call: the seconds by which its arrival and departure are late, and whether it has NO_DATA."""
NOTHING_NEW: Report = None, None, False
NO_DATA: Report = None, None, True


def as_planned(model: TimetableModel, run: Run, relation: Relation) -> LiveRun:
    """A live run that does not differ from the plan yet."""
    calls = model.calls
    own = slice(model.first_call.item(run.trip), model.first_call.item(run.trip + 1))
    trip_ids, _, _, routes = model.trip_labels
    trip_id = trip_ids[run.trip]
    stops = calls.stop[own].tolist()
    return LiveRun(
        name=tuple(model.timing.name_run(run, trip_id)),
        relation=relation,
        trip=run.trip,
        trip_id=trip_id,
        route=routes[run.trip],
        day=run.day,
        shift=run.shift,
        stops=stops,
        shown_stops=stops.copy(),
        arrivals=calls.arrival[own].tolist(),
        departures=calls.departure[own].tolist(),
        boards=calls.boards[own].tolist(),
        alights=calls.alights[own].tolist(),
        skipped=set(),
        unpredicted_arrivals=set(range(len(stops))),
        unpredicted_departures=set(range(len(stops))),
    )


def apply_delays(run: LiveRun, reports: dict[int, Report], trip_delay: int | None) -> None:
    """Move the times of a run that is still as planned. `reports` is by position."""
    planned_arrivals, planned_departures = run.arrivals.copy(), run.departures.copy()
    _carry_delays(run, reports, trip_delay)
    _hasten_earlier_calls(run, reports, planned_arrivals, planned_departures)
    raise_to_order(run.arrivals, run.departures)
    moves = [expected - planned for expected, planned in zip(run.departures, planned_departures, strict=True)]
    if min(moves) < -FARTHEST_MOVE or max(moves) > FARTHEST_MOVE or run.departures[-1] > _LATEST_OFFSET:
        raise IgnoredError("moved-too-far")
    run.arrivals[0] = max(run.arrivals[0], planned_arrivals[0] - FARTHEST_MOVE)  # nothing else bounds it
    run.unpredicted_arrivals = {at for at in run.unpredicted_arrivals if run.arrivals[at] == planned_arrivals[at]}
    run.unpredicted_departures = {at for at in run.unpredicted_departures if moves[at] == 0}


def raise_to_order(arrivals: list[int], departures: list[int]) -> None:
    """Raise each time to the one before it."""
    latest = arrivals[0]
    for position, arrival in enumerate(arrivals):
        if arrival < latest:
            arrivals[position] = arrival = latest
        latest = departures[position]
        if latest < arrival:
            departures[position] = latest = arrival


def _carry_delays(run: LiveRun, reports: dict[int, Report], trip_delay: int | None) -> None:
    arrivals, departures = run.arrivals, run.departures
    run.unpredicted_arrivals, run.unpredicted_departures = set(), set()
    carried = trip_delay  # None counts as 0, but is no prediction
    for position in range(len(arrivals)):
        arrival_delay, departure_delay, has_no_data = reports.get(position, NOTHING_NEW)
        if has_no_data:
            carried = None
        if departure_delay is None:
            departure_delay = carried if arrival_delay is None else arrival_delay
        if departure_delay is None:
            run.unpredicted_departures.add(position)
        else:
            departures[position] += departure_delay
        if arrival_delay is not None:
            arrivals[position] += arrival_delay
        else:
            arrivals[position] = min(arrivals[position] + (carried or 0), departures[position])
            if carried is None:
                run.unpredicted_arrivals.add(position)
        carried = departure_delay


def _hasten_earlier_calls(
    run: LiveRun, reports: dict[int, Report], planned_arrivals: list[int], planned_departures: list[int]
) -> None:
    """A train that is first reported before it would have left the call before was early there too."""
    for position in sorted(reports):
        arrival_delay, departure_delay, _ = reports[position]
        if arrival_delay is not None:
            delay, time = arrival_delay, run.arrivals[position]
        elif departure_delay is not None:
            delay, time = departure_delay, run.departures[position]
        else:
            continue
        if position > 0 and time < run.departures[position - 1]:
            run.arrivals[:position] = [planned + delay for planned in planned_arrivals[:position]]
            run.departures[:position] = [planned + delay for planned in planned_departures[:position]]
        return
