"""Noting who has newly reached a target: for sets in a ledger, and for levels in a table by minute."""

from typing import Any, NamedTuple

import numpy as np
from numba.extending import overload

from solver.kernels.bitsets import lowest_bit
from solver.kernels.compiled import Array
from solver.kernels.ledger import Ledger, record_gain
from solver.kernels.levels import exceeding


class Profiles(NamedTuple):
    arrivals: Array  # by target, minute and lane: set only where that minute is the last to arrive so soon


Gains = Ledger | Profiles


def note_gain(gains: Any, target: int, seconds: int, had: int, has: int, ready: Array, row: int) -> None:
    """The target's value, which is that `row` of `ready`, has grown from `had` to `has`."""
    record_gain(gains, target, seconds, has)


def _note_levels(gains: Any, target: int, seconds: int, had: int, has: int, ready: Array, row: int) -> None:
    lanes = exceeding(has, had)
    while lanes:
        lane = lowest_bit(lanes)
        gains.arrivals[target, ready[row, lane] - 1, lane] = seconds
        lanes &= lanes - np.uint64(1)  # type: ignore[assignment]


@overload(note_gain, inline="always", strict=False)  # type: ignore[untyped-decorator]
def _choose(gains: Any, target: int, seconds: int, had: int, has: int, ready: Array, row: int) -> Any:
    return _note_levels if gains.instance_class is Profiles else note_gain
