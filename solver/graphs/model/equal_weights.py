"""The removal of equal weights (the paper's Appendix A), in linear time.

Edges of one weight can chain in any order. Each such group becomes a sequence of at most twice as
many steps, in which one pass joins the same pairs. A step is a row (tail, head, uploaded edge).

The paper joins a strongly connected component to its assembly vertex by new edges. Here a tree of the
component's own edges does that, so every step is an uploaded edge and paths need no translation.
"""

import numpy as np

from solver.kernels.allocation import aligned_array
from solver.kernels.arrays import Bools, Int32s, UInt32s
from solver.kernels.compiled import in_place, inlined, kernel, unsigned

TAIL, HEAD, EDGE = 0, 1, 2
LINES_AHEAD = 32  # to prefetch steps: amid reads from all over, the processor does not see that they come in order
_END = -1

# Columns of the scratch tables, by vertex and by arc.
_GROUP, _FIRST_OUT, _FIRST_IN, _CURSOR, _COMPONENT, _SPREAD = range(6)
_NEXT_OUT, _NEXT_IN = range(2)
_UNSEEN, _UNASSIGNED = -2, -1


def order_ties(arcs: UInt32s, tied: Bools, vertex_count: int, strict: bool) -> tuple[UInt32s, Int32s]:
    """Turn arcs sorted by weight into steps. `tied` marks a repeated weight.

    The second result says, at each group's first arc, how many more steps than arcs the group has.

    With `strict`, a group must read only what was reached before it. A vertex v that the group both
    enters and leaves is first copied to a shadow, `vertex_count + v`, and left from there.
    """
    steps, surplus = aligned_array((2 * len(arcs), 3), np.uint32), np.zeros(len(arcs), np.int32)
    return steps[: _order_ties(arcs, tied, vertex_count, strict, steps, surplus)], surplus


@kernel
def _order_ties(arcs: UInt32s, tied: Bools, vertex_count: int, strict: bool, steps: UInt32s, surplus: Int32s) -> int:
    entered_in = np.full(vertex_count, -1, np.int32)
    by_vertex = np.full((vertex_count, 6), -1, np.int32)
    by_arc = np.empty((len(arcs), 2), np.int32)
    lists = np.empty((3, vertex_count), np.int32)
    left_in = np.full(vertex_count, -1, np.int32)
    count = stop = 0
    while True:
        start = _next_chain(arcs, tied, stop, entered_in, left_in)
        _copy_rows(arcs[stop:start], steps[count:])
        count = before = count + start - stop
        if start == len(arcs):
            return count
        stop = start + 1
        while stop < len(arcs) and tied[stop]:
            stop += 1
        if strict:
            count = _through_shadows(arcs, start, stop, entered_in, by_vertex, steps, count)
        else:
            count = _by_components(arcs, start, stop, by_vertex, by_arc, lists, steps, count)
        surplus[start] = count - before - (stop - start)


@in_place
def _next_chain(arcs: UInt32s, tied: Bools, first: int, entered_in: Int32s, left_in: Int32s) -> int:
    """The start of the next group that may chain, or else the end of all.

    Most groups cannot chain, and their lengths are hard to predict, so no branch depends on those.
    """
    start = first
    for at in range(first, len(arcs)):
        arc = unsigned(at)
        tail, head = arcs[arc, TAIL], arcs[arc, HEAD]
        start = max(start, arc * (not tied[arc]))
        entered_in[head] = left_in[tail] = start
        meets_another = (entered_in[tail] == start) | (left_in[head] == start)
        if meets_another and not _is_one_edge(arcs, tied, start, arc):
            return start
    return len(arcs)


@in_place
def _copy_rows(rows: UInt32s, into: UInt32s) -> None:
    numbers, places = rows.flat, into.flat
    for at in range(rows.size):
        places[at] = numbers[at]


@inlined
def _is_one_edge(arcs: UInt32s, tied: Bools, start: int, arc: int) -> bool:
    """A loop, or the two directions of an undirected edge, are a cycle, but cannot chain."""
    stop = arc + 1
    while stop < len(arcs) and tied[stop] and arcs[stop - 1, EDGE] == arcs[start, EDGE]:
        stop += 1
    return bool(arcs[stop - 1, EDGE] == arcs[start, EDGE])


@inlined
def _emit(steps: UInt32s, count: int, tail: int, head: int, edge: int) -> int:
    steps[count, TAIL], steps[count, HEAD], steps[count, EDGE] = tail, head, edge
    return count + 1


@inlined
def can_chain(arcs: UInt32s, start: int, stop: int, entered_in: Int32s) -> bool:
    for arc in range(start, stop):
        entered_in[arcs[arc, HEAD]] = start
    chained = False
    for arc in range(start, stop):
        chained |= entered_in[arcs[arc, TAIL]] == start
    return chained


@kernel
def _through_shadows(
    arcs: UInt32s, start: int, stop: int, entered_in: Int32s, by_vertex: Int32s, steps: UInt32s, count: int
) -> int:
    shadow = len(entered_in)
    for arc in range(start, stop):
        entered_in[arcs[arc, HEAD]] = start
    for arc in range(start, stop):
        tail = arcs[arc, TAIL]
        if entered_in[tail] == start and by_vertex[tail, _GROUP] != start:
            by_vertex[tail, _GROUP] = start
            count = _emit(steps, count, tail, shadow + tail, arcs[arc, EDGE])
    for arc in range(start, stop):
        tail = arcs[arc, TAIL]
        origin = tail + (shadow if entered_in[tail] == start else 0)
        count = _emit(steps, count, origin, arcs[arc, HEAD], arcs[arc, EDGE])
    return count


