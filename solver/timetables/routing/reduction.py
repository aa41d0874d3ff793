"""The paper's reduction from a timetable to a graph (Section 1), with transfers and walks added.

Each connection of a train is a vertex. It is entered at its departure, from a place to board or from the connection
before, and left at its arrival plus the time of the transfer or walk that follows. The connection before a run's first
is the last of any run that goes on as it. Weights are seconds after the start.
"""

from typing import NamedTuple

import numpy as np
import polars as pl

from solver.graphs.model.graph import GraphModel
from solver.kernels.arrays import Int32s, Int64s, Ints
from solver.kernels.ranges import expand_ranges
from solver.timetables.network.footpaths import Footpaths
from solver.timetables.network.network import Network
from solver.timetables.network.nodes import FORBIDDEN
from solver.timetables.network.spans import END, START
from solver.values.names import Names
from solver.values.scales import INTEGER

Edges = tuple[Ints, Ints, Ints]
"""Tails, heads and weights."""


class _Connections(NamedTuple):
    vertex: Int64s
    run: Int64s
    position: Int64s  # of the call that it leaves
    entry: Int32s
    exit: Int32s
    leaves: Int64s
    arrives: Int64s


def reduce_to_graph(network: Network, station_ids: pl.Series, start: int, reach: int) -> GraphModel:
    """The vertices are the network's places, under their own numbers, then its origins, and then the connections."""
    footpaths = network.footpaths
    first_origin = footpaths.first_span + len(footpaths.spans)
    origins = np.arange(footpaths.origin_count)
    connections = _connections_within(network, start, reach, first_vertex=first_origin + len(origins))
    alights = connections.exit != FORBIDDEN
    stays = connections.run[1:] == connections.run[:-1]
    edges = [
        _along_footpaths(footpaths, first_origin + origins, footpaths.exit_count + origins, np.zeros_like(origins)),
        _boardings(footpaths, connections),
        (connections.vertex[:-1][stays], connections.vertex[1:][stays], connections.leaves[1:][stays]),
        _in_seat_transfers(network, connections),
        _along_footpaths(
            footpaths, connections.vertex[alights], connections.exit[alights], connections.arrives[alights]
        ),
    ]
    tails, heads, weights = map(np.concatenate, zip(*edges, strict=True))
    names = [
        _numbered("ready:", footpaths.entry_count),
        "to:" + station_ids,
        _numbered("span:", len(footpaths.spans)),
        "from:" + station_ids,
        _numbered("aboard:", len(connections.vertex)),
    ]
    kept = weights <= reach
    tails, heads = (ends[kept].astype(np.uint32) for ends in (tails, heads))
    return GraphModel(Names(pl.concat(names)), tails, heads, weights[kept], INTEGER, directed=True)


def _connections_within(network: Network, start: int, reach: int, first_vertex: int) -> _Connections:
    runs, calls = network.runs, network.calls
    call = expand_ranges(runs.first_call, runs.first_call + runs.length - 1)
    run = np.repeat(np.arange(len(runs.trip)), runs.length - 1)
    leaves = runs.shift[run] - start + calls.departure[call]
    arrives = runs.shift[run] - start + calls.arrival[call + 1]
    kept = (leaves >= 0) & (arrives <= reach)
    call, run = call[kept], run[kept]
    position = call - runs.first_call[run]
    vertex = first_vertex + np.arange(len(call))
    return _Connections(vertex, run, position, calls.entry[call], calls.exit[call + 1], leaves[kept], arrives[kept])


def _along_footpaths(footpaths: Footpaths, tails: Int64s, nodes: Ints, times: Int64s) -> Edges:
    """From each tail, which is at that node at that time, along each of the node's footpaths."""
    first, end = footpaths.first[nodes], footpaths.first[nodes + 1]
    footpath = expand_ranges(first, end)
    return (
        np.repeat(tails, end - first),
        footpaths.place[footpath],
        np.repeat(times, end - first) + footpaths.delay[footpath],
    )


def _boardings(footpaths: Footpaths, connections: _Connections) -> Edges:
    """Into each connection, from its entry and from every span that holds that."""
    entries = np.arange(footpaths.entry_count)
    start, end = footpaths.spans[:, START], footpaths.spans[:, END]
    spans = np.repeat(footpaths.first_span + np.arange(len(start)), end - start)
    places = {"entry": np.concatenate([entries, expand_ranges(start, end)]), "place": np.concatenate([entries, spans])}
    boarded = pl.DataFrame(
        {"entry": connections.entry.astype(np.int64), "connection": connections.vertex, "leaves": connections.leaves}
    )
    edges = boarded.join(pl.DataFrame(places), on="entry", maintain_order="left_right")
    return edges["place"].to_numpy(), edges["connection"].to_numpy(), edges["leaves"].to_numpy()


def _in_seat_transfers(network: Network, connections: _Connections) -> Edges:
    """From the last connection of a run to the first of each that it goes on as."""
    first_connection, last_connection = np.full((2, len(network.runs.trip)), -1)
    is_first = connections.position == 0
    is_last = connections.position == network.runs.length[connections.run] - 2
    first_connection[connections.run[is_first]] = np.flatnonzero(is_first)
    last_connection[connections.run[is_last]] = np.flatnonzero(is_last)
    one, other = last_connection[network.in_seat_transfers.first], first_connection[network.in_seat_transfers.second]
    both = (one >= 0) & (other >= 0)
    return connections.vertex[one[both]], connections.vertex[other[both]], connections.leaves[other[both]]


def _numbered(prefix: str, count: int) -> pl.Series:
    return prefix + pl.int_range(count, eager=True).cast(pl.String)
