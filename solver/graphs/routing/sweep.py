"""The bit-parallel sweep: the paper's Algorithm 5, made directed and run on 512 sources at a time.

Each vertex has the set of sources that have reached it. A step (u, v) adds u's set to v's, and is
the last edge of the optimal path from each source that is new there.
"""

from collections.abc import Iterable

import numpy as np

from solver.graphs.model.equal_weights import EDGE, HEAD, LINES_AHEAD, TAIL
from solver.kernels.arrays import Bools, UInt32s, UInt64s
from solver.kernels.bitsets import add_member, empty_sets, has_any, lanes_from, load, lowest_bit, prefetch, store
from solver.kernels.cells import UNREACHED
from solver.kernels.compiled import in_place, inlined, kernel, unsigned
from solver.kernels.ledger import Ledger, new_ledger, record_gain_at_once
from solver.matrix.task import Block

_BATCH = 64  # steps, one for each bit of a word
_FEW_GAINS = 2  # in a batch
_STEPS_AHEAD = 16


def sweep(stages: Iterable[UInt32s], vertex_count: int, slot_count: int, sources: UInt32s) -> tuple[Ledger, int]:
    """The ledger of last edges from up to 512 sources, and the steps taken. The slots past the vertices are shadows."""
    reached = empty_sets(slot_count)
    seed(reached, sources)
    ledger = new_ledger(vertex_count, len(sources))
    unused_lanes, grown = lanes_from(len(sources)), empty_sets(_BATCH, zeroed=False)
    unfinished, taken = vertex_count - (len(sources) == 1), 0
    for steps in stages:
        unfinished, count = _advance(steps, reached, ledger, unused_lanes, grown, unfinished)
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
    steps: UInt32s, reached: UInt64s, ledger: Ledger, unused_lanes: UInt64s, grown: UInt64s, unfinished: int
) -> tuple[int, int]:
    """Take steps until every source has reached every vertex. Returns vertices left and steps taken."""
    gain_count = 0
    for first in range(0, len(steps), _BATCH):
        batch = steps[first : first + _BATCH]
        if gain_count > _FEW_GAINS:
            gains = _take_all(batch, steps[min(first + _STEPS_AHEAD, len(steps) - len(batch)) :], reached, grown)
        else:
            gains = _take_those_that_gain(batch, reached, grown)
        gain_count = 0
        while gains:
            step = unsigned(lowest_bit(gains))
            gains &= gains - np.uint64(1)
            gain_count += 1
            head, has = batch[step, HEAD], load(grown, step)
            if head < len(ledger.gain_counts):  # not a shadow
                record_gain_at_once(ledger, head, batch[step, EDGE], has)
                unfinished -= not has_any(~(has | load(unused_lanes, 0)))
                if unfinished == 0:
                    return 0, first + step + 1
    return unfinished, len(steps)


@inlined
def _take_those_that_gain(batch: UInt32s, reached: UInt64s, grown: UInt64s) -> np.uint64:
    """Returns a bit for each step that gains, and leaves in that row of `grown` what its head then has."""
    gains = np.uint64(0)
    for step in range(len(batch)):
        prefetch(batch[step], LINES_AHEAD)
        had, offered = load(reached, batch[step, HEAD]), load(reached, batch[step, TAIL])
        if has_any(offered & ~had):
            store(reached, batch[step, HEAD], had | offered)
            store(grown, step, had | offered)
            gains |= np.uint64(1) << np.uint64(step)
    return gains


@inlined
def _take_all(batch: UInt32s, later: UInt32s, reached: UInt64s, grown: UInt64s) -> np.uint64:
    """The same without a branch. The processor cannot predict gains, and each wrong guess costs about ten steps."""
    gains = np.uint64(0)
    for step in range(len(batch)):
        prefetch(batch[step], LINES_AHEAD)
        prefetch(reached, later[step, TAIL])
        prefetch(reached, later[step, HEAD])
        had, offered = load(reached, batch[step, HEAD]), load(reached, batch[step, TAIL])
        store(reached, batch[step, HEAD], had | offered)
        store(grown, step, had | offered)
        gains |= np.uint64(has_any(offered & ~had)) << np.uint64(step)
    return gains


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
