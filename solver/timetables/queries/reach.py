"""How long it takes from one place to every station, or from every station to it, and with how many rides."""

from typing import NamedTuple

import numpy as np

from solver.kernels.arrays import Int64s
from solver.runtime.errors import InputError
from solver.timetables.model.live import Live
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.options import TravelOptions
from solver.timetables.queries.ends import End, network_between
from solver.timetables.queries.resolving import for_query, most_rides, query_time, resolve
from solver.timetables.routing.raptor.labels import NEVER
from solver.timetables.routing.raptor.router import Router

MOST_RIDES = 50
"""Counting the rides takes a search for each number of them."""


class Reach(NamedTuple):
    time: int
    # By station that is reached, the nearest in time first. The place's own are among them.
    stations: Int64s
    seconds: Int64s
    rides: Int64s  # the fewest with which it takes no longer


def find_reach(model: TimetableModel, place: End, options: TravelOptions, live: Live, inwards: bool) -> Reach:
    """With `inwards`, `depart_at` is the time by which to arrive at the place, and the seconds count back from it."""
    time = query_time(model, options.depart_at)
    asked = resolve(model, for_query(options), live, time, at_station=place.station)
    walking = asked.walking(asked.options.access_radius)
    if inwards:
        network = asked.network(asked.time - asked.reach, asked.time)
        network = network_between(model, network, walking, None, place.point).reversed()
    else:
        network = asked.network(asked.time, asked.time + asked.reach)
        network = network_between(model, network, walking, place.point, None)
    router, start = Router(network, place.places, []), -asked.time if inwards else asked.time

    best = router.arrivals(start, start + asked.reach, most_rides(asked.options))
    rides = np.zeros(len(best), np.int64)
    for allowed in range(MOST_RIDES + 1):
        is_slower = router.arrivals(start, start + asked.reach, allowed) > best
        if not is_slower.any():
            break
        rides += is_slower
    else:
        raise InputError(f"Some of these journeys have more than {MOST_RIDES} rides. Limit the number of changes.")
    reached = np.flatnonzero(best != NEVER)
    stations = reached[np.argsort(best[reached], kind="stable")]
    return Reach(asked.time, stations, best[stations] - start, rides[stations])
