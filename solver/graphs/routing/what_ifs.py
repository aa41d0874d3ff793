"""The sweep of what-ifs: a lane is one source, without one vertex.

An ordinary sweep first gives each source a tree of optimal paths. Only a vertex on the tree's way to a target can
matter, so only those get a lane. The lanes then need no values. A *check* looks at a target once the moment of its OPT
is over: the source's lanes that are not there yet are worse, and those that never come are lost.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solver.graphs.model.equal_weights import EDGE, HEAD, TAIL
from solver.graphs.model.graph import GraphModel
from solver.graphs.routing.rules import Rules
from solver.graphs.routing.shadows import steps_of
from solver.graphs.routing.sweep import sweep
from solver.graphs.routing.timeline import Repeats
from solver.kernels.arrays import Bools, Int32s, Int64s, UInt32s, UInt64s
from solver.kernels.bitsets import LANES, WORDS, add_member, empty_sets, has_any, load, lowest_bit, store
from solver.kernels.cells import UNREACHED
from solver.kernels.compiled import in_place, inlined, unsigned
from solver.kernels.ledger import write_cells

LOST, WORSE = range(2)
"""The rows of losses. A pair that is lost is worse too."""

_NONE = -1
_DIGITS = 32
_STEPS_BETWEEN_LOOKS = 1024  # at whether a pass is finished
# The columns of a check: its target, the first lane of its source, its step, and another check that is due there.
_TARGET, _FIRST_LANE, _STEP, _NEXT = range(4)


class Course(NamedTuple):
    """The steps, with all arcs of equal weight that can chain, since a lane may need any of them."""

    rows: UInt32s  # TAIL and HEAD are slots, and EDGE is the step's own number
    is_again: Bools  # by step: whether it is such an arc. They end their moment, and are sorted by tail.
    moment_end: Int32s  # by step: the first that is later
    vertex_of: Int32s  # by slot


class _Trees(NamedTuple):
    """By source, and then vertex."""

    sources: UInt32s
    last_step: UInt32s
    is_inner: Bools
    is_target: Bools  # by vertex


class _Pass(NamedTuple):
    """Room for one pass."""

    reached: UInt64s  # sets, by slot
    barred: UInt64s  # sets, by slot: the lanes that may not leave it
    removed: Int32s  # by lane: its vertex
    fellows: UInt64s  # sets, by the first lane of a source: all its lanes
    checks: Int32s
    due: Int32s  # by step: a check to make before it
    counts: UInt64s  # sets, by LOST or WORSE and then binary digit
    first_arc: Int32s  # by slot, in the moment that is being closed
    queue: Int32s
    is_queued: Bools


def course_of(graph: GraphModel, rules: Rules) -> Course:
    steps = steps_of(graph, rules, Repeats.CHAINS)
    times = graph.arrival_times[steps.rows[:, EDGE]]
    moment_end = times.searchsorted(times, "right").astype(np.int32)
    rows, again = steps.rows.copy(), np.flatnonzero(steps.is_again)
    rows[again] = rows[again[np.lexsort((rows[again, TAIL], moment_end[again]))]]
    rows[:, EDGE] = np.arange(len(rows))
    return Course(rows, steps.is_again, moment_end, steps.vertex_of)


def add_losses(
    course: Course, sources: UInt32s, is_target: Bools, losses: Int64s, progress: Callable[[float], None]
) -> int:
    """Add the pairs from up to 512 sources to `losses`, by the removed vertex. Returns the reachable pairs."""
    trees = _trees_of(course, sources, is_target)
    pairs = _mark_inner_vertices(course, trees)
    slots = len(course.vertex_of)
    room = _Pass(
        reached=empty_sets(slots),
        barred=empty_sets(slots),
        removed=np.empty(LANES, np.int32),
        fellows=empty_sets(LANES),
        checks=np.empty((pairs, _NEXT + 1), np.int32),
        due=np.full(len(course.rows) + 1, _NONE, np.int32),
        counts=empty_sets(2 * _DIGITS),
        first_arc=np.full(slots, _NONE, np.int32),
        queue=np.empty(slots, np.int32),
        is_queued=np.zeros(slots, np.bool_),
    )
    cell = 0
    while cell < trees.is_inner.size:
        for sets in room.reached, room.fellows, room.counts:
            sets.fill(0)
        cell, lane_count, check_count, start = _fill_lanes(course, trees, room, cell)
        _take_steps(course, room, start, check_count)
        _finish(room, lane_count, check_count, losses)
        progress(cell / trees.is_inner.size)
    return pairs


def _trees_of(course: Course, sources: UInt32s, is_target: Bools) -> _Trees:
    """Sources that set out at like times come together, since a pass starts with the first of them."""
    ledger, _ = sweep([course.rows], len(is_target), len(course.vertex_of), sources)
    by_vertex = np.empty((len(is_target), len(sources)), np.uint32)
    write_cells(ledger, by_vertex)
    del ledger
    by_vertex[sources, np.arange(len(sources))] = UNREACHED
    order = by_vertex.min(axis=0).argsort()
    last_step = np.ascontiguousarray(by_vertex.T[order])
    return _Trees(sources[order], last_step, np.zeros(last_step.shape, np.bool_), is_target)


@in_place
def _mark_inner_vertices(course: Course, trees: _Trees) -> int:
    """Those on the way to a target. Returns the number of targets that are reached."""
    pairs = 0
    for row in range(len(trees.sources)):
        for target in range(len(trees.is_target)):
            if trees.is_target[target] and trees.last_step[row, target] != UNREACHED:
                pairs += 1
                vertex = course.vertex_of[course.rows[trees.last_step[row, target], TAIL]]
                while vertex != trees.sources[row] and not trees.is_inner[row, vertex]:
                    trees.is_inner[row, vertex] = True
                    vertex = course.vertex_of[course.rows[trees.last_step[row, vertex], TAIL]]
    return pairs


@in_place
def _fill_lanes(course: Course, trees: _Trees, room: _Pass, cell: int) -> tuple[int, int, int, int]:
    """From this cell of the trees on. Returns the next cell, the numbers of lanes and checks, and the first step."""
    vertex_count = len(trees.is_target)
    lane = check = 0
    start = len(course.rows)
    while lane < LANES and cell < trees.is_inner.size:
        row, vertex = divmod(cell, vertex_count)
        first_lane = lane
        while lane < LANES and vertex < vertex_count:
            if trees.is_inner[row, vertex]:
                room.removed[lane] = vertex
                add_member(room.barred, vertex, lane)
                add_member(room.fellows, first_lane, lane)
                lane += 1
            vertex += 1
        cell = row * vertex_count + vertex
        if lane == first_lane:
            continue
        store(room.reached, trees.sources[row], load(room.fellows, first_lane))
        for target in range(vertex_count):
            last = unsigned(trees.last_step[row, target])
            start = min(start, last)
            if last != UNREACHED and trees.is_target[target]:
                step = course.moment_end[last]
                room.checks[check, _TARGET], room.checks[check, _FIRST_LANE] = target, first_lane
                room.checks[check, _STEP], room.checks[check, _NEXT] = step, room.due[step]
                room.due[step] = check
                check += 1
    for shadow in range(vertex_count, len(course.vertex_of)):  # a source may have been copied before the first step
        store(room.reached, shadow, load(room.reached, course.vertex_of[shadow]))
    return cell, lane, check, start


@in_place
def _take_steps(course: Course, room: _Pass, step: int, check_count: int) -> None:
    """Make each check when it is due. Stop once every lane has passed all its checks."""
    rows, reached, barred = course.rows, room.reached, room.barred
    passed = 0
    while step < len(rows) and passed < check_count:
        stop = min(step + _STEPS_BETWEEN_LOOKS, len(rows))
        while step < stop:
            at = unsigned(step)
            if course.is_again[at]:
                step = course.moment_end[at]
                _close_moment(rows, room, at, step)
            else:
                tail, head = rows[at, TAIL], rows[at, HEAD]
                store(reached, head, load(reached, head) | (load(reached, tail) & ~load(barred, tail)))
                step += 1
            check = room.due[unsigned(step)]
            while check != _NONE:
                _count(room.counts, WORSE, _missing(room, check))
                check = room.checks[check, _NEXT]
        while passed < check_count and not has_any(_missing(room, passed)):
            passed += 1


@in_place
def _close_moment(rows: UInt32s, room: _Pass, start: int, stop: int) -> None:
    """Take these arcs until no set grows. A vertex is left again only if its own has, so a lane costs linear time."""
    reached, queue = room.reached, room.queue
    taken = waiting = 0  # the queue is a ring
    for arc in range(start, stop):
        tail = rows[arc, TAIL]
        if not room.is_queued[tail]:
            room.first_arc[tail], room.is_queued[tail], queue[waiting] = arc, True, tail
            waiting += 1
    while waiting:
        tail = queue[taken]
        room.is_queued[tail] = False
        taken, waiting = taken + 1 if taken + 1 < len(queue) else 0, waiting - 1
        offered = load(reached, tail) & ~load(room.barred, tail)
        arc = room.first_arc[tail]
        while arc < stop and rows[arc, TAIL] == tail:
            head = rows[arc, HEAD]
            if has_any(offered & ~load(reached, head)):
                store(reached, head, load(reached, head) | offered)
                if start <= room.first_arc[head] < stop and not room.is_queued[head]:
                    end = taken + waiting
                    room.is_queued[head], queue[end if end < len(queue) else end - len(queue)] = True, head
                    waiting += 1
            arc += 1


@in_place
def _finish(room: _Pass, lane_count: int, check_count: int, losses: Int64s) -> None:
    """Count who never came, credit each lane's counts to its vertex, and take back the bars and the checks."""
    for check in range(check_count):
        _count(room.counts, LOST, _missing(room, check))
        room.due[room.checks[check, _STEP]] = _NONE
    for row in range(len(room.counts)):
        kind, digit = divmod(row, _DIGITS)
        for word in range(WORDS):
            lanes = room.counts[row, word]
            while lanes:
                losses[kind, room.removed[64 * word + lowest_bit(lanes)]] += 1 << digit
                lanes &= lanes - np.uint64(1)
    for lane in range(lane_count):
        room.barred[room.removed[lane], lane >> 6] = 0


@inlined
def _missing(room: _Pass, check: int) -> int:
    return load(room.fellows, room.checks[check, _FIRST_LANE]) & ~load(room.reached, room.checks[check, _TARGET])


@inlined
def _count(counts: UInt64s, kind: int, lanes: int) -> None:
    """Add one for each of these lanes, to all at once."""
    row = kind * _DIGITS
    while has_any(lanes):
        digit = load(counts, row)
        store(counts, row, digit ^ lanes)
        lanes, row = digit & lanes, row + 1
