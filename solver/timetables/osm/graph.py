"""Ways into the edges between their junctions."""

from collections.abc import Callable

import numpy as np
import polars as pl

from solver.kernels.arrays import Bools, Int32s, Int64s
from solver.kernels.ranges import expand_ranges
from solver.timetables.model.streets import on_large_parts
from solver.timetables.osm.extract import MISSING, Extract
from solver.timetables.osm.tags import Tags, blocks_walkers, blocks_wheelchairs, holds, is_step_free, is_walkable


def walking_graph(extract: Extract) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The tables `street_edges` and `street_points`."""
    node, goes_on, step_free = _courses(extract)
    blocked = _nodes_where(blocks_walkers, extract)
    first, last = _stretches(node, goes_on, blocked)
    obstacles = np.cumsum(_nodes_where(blocks_wheelchairs, extract)[node] | ~step_free, dtype=np.int32)
    step_free = obstacles[last] == np.where(first > 0, obstacles[first - 1], 0)

    # At a barrier, each edge ends at a vertex of its own.
    end_nodes = node[np.stack([first, last])]
    ends = end_nodes.copy()
    at_barrier = blocked[ends]
    ends[at_barrier] = len(blocked) + np.arange(at_barrier.sum())
    kept = np.flatnonzero(on_large_parts(*_numbered(ends)))

    lat, lon = extract.nodes["lat"].to_numpy(), extract.nodes["lon"].to_numpy()
    end_nodes = end_nodes[:, kept]
    tail, head = _numbered(ends[:, kept], _z_order(lat[end_nodes], lon[end_nodes]))
    order = np.argsort(tail, kind="stable")
    kept = kept[order]
    first, last = first[kept], last[kept]
    edges = {"tail": tail[order], "head": head[order], "point_count": last + 1 - first, "step_free": step_free[kept]}
    points = node[expand_ranges(first, last + 1)]
    return pl.DataFrame(edges).cast({"point_count": pl.Int32}), pl.DataFrame({"lat": lat[points], "lon": lon[points]})


def _courses(extract: Extract) -> tuple[Int32s, Bools, Bools]:
    """The nodes of the walkable ways, way after way; whether a step leads on to the next; and whether it is level."""
    ways = extract.ways.filter(holds(is_walkable, extract.ways["tags"]))
    sizes = ways["nodes"].list.len().to_numpy()
    node = ways["nodes"].explode(empty_as_null=False).to_numpy()
    way = np.repeat(np.arange(len(ways), dtype=np.int32), sizes)
    is_new = np.ones(len(node), np.bool_)
    is_new[1:] = (node[1:] != node[:-1]) | (way[1:] != way[:-1])
    node, way = node[is_new], way[is_new]
    goes_on = np.zeros(len(node), np.bool_)
    goes_on[:-1] = (way[:-1] == way[1:]) & (node[:-1] != MISSING) & (node[1:] != MISSING)
    is_used = goes_on | np.roll(goes_on, 1)
    return node[is_used], goes_on[is_used], holds(is_step_free, ways["tags"])[way[is_used]]


def _stretches(node: Int32s, goes_on: Bools, blocked: Bools) -> tuple[Int64s, Int64s]:
    """Where in the courses each edge begins and ends."""
    is_vertex = blocked | (np.bincount(node, minlength=len(blocked)) > 1)
    is_reached = np.roll(goes_on, 1)
    breaks = is_vertex[node] | ~goes_on | ~is_reached
    return np.flatnonzero(breaks & goes_on), np.flatnonzero(breaks & is_reached)


def _nodes_where(rule: Callable[[Tags], bool], extract: Extract) -> Bools:
    marked = np.zeros(len(extract.nodes), np.bool_)
    marked[extract.node_tags["node"].to_numpy()] = holds(rule, extract.node_tags["tags"])
    return marked


def _numbered(ends: Int32s, rank: Int64s | None = None) -> Int32s:
    """The same vertices with numbers from 0, in the order of `rank`, which is given for each end."""
    size = ends.max(initial=-1) + 1
    ranks = np.full(size, -1, np.int64)
    ranks[ends] = 0 if rank is None else rank
    vertices = np.flatnonzero(ranks >= 0)
    number = np.zeros(size, np.int32)
    number[vertices[np.argsort(ranks[vertices], kind="stable")]] = np.arange(len(vertices))
    return number[ends]


def _z_order(lat: Int32s, lon: Int32s) -> Int64s:
    """The place on a curve along which neighbours mostly lie together, which keeps a search within the caches."""
    return _spread(lat) << 1 | _spread(lon)


def _spread(units: Int32s) -> Int64s:
    """The upper 31 bits, with a zero between each two."""
    bits = (units.astype(np.int64) + 2**31) >> 1
    for shift in (16, 8, 4, 2, 1):
        bits = (bits | bits << shift) & (2**64 - 1) // (2**shift + 1)
    return bits
