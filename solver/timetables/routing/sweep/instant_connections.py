"""Connections of zero seconds, during a sweep.

Within one second they can chain through transfers and in-seat transfers in any order. Each is ridden once, and again
only when someone new can board it. A connection has a set of riders of its own, so nobody is carried back along a trip.
Since a set can grow only 512 times, the work is linear in the connections.
"""

from solver.kernels.arrays import Int32s
from solver.kernels.bitsets import has_any, load, store
from solver.kernels.compiled import in_place, inlined
from solver.timetables.network.events import FROM, INTO
from solver.timetables.network.footpaths import Footpaths
from solver.timetables.network.nodes import FORBIDDEN
from solver.timetables.routing.sweep.parties import NONE, Wheel, alight, follow_footpaths, slot_of
from solver.timetables.routing.sweep.sets import Gains, Sets, admitted, join, note_growth, take_grown

Connections = tuple[int, int]
"""The first of a second's instant events, and the end of them. A connection is two, and is known by the first."""


@in_place
def ride_instant_connections(
    listed: Int32s,
    connections: Connections,
    footpaths: Footpaths,
    sets: Sets,
    wheel: Wheel,
    gains: Gains,
    now: int,
    start: int,
) -> None:
    first = connections[0]
    _ride_each_once(listed, connections, footpaths.first, sets, wheel, now)
    while True:
        if wheel.slots[slot_of(wheel.slots, now)] != NONE:
            follow_footpaths(footpaths, sets, wheel, gains, now, start, first)
        if sets.grown[0] == 0:
            return
        while sets.grown[0]:
            row = take_grown(sets)
            connection = sets.last_connection[row]
            while connection >= first:
                _ride_on(listed, connections, footpaths.first, sets, wheel, connection, row, now)
                connection = sets.connection_before[(connection - first) >> 1]


@inlined
def _ride_each_once(
    listed: Int32s, connections: Connections, first_footpath: Int32s, sets: Sets, wheel: Wheel, now: int
) -> None:
    """Also list the connections by the row that they are boarded from."""
    first, end = connections
    riders = load(sets.ready, listed[first, INTO])
    for connection in range(first, end, 2):
        if connection > first and listed[connection, INTO] != listed[connection - 2, INTO]:
            riders = load(sets.ready, listed[connection, INTO])
        row = listed[connection, FROM]
        if row != FORBIDDEN:
            riders = riders | admitted(sets.barred, sets.ready, listed[connection, INTO], row)
            sets.connection_before[(connection - first) >> 1] = sets.last_connection[row]
            sets.last_connection[row] = connection
        _arrive(listed, connections, first_footpath, sets, wheel, connection, riders, now)


@in_place
def _ride_on(
    listed: Int32s,
    connections: Connections,
    first_footpath: Int32s,
    sets: Sets,
    wheel: Wheel,
    connection: int,
    row: int,
    now: int,
) -> None:
    """Take those in `row` over this connection and its run's next ones, for as long as any of them is new there."""
    first, end = connections
    run = listed[connection, INTO]
    people = admitted(sets.barred, sets.ready, run, row)
    while connection < end and listed[connection, INTO] == run:
        riders = load(sets.riders, (connection - first) >> 1)
        if not has_any(people & ~riders):
            return
        _arrive(listed, connections, first_footpath, sets, wheel, connection, riders | people, now)
        connection += 2


@inlined
def _arrive(
    listed: Int32s,
    connections: Connections,
    first_footpath: Int32s,
    sets: Sets,
    wheel: Wheel,
    connection: int,
    riders: int,
    now: int,
) -> None:
    first, end = connections
    store(sets.riders, (connection - first) >> 1, riders)
    if listed[connection + 1, INTO] != FORBIDDEN:
        alight(sets.ready, first_footpath, wheel, listed[connection + 1, INTO], riders, now)
    run = listed[connection, INTO]
    if connection + 2 == end or listed[connection + 2, INTO] != run:
        join(sets.ready, run, riders)
        note_growth(sets, run, first)
