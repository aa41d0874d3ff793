"""Journeys for a traveller who is under way: aboard a train, or just off one.

The search starts at the exits, so getting off takes the time to change, under the rules of that train.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.runtime.errors import InputError
from solver.timetables.model.live import NO_LIVE, Live
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.timing import Run
from solver.timetables.network.network import Network
from solver.timetables.network.nodes import FORBIDDEN
from solver.timetables.options import JourneyOptions
from solver.timetables.queries.ends import End
from solver.timetables.queries.journey_plans import JourneyPlan, Planner, unpaged
from solver.timetables.queries.resolving import Resolved, for_query, most_rides, resolve_at, time_or_now
from solver.timetables.queries.run_calls import stops_of
from solver.timetables.queries.runs import find_run
from solver.timetables.queries.trains import Trains
from solver.timetables.routing.raptor.itineraries import (
    Itinerary,
    Part,
    Ride,
    Step,
    arrival_of,
    call_of,
    departure_of,
)
from solver.timetables.routing.raptor.router import Router
from solver.timetables.routing.raptor.search import Start


class _WayOff(NamedTuple):
    start: Start
    ride: Ride


def plan_from_run(model: TimetableModel, end: End, options: JourneyOptions, live: Live) -> JourneyPlan:
    if refused := [f"`{name}`" for name in ("arrive_by", "count", "cursor") if getattr(options, name) is not None]:
        raise InputError(f"`from_run` gives the best ways on from one train. Leave out {' and '.join(refused)}.")
    live = NO_LIVE if options.live is False else live
    run = find_run(model, options.from_run or "", live)
    if run.is_cancelled:
        raise InputError("The train of `from_run` is cancelled. Give a station to start from.")
    leaves = Trains(model, live, None, local_times=False).departure(run, 0)
    time = time_or_now(model, options, "depart_at", _end_at(model, run, 0).station, otherwise=leaves)
    plan = plan_aboard(resolve_at(model, for_query(options), live, max(time, leaves)), options, run, end)
    if plan is None:
        raise InputError("The train of `from_run` has made its last stop by then. Give a station to start from.")
    return plan


def plan_aboard(asked: Resolved[JourneyOptions], given: JourneyOptions, run: Run, end: End) -> JourneyPlan | None:
    """From aboard a run at `asked.time`. None if it lets nobody off from then on."""
    model, time = asked.model, asked.time
    boarded = last_stop_left(model, run, time)
    leaves = Trains(model, asked.live, None, local_times=False).departure(run, boarded)
    span = max(min(time, leaves), time - model.timing.longest_duration), time + asked.reach
    planner = Planner(asked, given, _end_at(model, run, boarded), end, span, aboard_at=time)
    network = planner.network
    if (index := network.runs.index_of(run)) is None or network.runs.run(index).is_cancelled:
        raise InputError("The filters rule out the train of `from_run`. Leave out those that it does not meet.")
    ways_off = sorted(_ways_off(planner.router, index, boarded, time, span[1]))
    if not ways_off and arrival_of(network, Part(index, 0, network.runs.length.item(index) - 1)) <= span[1]:
        return None
    stop = stops_of(model, run).item(boarded)
    starts = [way.start for way in ways_off]
    found = planner.router.onward(starts, span[1], most_rides(asked.options) - 1) if starts else []
    itineraries = [  # each with a ride of its own, since its transfers may still be moved
        Itinerary(leaves, on.arrival, [[*ways_off[way].ride], *on.rides], [Step(stop, stop, 0), *on.steps], "aboard")
        for way, on in found
    ]
    return planner.plan(unpaged(itineraries, asked.options))


def plan_from_change(
    asked: Resolved[JourneyOptions],
    given: JourneyOptions,
    came_by: Run,
    left: int,
    ready: tuple[int, int] | None,
    end: End,
) -> JourneyPlan:
    """For one who got off a run at that position, and has stayed there until `asked.time`.

    The time since then counts towards the change. `ready` is a station where the traveller can take any train,
    and from when. By default it is that one, once the longest change there is made.
    """
    model, time = asked.model, asked.time
    start = _end_at(model, came_by, left)
    arrived = Trains(model, asked.live, None, local_times=False).arrival(came_by, left)
    span = max(arrived, time - model.timing.longest_duration), time + asked.reach
    planner = Planner(asked, given, start, end, span)
    network, stop = planner.network, stops_of(model, came_by).item(left)
    index = network.runs.index_of(came_by)
    node = stop if index is None else network.calls.exit.item(call_of(network, index, left))
    node = stop if node == FORBIDDEN else node
    station, ready_at = ready or (start.station, arrived + _longest_change(model, network, node, start.station))
    starts = [Start(0, time, node), Start(0, max(time, ready_at), network.footpaths.exit_count + station)]
    found = planner.router.onward(starts, span[1], most_rides(asked.options))
    return planner.plan(unpaged([_leaving_last(model, network, on) for _, on in found], asked.options))


def last_stop_left(model: TimetableModel, run: Run, time: int) -> int:
    """Its position. It is the first before the run leaves, and never the last."""
    trains = Trains(model, NO_LIVE, None, local_times=False)
    stops = trains.stops(run, 0, trains.call_count(run) - 1)
    return max((position for position in stops if trains.departure(run, position) < time), default=0)


def _end_at(model: TimetableModel, run: Run, position: int) -> End:
    station = model.station_of_stop.item(stops_of(model, run).item(position))
    return End([station], station)


def _ways_off(router: Router, run: int, boarded: int, time: int, deadline: int) -> Iterator[_WayOff]:
    """Each stop that the train has yet to leave, also under the ids that it goes on as."""
    network = router.network
    before_each: list[tuple[Ride, int, int]] = [([], run, boarded)]
    seen: set[int] = set()
    for before, run, boarded in before_each:
        last = network.runs.length.item(run) - 1
        for left in range(boarded + 1, last + 1):
            ride = [*before, Part(run, boarded, left)]
            node, arrives = network.calls.exit.item(call_of(network, run, left)), arrival_of(network, ride[-1])
            is_ahead = max(arrives, departure_of(network, Part(run, left, left))) >= time
            if node != FORBIDDEN and is_ahead and arrives <= deadline:
                stage = router.vias_passed(Itinerary(time, arrives, [ride], []))
                yield _WayOff(Start(stage, max(arrives, time), node), ride)
        whole = Part(run, boarded, last)
        if arrival_of(network, whole) <= deadline:
            onward = set(network.in_seat_transfers.after(run)) - seen
            before_each += [([*before, whole], other, 0) for other in sorted(onward)]
            seen |= onward


def _longest_change(model: TimetableModel, network: Network, node: int, station: int) -> int:
    footpaths = network.station_footpaths
    own = slice(footpaths.first.item(node), footpaths.first.item(node + 1))
    within = model.station_of_stop[footpaths.to_stop[own]] == station
    return int(np.max(footpaths.delay[own][within], initial=0))


def _leaving_last(model: TimetableModel, network: Network, itinerary: Itinerary) -> Itinerary:
    """As late as its first ride allows. The rest of a change within the station is no part of it."""
    if not itinerary.rides:
        return itinerary
    first, *later = itinerary.steps
    if model.station_of_stop[first.from_stop] == model.station_of_stop[first.to_stop]:
        first = Step(first.to_stop, first.to_stop, 0)
    departure = departure_of(network, itinerary.rides[0][0]) - first.seconds
    origin = network.footpaths.exit_count + model.station_of_stop.item(first.from_stop)
    entry = network.calls.entry.item(call_of(network, *itinerary.rides[0][0][:2]))
    is_open_to_all = network.footpaths.quickest(origin, entry) is not None
    return Itinerary(
        departure, itinerary.arrival, itinerary.rides, [first, *later], "origin" if is_open_to_all else "change"
    )
