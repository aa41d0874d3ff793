"""Footpaths to many entries at once.

A transfer leads to a shared entry and to all the trips' own entries under it, which have consecutive numbers. One
footpath to that span of entries stands for a footpath to each. Where pair rules lengthen or forbid the transfer to some
of them, the rest is covered by spans whose sizes and starts are powers of two and their multiples. So a rule adds a
logarithmic number of footpaths, and an entry lies in a logarithmic number of spans.
"""

import numpy as np
import polars as pl

from solver.kernels.arrays import Int32s, Int64s
from solver.timetables.network.nodes import Nodes

START, END = range(2)


def footpaths_to_own_entries(
    footpaths: pl.DataFrame, entries: Nodes, holes: pl.DataFrame, first_span: int
) -> tuple[pl.DataFrame, Int32s]:
    """Extend `footpaths` to shared entries to the own entries under those, except for the node and place of `holes`.

    Returns the further footpaths, and the spans as rows of START and END. Span k is the place `first_span + k`.
    """
    first_own = entries.shared_count + entries.parent[entries.shared_count :].searchsorted(
        np.arange(entries.shared_count + 1)
    )
    has_own = np.diff(first_own) > 0
    footpaths = footpaths.filter(has_own[footpaths["place"].to_numpy()]).sort("node", "place")
    node, parent = footpaths["node"].to_numpy(), footpaths["place"].to_numpy()
    footpath, start, end = _cover(node, first_own[parent], first_own[parent + 1], holes)
    is_span = end - start > 1
    spans, span = np.unique(start[is_span] << 32 | end[is_span], return_inverse=True)
    place = start.copy()
    place[is_span] = first_span + span
    bounds = np.stack([spans >> 32, spans & 0xFFFFFFFF], axis=1).astype(np.int32)
    return footpaths[footpath].with_columns(place=place.astype(np.int32)), bounds


def _cover(node: Int32s, start: Int64s, end: Int64s, holes: pl.DataFrame) -> tuple[Int64s, Int64s, Int64s]:
    """Ranges that cover each of the given ones but for its holes, with the index of the range that each is part of."""
    # With the node in the high bits, all ranges lie on one axis, in order and apart.
    offset = node.astype(np.int64) << 32
    hole = holes["node"].to_numpy().astype(np.int64) << 32 | holes["place"].to_numpy()
    piece_start = np.sort(np.concatenate([offset + start, hole + 1]))
    piece_end = np.sort(np.concatenate([offset + end, hole]))
    filled = piece_start < piece_end
    piece_start, piece_end = piece_start[filled], piece_end[filled]
    owner = (offset + start).searchsorted(piece_start, side="right") - 1
    piece_start -= offset[owner]
    piece_end -= offset[owner]
    is_whole = (piece_start == start[owner]) & (piece_end == end[owner])
    parts = [
        (owner[is_whole], piece_start[is_whole], piece_end[is_whole]),
        *_aligned_blocks(owner[~is_whole], piece_start[~is_whole], piece_end[~is_whole]),
    ]
    owners, starts, ends = zip(*parts, strict=True)
    return np.concatenate(owners), np.concatenate(starts), np.concatenate(ends)


def _aligned_blocks(owner: Int64s, start: Int64s, end: Int64s) -> list[tuple[Int64s, Int64s, Int64s]]:
    """Cut ranges into blocks, from both ends inwards and the smallest first, as a segment tree does."""
    blocks = []
    size = 1
    while len(owner):
        at_start = start & size != 0
        blocks.append((owner[at_start], start[at_start], start[at_start] + size))
        start = start + size * at_start
        at_end = (end & size != 0) & (start < end)
        blocks.append((owner[at_end], end[at_end] - size, end[at_end]))
        end = end - size * at_end
        left = start < end
        owner, start, end = owner[left], start[left], end[left]
        size *= 2
    return blocks
