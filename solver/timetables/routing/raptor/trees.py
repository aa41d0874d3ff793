"""One journey from an origin to every target, read from the labels of one search.

Each arrives first, with the fewest rides. The search says which run brings a traveller to an exit soonest. Of all the
ways to catch that run, a tree takes the one with the least walking, and then with the least time aboard.
"""

from typing import NamedTuple

import numpy as np

from solver.kernels.arrays import Int32s, Int64s
from solver.kernels.compiled import in_place, inlined, kernel, unsigned
from solver.timetables.network.calls import Calls
from solver.timetables.network.footpaths import Footpaths, entries_of
from solver.timetables.network.network import Network
from solver.timetables.network.nodes import FORBIDDEN
from solver.timetables.network.patterns import RUN, Patterns, RunCalls
from solver.timetables.routing.raptor.labels import (
    BOARDED,
    IN_SEAT,
    LEFT,
    NEVER,
    NODE,
    NONE,
    ONTO_ROW,
    PARENT,
    RIDDEN,
    TIME,
    TRANSFER_BEFORE,
    Findings,
)
from solver.timetables.routing.raptor.router import Router
from solver.timetables.walking.access import Egress

# The columns of a way, which leads to a label or to a target: when it arrives, the label before, its rides, and its
# seconds on foot and aboard. That of a label also has the position of boarding, and the seconds of the step there.
ARRIVAL, BEFORE, RIDES, WALKED, ABOARD, POSITION, STEP = range(7)
# The columns of a part, which is one run's share of a label's ride.
PART_LABEL, PART_RUN, PART_BOARDED, PART_LEFT = range(4)


class Tree(NamedTuple):
    labels: Int64s
    in_seat: Int64s
    ways: Int64s  # by label
    finishes: Int64s  # by target, the way with a ride. Its ARRIVAL is NEVER if there is none.
    on_foot: Int64s  # by target, the seconds of a walk alone, or NEVER


class _Map(NamedTuple):
    calls: Calls
    runs: RunCalls
    footpaths: Footpaths
    entering: Footpaths  # those of the reversed network, which lead from an entry back to the exits
    station_of_stop: Int64s
    settles_ties: bool


class Trees:
    """With `egress`, the network's targets are its stops, and those of a tree are its points.

    Without `settles_ties`, each run is boarded where the search did, which is quicker to read.
    """

    def __init__(self, network: Network, station_of_stop: Int64s, egress: Egress | None, settles_ties: bool) -> None:
        self._network, self._egress = network, egress
        self._router = Router(network, [], [])
        entering = network.reversed().station_footpaths
        self._map = _Map(
            network.calls, RunCalls.of(network.runs), network.footpaths, entering, station_of_stop, settles_ties
        )

    def grow(self, origin: int, start: int, deadline: int, most_rides: int) -> Tree:
        labels, in_seat, findings = self._router.labels(origin, start, deadline, most_rides)
        ways, finishes, on_foot = _grow(self._map, labels, findings)
        if self._egress is not None:
            finishes = _walk_on(self._egress, finishes)
            on_foot = np.full(len(finishes), NEVER)
        return Tree(labels, in_seat, ways, finishes, on_foot)

    def ridden(self, tree: Tree, travellers: Int64s) -> tuple[Int64s, Int64s]:
        """For these travellers by target: those by label, and the parts that any of them ride, last part first."""
        return _ridden(self._network.patterns, self._map.runs, tree, travellers)


@kernel
def _grow(net: _Map, labels: Int64s, findings: Findings) -> tuple[Int64s, Int64s, Int64s]:
    ways = np.zeros((len(labels), STEP + 1), np.int64)
    opening = np.full(net.footpaths.entry_count, NONE, np.int32)
    latest = np.full((net.footpaths.exit_count, 2), NEVER, np.int64)  # by exit, the time and label of the rounds before
    scans = np.empty((len(net.runs.shift), _SCAN_COLUMNS), np.int64)
    scan_rides = np.zeros(len(net.runs.shift), np.int32)
    finishes = np.empty((net.footpaths.first_span - net.footpaths.entry_count, ABOARD + 1), np.int64)
    on_foot = np.full(len(finishes), NEVER, np.int64)
    _open(net.footpaths, labels[0, NODE], opening, on_foot)
    _choose_boardings(net, labels, findings, opening, latest, scans, scan_rides, ways)
    _finish(net, labels, findings, ways, finishes)
    return ways, finishes, on_foot


