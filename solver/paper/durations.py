"""The reduction of the paper's introduction: an edge that takes time becomes two, with a vertex between them.

The first weighs the departure and the second the arrival. An edge that takes no time stays as it is, so the two
halves of an edge never weigh the same, and `strict` means in the new graph what it meant in the old.
"""

from typing import NamedTuple

import numpy as np
import polars as pl

from solver.graphs.model.graph import GraphModel
from solver.kernels.arrays import Numbers, UInt32s
from solver.values.names import Names


class Split(NamedTuple):
    graph: GraphModel  # directed and without durations; the new vertices follow the old
    uploaded: UInt32s  # for each of its edges, the one that it came from


def split_size(graph: GraphModel) -> tuple[int, int]:
    """At most how many vertices and edges the paper's algorithms work on."""
    if graph.arrivals is None:
        return graph.vertex_count, graph.edge_count
    directions = 1 if graph.directed else 2
    slow = directions * int(np.count_nonzero(graph.arrivals > graph.weights))
    return graph.vertex_count + slow, directions * graph.edge_count + slow


def split_edges(graph: GraphModel, arrivals: Numbers, not_before: float | None, not_after: float | None) -> Split:
    """Only the edges that leave and arrive within the bounds are kept."""
    kept = graph.tails != graph.heads
    if not_before is not None:
        kept &= graph.weights >= not_before
    if not_after is not None:
        kept &= arrivals <= not_after
    edges = np.flatnonzero(kept).astype(np.uint32)
    tails, heads = graph.tails[edges], graph.heads[edges]
    if not graph.directed:  # each direction needs a vertex of its own
        edges, tails, heads = np.tile(edges, 2), np.concatenate([tails, heads]), np.concatenate([heads, tails])

    slow = arrivals[edges] > graph.weights[edges]
    vertex_count = graph.vertex_count + int(np.count_nonzero(slow))
    middles = np.arange(graph.vertex_count, vertex_count, dtype=np.uint32)
    first_heads = heads.copy()
    first_heads[slow] = middles
    split = GraphModel(
        Names(pl.int_range(vertex_count, eager=True)),
        np.concatenate([tails, middles]),
        np.concatenate([first_heads, heads[slow]]),
        np.concatenate([graph.weights[edges], arrivals[edges[slow]]]),
        graph.scale,
        directed=True,
    )
    return Split(split, np.concatenate([edges, edges[slow]]))
