"""The input that the paper assumes (Section 2.1): edges with the distinct weights 0, 1, 2, ..."""

from typing import NamedTuple

import numpy as np

from solver.graphs.model.equal_weights import EDGE, HEAD, TAIL
from solver.graphs.model.graph import GraphModel
from solver.graphs.model.schedule import sorted_arcs
from solver.kernels.arrays import Int32s, Int64s, UInt32s
from solver.kernels.cells import UNREACHED
from solver.kernels.compiled import in_place, kernel


class RankedEdges(NamedTuple):
    """Edges in order of weight. Everywhere in this package, an edge is its position here.

    `rank` is the paper's w(e). It is the position itself, except for strict paths: there, edges of
    one weight share the rank of the first, and since the algorithms compare with >, they never chain.
    `heavier` is the first edge of a greater rank, so the edges that may follow e are those from `heavier[e]` on.
    """

    tail: Int32s
    head: Int32s
    rank: Int32s
    heavier: Int32s
    uploaded: UInt32s

    def last_edges(self, positions: Int32s) -> UInt32s:
        """Map a matrix of positions back to uploaded edges. Anything out of range is no path."""
        cells = np.empty(positions.shape, np.uint32)
        _look_up(self.uploaded, positions.reshape(-1), cells.reshape(-1))
        return cells


@in_place
def _look_up(uploaded: UInt32s, positions: Int32s, cells: UInt32s) -> None:
    for at, position in enumerate(positions):
        cells[at] = uploaded[position] if 0 <= position < len(uploaded) else UNREACHED


def rank_edges(
    graph: GraphModel, strict: bool, not_before: float | None, not_after: float | None, undirected: bool = False
) -> RankedEdges:
    """Apply Appendix A. With `undirected`, the result is to be read as undirected edges."""
    if strict:
        steps, _ = sorted_arcs(graph.arrays, None, strict)
    else:
        steps = np.concatenate(list(graph.schedule(strict).steps()))
    kept = steps[:, TAIL] != steps[:, HEAD]
    if not_before is not None:
        kept &= (graph.weights >= not_before)[steps[:, EDGE]]
    if not_after is not None:
        kept &= (graph.weights <= not_after)[steps[:, EDGE]]
    if undirected:
        kept[1:] &= steps[1:, EDGE] != steps[:-1, EDGE]  # there and straight back is one undirected edge
    tail, head, uploaded = (steps[:, column][kept] for column in (TAIL, HEAD, EDGE))
    if strict:
        weights = graph.weights[uploaded]
        rank, heavier = (np.searchsorted(weights, weights, side).astype(np.int32) for side in ("left", "right"))
    else:
        positions = np.arange(len(uploaded) + 1, dtype=np.int32)
        rank, heavier = positions[:-1], positions[1:]
    return RankedEdges(tail.view(np.int32), head.view(np.int32), rank, heavier, uploaded)


@kernel
def first_places(ends: Int32s, edges: Int32s, vertex_count: int) -> Int64s:
    """Where each vertex's edges start, and the last one's stop, once `edges` are grouped by their `ends`."""
    first = np.zeros(vertex_count + 1, np.int64)
    for edge in edges:
        first[ends[edge] + 1] += 1
    for vertex in range(vertex_count):
        first[vertex + 1] += first[vertex]
    return first


def all_of(edges: RankedEdges) -> Int32s:
    return np.arange(len(edges.tail), dtype=np.int32)
