"""A bound on the rides, in a sweep.

A traveller who may take k rides gets k + 1 neighbouring lanes, of which the j-th means "here, with j rides or more
left". Whoever alights moves down by one lane, so the lowest lane arrives just where k rides can take it.
"""

from typing import NamedTuple

import numpy as np

from solver.kernels.arrays import Int64s, UInt64s
from solver.kernels.bitsets import LANES, WORDS

_WORD_LANES = LANES // WORDS


class Toll(NamedTuple):
    """What a ride costs its riders."""

    lanes_down: int
    kept: UInt64s  # one set, which lacks each traveller's top lane, so that nobody moves into a neighbour's


FREE = Toll(0, np.full((1, WORDS), np.iinfo(np.uint64).max, np.uint64))


def lowest_lanes(most_rides: int) -> Int64s:
    """The lowest lane of each traveller that fits into one sweep. No traveller's lanes span two words."""
    in_word = np.arange(0, _WORD_LANES - most_rides, most_rides + 1)
    lanes: Int64s = (np.arange(0, LANES, _WORD_LANES)[:, None] + in_word).ravel()
    return lanes


def toll_for(most_rides: int) -> Toll:
    kept = np.zeros(LANES, np.bool_)
    kept[lowest_lanes(most_rides)[:, None] + np.arange(most_rides)] = True
    return Toll(1, np.packbits(kept, bitorder="little").view(np.uint64).reshape(1, WORDS))


def travellers_in_a_sweep(most_rides: int | None) -> int:
    return LANES if most_rides is None else len(lowest_lanes(most_rides))