@kernel
def _by_components(
    arcs: UInt32s, start: int, stop: int, by_vertex: Int32s, by_arc: Int32s, lists: Int32s, steps: UInt32s, count: int
) -> int:
    """Kosaraju's algorithm, whose second search meets the components in topological order."""
    finished, queue, via = lists[0], lists[1], lists[2]
    _link_arcs(arcs, start, stop, by_vertex, by_arc)
    for position in range(_finishing_order(arcs, start, stop, by_vertex, by_arc, queue, finished) - 1, -1, -1):
        assembly = finished[position]
        if by_vertex[assembly, _COMPONENT] == _UNASSIGNED:
            count = _gather(arcs, assembly, by_vertex, by_arc, queue, via, steps, count)
            count = _spread(arcs, assembly, by_vertex, by_arc, queue, steps, count)
    return count


@inlined
def _link_arcs(arcs: UInt32s, start: int, stop: int, by_vertex: Int32s, by_arc: Int32s) -> None:
    for arc in range(stop - 1, start - 1, -1):
        tail, head = arcs[arc, TAIL], arcs[arc, HEAD]
        for vertex in (tail, head):
            if by_vertex[vertex, _GROUP] != start:
                by_vertex[vertex, _GROUP] = start
                by_vertex[vertex, _FIRST_OUT] = by_vertex[vertex, _FIRST_IN] = _END
                by_vertex[vertex, _COMPONENT] = _UNSEEN
                by_vertex[vertex, _SPREAD] = 0
        by_arc[arc, _NEXT_OUT], by_arc[arc, _NEXT_IN] = by_vertex[tail, _FIRST_OUT], by_vertex[head, _FIRST_IN]
        by_vertex[tail, _FIRST_OUT] = by_vertex[head, _FIRST_IN] = arc


@inlined
def _finishing_order(
    arcs: UInt32s, start: int, stop: int, by_vertex: Int32s, by_arc: Int32s, stack: Int32s, finished: Int32s
) -> int:
    done = 0
    for first in range(start, stop):
        if by_vertex[arcs[first, TAIL], _COMPONENT] != _UNSEEN:
            continue
        stack[0], depth = arcs[first, TAIL], 1
        while depth:
            vertex = stack[depth - 1]
            if by_vertex[vertex, _COMPONENT] == _UNSEEN:
                by_vertex[vertex, _COMPONENT] = _UNASSIGNED
                by_vertex[vertex, _CURSOR] = by_vertex[vertex, _FIRST_OUT]
            arc = by_vertex[vertex, _CURSOR]
            if arc == _END:
                finished[done] = vertex
                done, depth = done + 1, depth - 1
                continue
            by_vertex[vertex, _CURSOR] = by_arc[arc, _NEXT_OUT]
            if by_vertex[arcs[arc, HEAD], _COMPONENT] == _UNSEEN:
                stack[depth] = arcs[arc, HEAD]
                depth += 1
    return done


@inlined
def _gather(
    arcs: UInt32s,
    assembly: int,
    by_vertex: Int32s,
    by_arc: Int32s,
    queue: Int32s,
    via: Int32s,
    steps: UInt32s,
    count: int,
) -> int:
    """Find the component backwards from its assembly vertex, and emit that tree, leaves first."""
    by_vertex[assembly, _COMPONENT] = queue[0] = assembly
    size, position = 1, 0
    while position < size:
        arc = by_vertex[queue[position], _FIRST_IN]
        while arc != _END:
            if by_vertex[arcs[arc, TAIL], _COMPONENT] == _UNASSIGNED:
                by_vertex[arcs[arc, TAIL], _COMPONENT] = assembly
                queue[size], via[size] = arcs[arc, TAIL], arc
                size += 1
            arc = by_arc[arc, _NEXT_IN]
        position += 1
    for position in range(size - 1, 0, -1):
        arc = via[position]
        count = _emit(steps, count, arcs[arc, TAIL], arcs[arc, HEAD], arcs[arc, EDGE])
    return count


@inlined
def _spread(
    arcs: UInt32s, assembly: int, by_vertex: Int32s, by_arc: Int32s, queue: Int32s, steps: UInt32s, count: int
) -> int:
    """Emit a tree out of the assembly vertex, and the arcs that leave the component."""
    by_vertex[assembly, _SPREAD], queue[0] = 1, assembly
    size, position = 1, 0
    while position < size:
        arc = by_vertex[queue[position], _FIRST_OUT]
        while arc != _END:
            head = arcs[arc, HEAD]
            inside = by_vertex[head, _COMPONENT] == assembly
            if not inside or not by_vertex[head, _SPREAD]:
                count = _emit(steps, count, arcs[arc, TAIL], head, arcs[arc, EDGE])
                if inside:
                    by_vertex[head, _SPREAD], queue[size] = 1, head
                    size += 1
            arc = by_arc[arc, _NEXT_OUT]
        position += 1
    return count
