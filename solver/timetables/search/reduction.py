"""The paper's reduction from a timetable to a graph (Section 1), with changes and walks added."""

import numpy as np
import polars as pl

from solver.compiled import Array
from solver.graphs.graph import Graph
from solver.graphs.model import GraphModel
from solver.names import Names
from solver.scales import INTEGER
from solver.timetables.model.clocks import Moment
from solver.timetables.model.geometry import expand_ranges
from solver.timetables.network.calls import calls_of
from solver.timetables.network.links import links_of
from solver.timetables.network.nodes import FORBIDDEN
from solver.timetables.network.runs import days_covering, runs_of
from solver.timetables.options import TimetableOptions, resolve
from solver.timetables.timetable import Timetable


def timetable_graph(
    timetable: Timetable,
    depart_at: Moment | None = None,
    *,
    max_duration: int | None = None,
    min_transfer: int | None = None,
    walk_radius: int | None = None,
) -> Graph:
    """A graph in which OPT("from:A", "to:B") is the travel time from station A to station B.

    Any algorithm can solve it. Weights are seconds after `depart_at`. Each hop of a train is a vertex,
    entered at its departure from a place to board or from the hop before, and left at its arrival plus
    the time of the change or walk that follows.
    """
    terms = resolve(timetable, TimetableOptions(depart_at, max_duration, min_transfer, walk_radius))
    links, calls = links_of(timetable, terms.min_transfer, terms.walk_radius), calls_of(timetable)
    runs = runs_of(timetable, days_covering(timetable, terms.time, terms.time + terms.reach))
    first, last = timetable._first_call[runs.trip], timetable._first_call[runs.trip + 1] - 1
    call, run = expand_ranges(first, last), np.repeat(np.arange(len(first)), last - first)
    shift = runs.shift[run] - terms.time
    leaves, arrives = shift + calls.departure[call], shift + calls.arrival[call + 1]
    call, run, leaves, arrives = (
        part[(leaves >= 0) & (arrives <= terms.reach)] for part in (call, run, leaves, arrives)
    )
    station_count = timetable.station_count
    origin = links.entry_count + station_count + np.arange(station_count)  # entries and targets keep their numbers
    hop = origin[-1] + 1 + np.arange(len(call))

    def along_links(tails: Array, nodes: Array, times: Array) -> tuple[Array, Array, Array]:
        start, stop = links.first[nodes], links.first[nodes + 1]
        link = expand_ranges(start, stop)
        return np.repeat(tails, stop - start), links.place[link], np.repeat(times, stop - start) + links.delay[link]

    boards, alights, stays = calls.entry[call] != FORBIDDEN, calls.exit[call + 1] != FORBIDDEN, run[1:] == run[:-1]
    edges = [
        along_links(origin, links.exit_count + np.arange(station_count), np.zeros(station_count, np.int64)),
        (calls.entry[call[boards]], hop[boards], leaves[boards]),
        (hop[:-1][stays], hop[1:][stays], leaves[1:][stays]),
        along_links(hop[alights], calls.exit[call[alights] + 1], arrives[alights]),
    ]
    tails, heads, weights = map(np.concatenate, zip(*edges, strict=True))
    kept, ids = weights <= terms.reach, timetable._names.texts
    names = pl.concat(
        [_numbered("ready:", links.entry_count), "to:" + ids, "from:" + ids, _numbered("aboard:", len(hop))]
    )
    model = GraphModel(
        Names(names), tails[kept].astype(np.uint32), heads[kept].astype(np.uint32), weights[kept], INTEGER, True
    )
    return Graph(model)


def _numbered(prefix: str, count: int) -> pl.Series:
    return prefix + pl.int_range(count, eager=True).cast(pl.String)
