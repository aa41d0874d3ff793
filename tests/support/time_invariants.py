"""What must hold for the times under any message, stated from the plan and the message alone.

Nothing here works out an estimate. A run's events are numbered as in plain_live_times.py.
"""

from itertools import pairwise
from typing import NamedTuple

from tests.support.plain_journeys import moment
from tests.support.plain_live_times import events_of, given_times, riding


class Stated(NamedTuple):
    """What an update says of a run, where it leaves no doubt of the calls."""

    stop_updates: dict  # by position
    given: dict  # times by event


def stated(plan, run, update):
    """None if some stop update might mean several calls."""
    stations, sequences = [plan.station[call.stop] for call in run.planned], plan.sequences(run.trip)
    stop_updates = {}
    for stop in update.get("stop_time_update", []):
        station = plan.station.get(stop.get("stop_id"), stop.get("stop_id"))
        there = [at for at, other in enumerate(stations) if station in (None, other)]
        numbered = [at for at in there if sequences[at] == stop.get("stop_sequence")]
        positions = numbered or [at for at in there if station and at > max(stop_updates, default=-1)]
        if len(positions) > 1:
            return None
        stop_updates |= dict.fromkeys(positions, stop)
    given = {
        2 * at + event: time
        for at, stop in stop_updates.items()
        for event, time in given_times(stop, run.planned[at]).items()
    }
    return Stated(stop_updates, given)


def shown_times(run, view):
    """By event. A run's view leaves out the places that the train only passes."""
    plan, times = events_of(run.planned), {}
    served = [at for at, call in enumerate(run.planned) if call.boards or call.alights]
    for position, call in zip(served, view["stops"], strict=True):
        assert [moment(call["planned_arrival"]), moment(call["planned_departure"])] == plan[2 * position :][:2]
        times |= {2 * position: moment(call["arrival"]), 2 * position + 1: moment(call["departure"])}
    return times


def check_given_times(given, shown):
    """Each is shown as given, unless it contradicts another. Returns how many were checked."""
    sound = [
        event
        for event, time in given.items()
        if event in shown and all((other - event) * (given[other] - time) >= 0 for other in given)
    ]
    assert {event: shown[event] for event in sound} == {event: given[event] for event in sound}
    return len(sound)


def check_hops(run, given, shown):
    """None is quicker than planned, unless the next given time comes too soon after an earlier one."""
    plan = events_of(run.planned)
    for start, end in pairwise(sorted(shown)):
        assert shown[start] <= shown[end]
        if shown[end] - shown[start] < riding(plan, start, end):
            last = min((event for event in given if event >= end), default=end)
            assert any(
                given[later] - given[earlier] < riding(plan, earlier, later)
                for later in given
                for earlier in given
                if start < later <= last and earlier < min(later, end)
            )


def check_continuation(first, first_shown, second, second_shown):
    """The second run leaves only when the first has arrived, allowing for the places that it only passes."""
    if first_shown and second_shown:
        arrival, departure = max(first_shown) - 1, min(second_shown) + 1
        way = riding(events_of(first.planned), arrival, 2 * len(first.planned) - 1)
        way += riding(events_of(second.planned), 0, departure)
        assert first_shown[arrival] + way <= second_shown[departure]


def onward_runs(plan, runs, run):
    """Those that a run is planned to go on as. `runs` has them by key."""
    keys = [(trip, zero + plan.calls(trip)[0].departure) for trip, zero in plan.goes_on_as(run.trip, run.zero)]
    return [runs[key] for key in keys if key in runs]
