"""The paper's reduction from a timetable to a graph (Section 1), with changes and walks added.

Each hop of a train is a vertex. It is entered at its departure, from a place to board or from the hop before, and
left at its arrival plus the time of the change or walk that follows. The hop before a run's first is the last of any
run that goes on as it. Weights are seconds after the start.
"""

from typing import NamedTuple

import numpy as np
import polars as pl

from solver.graphs.model.graph import GraphModel
from solver.kernels.compiled import Array
from solver.kernels.ranges import expand_ranges
from solver.timetables.network.footpaths import Links
from solver.timetables.network.network import Network
from solver.timetables.network.nodes import FORBIDDEN
from solver.timetables.network.spans import END, START
from solver.values.names import Names
from solver.values.scales import INTEGER

Edges = tuple[Array, Array, Array]
"""Tails, heads and weights."""


class _Hops(NamedTuple):
    vertex: Array
    run: Array
    position: Array  # of the call that it leaves
    entry: Array
    exit: Array
    leaves: Array
    arrives: Array


def reduce_to_graph(network: Network, station_ids: pl.Series, start: int, reach: int) -> GraphModel:
    """The vertices are the network's places, under their own numbers, then its origins, and then the hops."""
    links = network.links
    first_origin = links.first_span + len(links.spans)
    origins = np.arange(links.origin_count)
    hops = _hops_within(network, start, reach, first_vertex=first_origin + len(origins))
    alights = hops.exit != FORBIDDEN
    stays = hops.run[1:] == hops.run[:-1]
    edges = [
        _along_links(links, first_origin + origins, links.exit_count + origins, np.zeros_like(origins)),
        _boardings(links, hops),
        (hops.vertex[:-1][stays], hops.vertex[1:][stays], hops.leaves[1:][stays]),
        _continuations(network, hops),
        _along_links(links, hops.vertex[alights], hops.exit[alights], hops.arrives[alights]),
    ]
    tails, heads, weights = map(np.concatenate, zip(*edges, strict=True))
    names = [
        _numbered("ready:", links.entry_count),
        "to:" + station_ids,
        _numbered("span:", len(links.spans)),
        "from:" + station_ids,
        _numbered("aboard:", len(hops.vertex)),
    ]
    kept = weights <= reach
    tails, heads = (ends[kept].astype(np.uint32) for ends in (tails, heads))
    return GraphModel(Names(pl.concat(names)), tails, heads, weights[kept], INTEGER, directed=True)


def _hops_within(network: Network, start: int, reach: int, first_vertex: int) -> _Hops:
    runs, calls = network.runs, network.calls
    call = expand_ranges(runs.first_call, runs.first_call + runs.length - 1)
    run = np.repeat(np.arange(len(runs.trip)), runs.length - 1)
    leaves = runs.shift[run] - start + calls.departure[call]
    arrives = runs.shift[run] - start + calls.arrival[call + 1]
    kept = (leaves >= 0) & (arrives <= reach)
    call, run = call[kept], run[kept]
    position = call - runs.first_call[run]
    vertex = first_vertex + np.arange(len(call))
    return _Hops(vertex, run, position, calls.entry[call], calls.exit[call + 1], leaves[kept], arrives[kept])


def _along_links(links: Links, tails: Array, nodes: Array, times: Array) -> Edges:
    """From each tail, which is at that node at that time, along each of the node's links."""
    first, end = links.first[nodes], links.first[nodes + 1]
    link = expand_ranges(first, end)
    return np.repeat(tails, end - first), links.place[link], np.repeat(times, end - first) + links.delay[link]


def _boardings(links: Links, hops: _Hops) -> Edges:
    """Into each hop, from its entry and from every span that holds that."""
    entries = np.arange(links.entry_count)
    start, end = links.spans[:, START], links.spans[:, END]
    spans = np.repeat(links.first_span + np.arange(len(start)), end - start)
    places = {"entry": np.concatenate([entries, expand_ranges(start, end)]), "place": np.concatenate([entries, spans])}
    boarded = pl.DataFrame({"entry": hops.entry.astype(np.int64), "hop": hops.vertex, "leaves": hops.leaves})
    edges = boarded.join(pl.DataFrame(places), on="entry", maintain_order="left_right")
    return edges["place"].to_numpy(), edges["hop"].to_numpy(), edges["leaves"].to_numpy()


def _continuations(network: Network, hops: _Hops) -> Edges:
    """From the last hop of a run to the first of each that it goes on as."""
    first_hop, last_hop = np.full((2, len(network.runs.trip)), -1)
    is_first = hops.position == 0
    is_last = hops.position == network.runs.length[hops.run] - 2
    first_hop[hops.run[is_first]] = np.flatnonzero(is_first)
    last_hop[hops.run[is_last]] = np.flatnonzero(is_last)
    one, other = last_hop[network.continuations.first], first_hop[network.continuations.second]
    both = (one >= 0) & (other >= 0)
    return hops.vertex[one[both]], hops.vertex[other[both]], hops.leaves[other[both]]


def _numbered(prefix: str, count: int) -> pl.Series:
    return prefix + pl.int_range(count, eager=True).cast(pl.String)
