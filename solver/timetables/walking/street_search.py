"""Shortest ways on the streets: Dijkstra's search, with buckets in place of a heap.

A bucket holds the vertices within a few metres of each other, and is worked through in any order. A vertex that then
gets a shorter way goes in again, so the lengths are exact.
"""

from typing import NamedTuple

import numpy as np

from solver.kernels.arrays import Int32s, Int64s
from solver.kernels.compiled import in_place, inlined
from solver.timetables.model.street_map import Joins, Links

TOO_FAR = 2**31 - 1
_BUCKET_BITS = 15  # 33 m

# The columns of a vertex. They are 0 until it is reached, so a large map's table costs nothing where no search goes.
_SPARE, _NEXT, _PREVIOUS, _REACHED_BEFORE = range(4)
_NOT_WAITING, _FIRST_IN_BUCKET = 0, -1  # in place of the previous vertex, which like the next counts from 1


class Search(NamedTuple):
    """Room for one search after another."""

    limit: int
    vertices: Int32s  # _SPARE is TOO_FAR less the length of the way to it
    buckets: Int32s  # the first vertex of each
    last_reached: Int32s  # one number


def new_search(links: Links, limit: int) -> Search:
    vertices = np.zeros((len(links.first), 4), np.int32)
    return Search(limit, vertices, np.zeros((limit >> _BUCKET_BITS) + 1, np.int32), np.zeros(1, np.int32))


@in_place
def measure_pairs(
    links: Links, search: Search, starts: Joins, ends: Joins, start: Int64s, end: Int64s, lengths: Int64s
) -> None:
    """For pairs that are grouped by their starts, the length of each way, which past the limit is not the least."""
    first = 0
    while first < len(start):
        place, stop = start[first], first
        while stop < len(start) and start[stop] == place:
            stop += 1
        _forget(search)
        _set_out(search, starts, place)
        sure = first
        for bucket in range(len(search.buckets)):
            _empty(links, search, bucket)
            while sure < stop and _length(search, starts, place, ends, end[sure]) < (bucket + 1) << _BUCKET_BITS:
                sure += 1
            if sure == stop:
                break
        for pair in range(first, stop):
            lengths[pair] = _length(search, starts, place, ends, end[pair])
        first = stop


@in_place
def measure_from_nearest(links: Links, search: Search, starts: Joins, ends: Joins, lengths: Int64s) -> None:
    """For each end, the way from the nearest start that leads through a vertex."""
    for place in range(len(starts.edge)):
        _set_out(search, starts, place)
    for bucket in range(len(search.buckets)):
        _empty(links, search, bucket)
    for place in range(len(lengths)):
        lengths[place] = _through_a_vertex(search, ends, place) if ends.edge[place] >= 0 else TOO_FAR


def length_to(search: Search, vertex: int) -> int:
    """After a search."""
    return int(TOO_FAR - search.vertices.item(vertex, _SPARE))


@inlined
def _length(search: Search, starts: Joins, place: int, ends: Joins, end: int) -> int:
    if starts.edge[place] < 0 or ends.edge[end] < 0:
        return TOO_FAR
    length = _through_a_vertex(search, ends, end)
    if starts.edge[place] == ends.edge[end]:
        stretch, other = starts.stretch[place], ends.stretch[end]
        length = min(length, stretch + abs(starts.lengths[place, 0] - stretch - ends.lengths[end, 0] + other) + other)
    return length


@inlined
def _through_a_vertex(search: Search, ends: Joins, end: int) -> int:
    by_tail = ends.lengths[end, 0] - search.vertices[ends.vertices[end, 0], _SPARE]
    by_head = ends.lengths[end, 1] - search.vertices[ends.vertices[end, 1], _SPARE]
    return TOO_FAR + min(by_tail, by_head)  # type: ignore[no-any-return]


@in_place
def _set_out(search: Search, starts: Joins, place: int) -> None:
    for end in range(2 * (starts.edge[place] >= 0)):
        vertex, length = starts.vertices[place, end], starts.lengths[place, end]
        if length <= search.limit and TOO_FAR - length > search.vertices[vertex, _SPARE]:
            _reach(search.vertices, search.buckets, search.last_reached, vertex, length)


@in_place
def _empty(links: Links, search: Search, bucket: int) -> None:
    limit, vertices, buckets, last_reached = search
    first, onward = links.first, links.onward
    while buckets[bucket]:
        vertex = np.uint32(buckets[bucket] - 1)
        buckets[bucket] = following = vertices[vertex, _NEXT]
        if following:
            vertices[np.uint32(following - 1), _PREVIOUS] = _FIRST_IN_BUCKET
        vertices[vertex, _PREVIOUS] = _NOT_WAITING
        so_far = TOO_FAR - vertices[vertex, _SPARE]
        for link in range(np.uint32(first[vertex]), np.uint32(first[vertex + np.uint32(1)])):
            other, length = np.uint32(onward[link, 0]), so_far + onward[link, 1]
            if (length <= limit) & (TOO_FAR - length > vertices[other, _SPARE]):
                _reach(vertices, buckets, last_reached, other, length)  # type: ignore[arg-type]


@inlined
def _reach(vertices: Int32s, buckets: Int32s, last_reached: Int32s, vertex: int, length: int) -> None:
    """Give a vertex a shorter way, and move it to that one's bucket."""
    previous, following = vertices[vertex, _PREVIOUS], vertices[vertex, _NEXT]
    if vertices[vertex, _SPARE] == 0:
        vertices[vertex, _REACHED_BEFORE], last_reached[0] = last_reached[0], vertex + 1
    elif previous != _NOT_WAITING:
        if previous == _FIRST_IN_BUCKET:
            buckets[(TOO_FAR - vertices[vertex, _SPARE]) >> _BUCKET_BITS] = following
        else:
            vertices[previous - 1, _NEXT] = following
        if following:
            vertices[following - 1, _PREVIOUS] = previous
    bucket = np.uint32(length >> _BUCKET_BITS)
    following = buckets[bucket]
    vertices[vertex, _SPARE], vertices[vertex, _NEXT] = TOO_FAR - length, following
    vertices[vertex, _PREVIOUS], buckets[bucket] = _FIRST_IN_BUCKET, vertex + 1
    if following:
        vertices[np.uint32(following - 1), _PREVIOUS] = vertex + 1


@in_place
def _forget(search: Search) -> None:
    vertex = search.last_reached[0]
    while vertex:
        search.vertices[vertex - 1, _SPARE] = 0
        vertex = search.vertices[vertex - 1, _REACHED_BEFORE]
    search.last_reached[0] = 0
    search.buckets[:] = 0