@in_place
def _open(footpaths: Footpaths, origin: int, opening: Int32s, on_foot: Int64s) -> None:
    """By entry, the quickest footpath from the origin."""
    for footpath in range(footpaths.first[origin + 1] - 1, footpaths.first[origin] - 1, -1):
        place = footpaths.place[footpath]
        if footpaths.entry_count <= place < footpaths.first_span:
            on_foot[place - footpaths.entry_count] = footpaths.delay[footpath]
        first, end = entries_of(footpaths, place)
        for entry in range(first, end):
            opening[entry] = footpath


@inlined
def _walked(net: _Map, footpaths: Footpaths, footpath: int) -> int:
    """As in a journey's legs, a step within a station is no walk."""
    one, other = footpaths.from_stop[footpath], footpaths.to_stop[footpath]
    is_within = min(one, other) >= 0 and net.station_of_stop[one] == net.station_of_stop[other]
    return 0 if is_within else int(footpaths.delay[footpath])


# A run's scan is the best way to catch it so far, with ABOARD counted as if it were left at time 0, and then the
# positions that have been looked at.
_SCAN_START, _SCAN_END, _SCAN_COLUMNS = STEP + 1, STEP + 2, STEP + 3


@in_place
def _choose_boardings(
    net: _Map, labels: Int64s, findings: Findings, opening: Int32s, latest: Int64s, scans: Int64s,
    scan_rides: Int32s, ways: Int64s,
) -> None:  # fmt: skip
    ways[0, ARRIVAL] = labels[0, TIME]
    unlisted = 1
    for label in range(1, len(labels)):
        rides = ways[labels[label, PARENT], RIDES] + 1
        while unlisted < label and ways[unlisted, RIDES] < rides:  # a round begins
            latest[labels[unlisted, NODE], 0], latest[labels[unlisted, NODE], 1] = labels[unlisted, TIME], unlisted
            unlisted += 1
        run, start = labels[label, RIDDEN], labels[label, BOARDED]
        end = labels[label, LEFT] if labels[label, IN_SEAT] == NONE else net.runs.length[run] - 1
        end = end if net.settles_ties else start + 1
        scan = scans[run]
        if scan_rides[run] != rides or scan[_SCAN_START] != start or scan[_SCAN_END] > end:
            scan_rides[run], scan[WALKED], scan[_SCAN_START], scan[_SCAN_END] = rides, NEVER, start, start
        for position in range(scan[_SCAN_END], end):
            call = net.runs.first_call[run] + position
            entry, leaves = net.calls.entry[call], net.runs.shift[run] + net.calls.departure[call]
            if entry != FORBIDDEN and findings.entry_rides[entry] < rides and findings.reached[entry] <= leaves:
                _try_boarding(net, ways, opening, latest, rides, entry, leaves, position, scan)
        scan[_SCAN_END] = end
        for column in range(STEP + 1):
            ways[label, column] = scan[column]
        ways[label, ARRIVAL], ways[label, RIDES] = labels[label, TIME], rides
        ways[label, ABOARD] += labels[label, TIME]


@inlined
def _try_boarding(
    net: _Map,
    ways: Int64s,
    opening: Int32s,
    latest: Int64s,
    rides: int,
    entry: int,
    leaves: int,
    position: int,
    scan: Int64s,
) -> None:
    if rides == 1:
        if opening[entry] != NONE:
            _try_step(net, net.footpaths, opening[entry], ways, 0, leaves, position, scan)
    else:
        entering = net.entering
        for footpath in range(unsigned(entering.first[entry]), unsigned(entering.first[entry + 1])):
            place, by = unsigned(entering.place[footpath]), leaves - entering.delay[footpath]
            is_exit = place < entering.entry_count
            if (is_exit & (latest[place * is_exit, 0] <= by)) | (place >= entering.first_span):
                first, end = entries_of(entering, place)
                for node in range(first, end):
                    if latest[node, 0] <= by and ways[latest[node, 1], RIDES] == rides - 1:
                        _try_step(net, entering, footpath, ways, latest[node, 1], leaves, position, scan)


