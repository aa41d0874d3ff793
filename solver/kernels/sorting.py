"""A stable sort of edges by weight, which also finds the ties.

numpy sorts plain words with vector instructions, several times faster than it sorts indices. So each index is packed
into a word, below as many of its key's leading bits as fit.
"""

from typing import cast

import numpy as np

from solver.kernels.allocation import aligned_array, read_only
from solver.kernels.arrays import Bools, Int64s, Ints, Numbers, UInt32s, UInt64s
from solver.kernels.compiled import in_place
from solver.kernels.intrinsics import compiles_for
from solver.runtime.arithmetic import ceil_div

DIGIT_BITS = 11  # so that the places being written to stay in the processor's cache


def sorted_by_bits(words: UInt64s, lowest_bit: int, bit_count: int) -> UInt64s:
    """`words` is overwritten, and may be the result."""
    digit_count = ceil_div(bit_count, DIGIT_BITS)
    spare = aligned_array(words.shape, np.uint64)
    for digit in range(digit_count):
        width = ceil_div(bit_count, digit_count)
        places = np.zeros(1 << width, np.uint32)
        _sort_by_digit(words, np.uint64(lowest_bit + digit * width), places, spare)
        words, spare = spare, words
    return words


@in_place
def _sort_by_digit(words: UInt64s, shift: np.uint64, places: UInt32s, into: UInt64s) -> None:
    mask = np.uint64(len(places) - 1)
    for word in words:
        places[word >> shift & mask] += 1
    total = 0
    for value in range(len(places)):
        places[value], total = total, total + places[value]
    for word in words:
        place = places[word >> shift & mask]
        places[word >> shift & mask] = place + 1
        into[place] = word


_MOST_RADIX_BITS = 3 * DIGIT_BITS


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
    order = np.arange(len(keys), dtype=np.uint32) if chosen is None else chosen
    tied = np.zeros(len(order), np.bool_)
    if len(order) < 2:
        return order, tied
    low = int(keys.min())
    index_bits = len(keys).bit_length()
    key_bits = (int(keys.max()) - low).bit_length()
    dropped_bits = max(0, key_bits + index_bits - 64)
    words = aligned_array(order.shape, np.uint64)
    if not _pack(read_only(keys), order, np.uint64(low % 2**64), dropped_bits, index_bits, words):
        words = _sorted(words, index_bits, key_bits - dropped_bits)
    _unpack(words, index_bits, order, tied)
    if dropped_bits:
        _settle_ties(keys, order, tied)
    return order, tied


def order_by_both(first: Ints, second: Int64s) -> UInt32s:
    """The indices in order of `first`, and where that ties, of `second`."""
    order, _ = order_by(second.astype(np.int64, copy=False))
    within, _ = order_by(first[order].astype(np.int64, copy=False))
    both: UInt32s = order[within]
    return both


def _sorted(words: UInt64s, index_bits: int, key_bits: int) -> UInt64s:
    """Without AVX-512, numpy takes twice as long as a radix sort of short keys."""
    if key_bits <= _MOST_RADIX_BITS and not compiles_for("avx512f"):
        return sorted_by_bits(words, index_bits, key_bits)
    words.sort()
    return words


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
def _pack(keys: Int64s, order: UInt32s, low: np.uint64, dropped_bits: int, index_bits: int, words: UInt64s) -> bool:
    """Returns whether the words are in order already."""
    is_sorted, before = True, np.uint64(0)
    for position in range(len(order)):
        leading = (np.uint64(keys[order[position]]) - low) >> np.uint64(dropped_bits)
        word = leading << np.uint64(index_bits) | np.uint64(order[position])
        words[position] = word
        is_sorted &= bool(before <= word)
        before = word
    return is_sorted


@in_place
def _unpack(words: UInt64s, index_bits: int, order: UInt32s, tied: Bools) -> None:
    index_mask = (np.uint64(1) << np.uint64(index_bits)) - np.uint64(1)
    for position in range(len(words)):
        order[position] = words[position] & index_mask
    later_words, later_tied = words[1:], tied[1:]
    for position in range(len(later_words)):
        later_tied[position] = (later_words[position] ^ words[position]) <= index_mask
