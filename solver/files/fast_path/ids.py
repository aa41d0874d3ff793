"""Finding a CSV's cells among known ids, without making a string of each."""

import numpy as np
import polars as pl

from solver.files.fast_path.pieces import FastPathError
from solver.files.fast_path.rows import Cells
from solver.files.fast_path.wide_bytes import same_bytes, short_word
from solver.kernels.arrays import Int32s, UInt8s, UInt32s
from solver.kernels.compiled import in_place, inlined

_FREE = -1
_MOST_PROBES = 200  # ids that collide more than this are left to polars
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class IdIndex:
    """A hash table of distinct ids, in which a taken slot sends the search on to the next."""

    def __init__(self, ids: pl.Series) -> None:
        self._text = np.frombuffer(ids.str.join("").cast(pl.Binary).item(), np.uint8)
        if len(self._text) >= 2**32:
            raise FastPathError
        self._bounds = np.zeros(len(ids) + 1, np.uint32)
        np.cumsum(ids.str.len_bytes().to_numpy(), out=self._bounds[1:])
        self._slots = np.full(4 << len(ids).bit_length(), _FREE, np.int32)
        if not _fill(self._text, self._bounds, self._slots):
            raise FastPathError

    def positions(self, cells: Cells) -> Int32s:
        """Where each cell stands among the ids. All must be there."""
        found = np.empty(len(cells.starts), np.int32)
        if not _find(*cells, self._text, self._bounds, self._slots, found):
            raise FastPathError
        return found


@inlined
def _hash(text: UInt8s, start: int, end: int) -> int:
    mixed = np.uint64(0)
    for at in range(start, end, 8):
        mixed = (mixed + np.uint64(short_word(text, at, min(at + 8, end)))) * _MIXER
        mixed = (mixed ^ mixed >> np.uint64(32)) * _MIXER
    return np.int64(mixed >> np.uint64(32))  # type: ignore[return-value]


@in_place
def _fill(ids: UInt8s, bounds: UInt32s, slots: Int32s) -> bool:
    mask = len(slots) - 1
    for position in range(len(bounds) - 1):
        first = slot = _hash(ids, bounds[position], bounds[position + 1])
        while slots[slot & mask] != _FREE:
            slot += 1
        if slot - first > _MOST_PROBES:
            return False
        slots[slot & mask] = position
    return True


@in_place
def _find(
    text: UInt8s, starts: UInt32s, ends: UInt32s, ids: UInt8s, bounds: UInt32s, slots: Int32s, found: Int32s
) -> bool:
    """Each row first tries the id of the row above it, which spares a trip's calls the hashing."""
    mask = len(slots) - 1
    position = 0
    for row in range(len(starts)):
        start, end = starts[row], ends[row]
        slot = -1
        while not same_bytes(text, start, end, ids, bounds[position], bounds[position + 1]):
            slot = _hash(text, start, end) if slot < 0 else slot + 1
            position = slots[slot & mask]
            if position == _FREE:
                return False
        found[row] = position
    return True