@inlined
def _try_step(
    net: _Map, footpaths: Footpaths, footpath: int, ways: Int64s, before: int, leaves: int, position: int, scan: Int64s
) -> None:
    if ways[before, ARRIVAL] + footpaths.delay[footpath] <= leaves:
        walked, aboard = ways[before, WALKED] + _walked(net, footpaths, footpath), ways[before, ABOARD] - leaves
        if walked < scan[WALKED] or (walked == scan[WALKED] and aboard < scan[ABOARD]):
            scan[BEFORE], scan[WALKED], scan[ABOARD] = before, walked, aboard
            scan[POSITION], scan[STEP] = position, footpaths.delay[footpath]


@in_place
def _finish(net: _Map, labels: Int64s, findings: Findings, ways: Int64s, finishes: Int64s) -> None:
    footpaths = net.footpaths
    for target in range(len(finishes)):
        finishes[target, ARRIVAL] = NEVER
    for label in range(1, len(labels)):
        node, time = unsigned(labels[label, NODE]), labels[label, TIME]
        if time > findings.alighted[node]:
            continue
        for footpath in range(unsigned(footpaths.first[node]), unsigned(footpaths.first[node + 1])):
            place, delay = unsigned(footpaths.place[footpath]), footpaths.delay[footpath]
            is_target = (footpaths.entry_count <= place) & (place < footpaths.first_span)
            if is_target & (time + delay == findings.reached[place]):
                walked = _walked(net, footpaths, footpath)
                _try_finish(ways, label, label, delay, walked, finishes, place - footpaths.entry_count)


@kernel
def _walk_on(egress: Egress, at_stops: Int64s) -> Int64s:
    finishes = np.empty((len(egress.order), ABOARD + 1), np.int64)
    for point in range(len(finishes)):
        finishes[point, ARRIVAL] = NEVER
        for walk in range(egress.first[point], egress.first[point + 1]):
            stop, delay = egress.start[walk], egress.delay[walk]
            if at_stops[stop, ARRIVAL] != NEVER:
                _try_finish(at_stops, stop, at_stops[stop, BEFORE], delay, delay, finishes, point)
    return finishes


@inlined
def _try_finish(ways: Int64s, way: int, label: int, delay: int, walk: int, finishes: Int64s, target: int) -> None:
    arrival = ways[way, ARRIVAL] + delay
    if arrival <= finishes[target, ARRIVAL]:
        offered = arrival, ways[way, RIDES], ways[way, WALKED] + walk, ways[way, ABOARD]
        best = finishes[target, ARRIVAL], finishes[target, RIDES], finishes[target, WALKED], finishes[target, ABOARD]
        if offered < best:
            finishes[target, BEFORE] = label
            finishes[target, ARRIVAL], finishes[target, RIDES] = offered[:2]
            finishes[target, WALKED], finishes[target, ABOARD] = offered[2:]


@kernel
def _ridden(patterns: Patterns, runs: RunCalls, tree: Tree, travellers: Int64s) -> tuple[Int64s, Int64s]:
    labels, in_seat, ways, finishes, _ = tree
    flows = np.zeros(len(labels), np.int64)
    for target in range(len(travellers)):
        if travellers[target]:
            flows[finishes[target, BEFORE]] += travellers[target]
    count = 0
    for label in range(len(labels) - 1, 0, -1):
        flows[ways[label, BEFORE]] += flows[label]
        count += flows[label] > 0
        transfer = labels[label, IN_SEAT] if flows[label] else NONE
        while transfer != NONE:
            count, transfer = count + 1, in_seat[transfer, TRANSFER_BEFORE]
    parts, part = np.empty((count, PART_LEFT + 1), np.int64), 0
    for label in range(1, len(labels)):
        transfer, left = labels[label, IN_SEAT], labels[label, LEFT]
        while flows[label]:
            is_first = transfer == NONE
            run = labels[label, RIDDEN] if is_first else patterns.runs[in_seat[transfer, ONTO_ROW], RUN]
            parts[part, PART_LABEL], parts[part, PART_RUN] = label, run
            parts[part, PART_BOARDED] = ways[label, POSITION] if is_first else 0
            parts[part, PART_LEFT] = runs.length[run] - 1 if left == NONE else left
            part, left = part + 1, NONE
            if is_first:
                break
            transfer = in_seat[transfer, TRANSFER_BEFORE]
    return flows, parts
