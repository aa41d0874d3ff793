"""The bit-parallel sweep: the paper's Algorithm 5, made directed and run on 512 sources at a time.

Each vertex has the set of sources that have reached it. A step (u, v) adds u's set to v's, and is
the last edge of the optimal path from each source that is new there.
"""

from collections.abc import Iterable

import numpy as np

from solver.graphs.model.equal_weights import EDGE, HEAD, TAIL
from solver.kernels.arrays import Bools, UInt32s, UInt64s
from solver.kernels.bitsets import add_member, empty_sets, has_any, lanes_from, load, store
from solver.kernels.cells import UNREACHED
from solver.kernels.compiled import in_place, kernel
from solver.kernels.ledger import Ledger, new_ledger, record_gain
from solver.matrix.task import Block


def sweep(stages: Iterable[UInt32s], vertex_count: int, slot_count: int, sources: UInt32s) -> tuple[Ledger, int]:
    """The ledger of last edges from up to 512 sources, and the steps taken. The slots past the vertices are shadows."""
    reached = empty_sets(slot_count)
    seed(reached, sources)
    ledger = new_ledger(vertex_count, len(sources))
    unused_lanes = lanes_from(len(sources))
    unfinished, taken = vertex_count - (len(sources) == 1), 0
    for steps in stages:
        unfinished, count = _advance(steps, reached, ledger, unused_lanes, unfinished)
        taken += count
        if unfinished == 0:
            break
    return ledger, taken


def scan(stages: Iterable[UInt32s], vertex_count: int, slot_count: int, source: int) -> Block:
    """The last edges from one source: the same steps, with a byte for each set."""
    last = np.full(vertex_count, UNREACHED, np.uint32)
    reached = np.zeros(slot_count, np.bool_)
    reached[source] = True
    unfinished, taken = vertex_count - 1, 0
    for steps in stages:
        unfinished, count = _advance_one(steps, reached, last, unfinished)
        taken += count
        if unfinished == 0:
            break
    return Block(last[None, :], {"steps": taken})


@kernel
def seed(reached: UInt64s, sources: UInt32s) -> None:
    for lane in range(len(sources)):
        add_member(reached, sources[lane], lane)


@in_place
def _advance(
    steps: UInt32s, reached: UInt64s, ledger: Ledger, unused_lanes: UInt64s, unfinished: int
) -> tuple[int, int]:
    """Take steps until every source has reached every vertex. Returns vertices left and steps taken."""
    for step in range(len(steps)):
        head = steps[step, HEAD]
        had, offered = load(reached, head), load(reached, steps[step, TAIL])
        if has_any(offered & ~had):
            has = had | offered
            store(reached, head, has)
            if head < len(ledger.gain_counts):  # not a shadow
                record_gain(ledger, head, steps[step, EDGE], has)
                unfinished -= not has_any(~(has | load(unused_lanes, 0)))
                if unfinished == 0:
                    return 0, step + 1
    return unfinished, len(steps)


@kernel
def _advance_one(steps: UInt32s, reached: Bools, last: UInt32s, unfinished: int) -> tuple[int, int]:
    for step in range(len(steps)):
        head = steps[step, HEAD]
        if reached[steps[step, TAIL]] > reached[head]:
            reached[head] = True
            if head < len(last):
                last[head] = steps[step, EDGE]
                unfinished -= 1
                if unfinished == 0:
                    return 0, step + 1
    return unfinished, len(steps)
