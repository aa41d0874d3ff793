"""Origins and targets that are not stations, and the footpaths that join them to a network."""

from typing import NamedTuple

import numpy as np

from solver.kernels.arrays import Int32s, Int64s
from solver.kernels.compiled import in_place, inlined
from solver.kernels.ranges import expand_ranges, range_bounds
from solver.timetables.network.footpaths import Footpaths
from solver.timetables.walking.access import Access

NO_STOP = -1
"""In place of a stop, at a point's end of a walk."""

_NODE, _PLACE, _DELAY, _FROM_STOP, _TO_STOP = range(5)


class WholeWalks(NamedTuple):
    """The journeys that are a walk alone."""

    origin: Int64s
    target: Int64s
    delay: Int64s
    from_stop: Int64s
    to_stop: Int64s


NO_WALKS = WholeWalks(*np.empty((len(WholeWalks._fields), 0), np.int64))


class Ends(NamedTuple):
    """None stands for the stations, with their usual walks."""

    origins: Access | None
    targets: Access | None
    whole: WholeWalks = NO_WALKS

    def reversed(self) -> "Ends":
        origin, target, delay, from_stop, to_stop = self.whole
        return Ends(self.targets, self.origins, WholeWalks(target, origin, delay, to_stop, from_stop))


def footpaths_between(footpaths: Footpaths, ends: Ends, exit_stops: Int64s, entry_stops: Int64s) -> Footpaths:
    """A copy of the stations' footpaths, in which `ends` take the place of the stations."""
    origin_count = footpaths.origin_count if ends.origins is None else ends.origins.place_count
    target_count = footpaths.target_count if ends.targets is None else ends.targets.place_count
    added = _added_footpaths(footpaths, ends, exit_stops, entry_stops)
    first = np.empty(footpaths.exit_count + origin_count + 1, np.int32)
    columns = np.empty((4, len(footpaths.place) + added.shape[1]), np.int32)
    first_span = footpaths.entry_count + target_count
    _merge(footpaths, added, ends.origins is None, ends.targets is None, first_span, first, columns)
    place, delay, from_stop, to_stop = (column[: first[-1]] for column in columns)
    longest_delay = max(footpaths.longest_delay, int(added[_DELAY].max(initial=0)))
    return footpaths._replace(
        first=first,
        place=place,
        delay=delay,
        from_stop=from_stop,
        to_stop=to_stop,
        first_span=first_span,
        longest_delay=longest_delay,
    )


def _added_footpaths(footpaths: Footpaths, ends: Ends, exit_stops: Int64s, entry_stops: Int64s) -> Int32s:
    """A column for each, ordered by node and then by delay."""
    origin, target, *rest = ends.whole
    parts = [np.stack([footpaths.exit_count + origin, footpaths.entry_count + target, *rest])]
    if ends.origins is not None:
        origin, entry, delay, stop = _to_nodes(ends.origins, entry_stops)
        parts.append(np.stack([footpaths.exit_count + origin, entry, delay, np.full(len(stop), NO_STOP), stop]))
    if ends.targets is not None:
        target, node, delay, stop = _to_nodes(ends.targets, exit_stops)
        parts.append(np.stack([node, footpaths.entry_count + target, delay, stop, np.full(len(stop), NO_STOP)]))
    added = np.concatenate(parts, axis=1)
    order = np.argsort(added[_NODE] << 32 | added[_DELAY], kind="stable")
    return np.ascontiguousarray(added[:, order], np.int32)


def _to_nodes(access: Access, stop_of_node: Int64s) -> tuple[Int64s, Int64s, Int64s, Int64s]:
    """The place, node, delay and stop of each walk, once for every node of its stop."""
    by_stop = np.argsort(stop_of_node, kind="stable")
    first = range_bounds(np.bincount(stop_of_node))  # every stop has a node
    start, end = first[access.stop], first[access.stop + 1]
    walk = np.repeat(np.arange(len(start)), end - start)
    return access.place[walk], by_stop[expand_ranges(start, end)], access.delay[walk], access.stop[walk]


@in_place
def _merge(
    footpaths: Footpaths,
    added: Int32s,
    keeps_origins: bool,
    keeps_targets: bool,
    first_span: int,
    first: Int32s,
    columns: Int32s,
) -> None:
    """Write each node's footpaths, the kept and the added ones together, quickest first."""
    count = new = 0
    for node in range(len(first) - 1):
        first[node] = count
        is_exit = node < footpaths.exit_count
        old = end = 0
        if is_exit or keeps_origins:
            old, end = footpaths.first[node], footpaths.first[node + 1]
        while True:
            has_new = new < added.shape[1] and added[_NODE, new] == node
            if has_new and (old == end or added[_DELAY, new] < footpaths.delay[old]):
                for column in range(4):
                    columns[column, count] = added[_PLACE + column, new]
                new += 1
                count += 1
            elif old < end:
                count = _keep(footpaths, old, is_exit and keeps_targets, first_span, columns, count)
                old += 1
            else:
                break
    first[len(first) - 1] = count


@inlined
def _keep(
    footpaths: Footpaths, footpath: int, may_end_journey: bool, first_span: int, columns: Int32s, count: int
) -> int:
    """Copy a footpath, unless it leads to a station that is no longer its target. Returns the new count."""
    place = footpaths.place[footpath]
    if place >= footpaths.first_span:
        place += first_span - footpaths.first_span
    elif place >= footpaths.entry_count and not may_end_journey:
        return count
    columns[0, count], columns[1, count] = place, footpaths.delay[footpath]
    columns[2, count], columns[3, count] = footpaths.from_stop[footpath], footpaths.to_stop[footpath]
    return count + 1
