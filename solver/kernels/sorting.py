"""A stable sort of edges by weight, which also finds the ties.

Many short keys go to `radix_sort.py`, and the rest to numpy. That sorts plain words with vector instructions, several
times faster than it sorts indices. So each index is packed into a word, below as many of its key's leading bits as fit.
"""

from typing import cast

import numpy as np

from solver.kernels.allocation import aligned_array, read_only
from solver.kernels.arrays import Bools, Int64s, Ints, Numbers, UInt32s, UInt64s
from solver.kernels.compiled import in_place
from solver.kernels.radix_sort import MOST_KEY_BITS, radix_sort, read_keys_ahead

_FEW_KEYS = 4096


def sort_keys(weights: Numbers) -> Int64s:
    """int64 keys that order and tie as the weights do."""
    if weights.dtype != np.float64:
        return cast(Int64s, weights)
    bits = weights.view(np.int64)
    keys: Int64s = bits ^ ((bits >> 63) & np.int64(2**63 - 1))  # negative floats order backwards
    return keys


def order_by(keys: Int64s, chosen: UInt32s | None = None) -> tuple[UInt32s, Bools]:
    """The uint32 indices of int64 keys in order, and where a key equals the one before.

    chosen: the indices to sort, ascending, which are overwritten. By default all.
    """
    order = _all_indices(len(keys)) if chosen is None else chosen
    tied = np.zeros(len(order), np.bool_)
    if len(order) < 2:
        return order, tied
    keys = read_only(keys)
    low, high, is_sorted = _survey(keys, order, tied)
    if not is_sorted:
        key_bits = (int(high) - int(low)).bit_length()
        tied.fill(False)
        sort = radix_sort if key_bits <= MOST_KEY_BITS and len(order) > _FEW_KEYS else _sort_as_words
        sort(keys, int(low), key_bits, order, tied)
    return order, tied


def order_by_both(first: Ints, second: Int64s) -> UInt32s:
    """The indices in order of `first`, and where that ties, of `second`."""
    order, _ = order_by(second.astype(np.int64, copy=False))
    within, _ = order_by(first[order].astype(np.int64, copy=False))
    both: UInt32s = order[within]
    return both


def _all_indices(count: int) -> UInt32s:
    """`np.arange` would spend most of its time on fresh pages."""
    indices = aligned_array((count,), np.uint32)
    _count_up(indices)
    return indices


@in_place
def _count_up(numbers: UInt32s) -> None:
    for at in range(len(numbers)):
        numbers[at] = at


@in_place
def _survey(keys: Int64s, order: UInt32s, tied: Bools) -> tuple[int, int, bool]:
    """The least and the greatest key, and whether they are in order already. Only then is `tied` right."""
    low = high = keys[order[0]]
    at = 1
    while at < len(order) and keys[order[at]] >= high:
        tied[at] = keys[order[at]] == high
        high = keys[order[at]]
        at += 1
    rest = order[at:]
    for at in range(len(rest)):
        read_keys_ahead(keys, rest[at])
        low, high = min(low, keys[rest[at]]), max(high, keys[rest[at]])
    return low, high, len(rest) == 0


def _sort_as_words(keys: Int64s, low: int, key_bits: int, order: UInt32s, tied: Bools) -> None:
    index_bits = len(keys).bit_length()
    dropped_bits = max(0, key_bits + index_bits - 64)
    words = aligned_array(order.shape, np.uint64)
    _pack(keys, order, np.uint64(low % 2**64), dropped_bits, index_bits, words)
    words.sort()
    _unpack(words, index_bits, order, tied)
    if dropped_bits:
        _settle_ties(keys, order, tied)


def _settle_ties(keys: Int64s, order: UInt32s, tied: Bools) -> None:
    """Sort by their whole keys those whose leading bits tie."""
    is_doubtful = tied.copy()
    is_doubtful[:-1] |= tied[1:]
    places = np.flatnonzero(is_doubtful)
    indices = order[places]
    indices = indices[np.argsort(keys[indices], kind="stable")]
    order[places] = indices
    settled = keys[indices]
    tied[places[1:]] = settled[1:] == settled[:-1]


@in_place
def _pack(keys: Int64s, order: UInt32s, low: np.uint64, dropped_bits: int, index_bits: int, words: UInt64s) -> None:
    for position in range(len(order)):
        leading = (np.uint64(keys[order[position]]) - low) >> np.uint64(dropped_bits)
        words[position] = leading << np.uint64(index_bits) | np.uint64(order[position])


@in_place
def _unpack(words: UInt64s, index_bits: int, order: UInt32s, tied: Bools) -> None:
    index_mask = (np.uint64(1) << np.uint64(index_bits)) - np.uint64(1)
    for position in range(len(words)):
        order[position] = words[position] & index_mask
    later_words, later_tied = words[1:], tied[1:]
    for position in range(len(later_words)):
        later_tied[position] = (later_words[position] ^ words[position]) <= index_mask
