"""A stable sort of many indices by short keys.

One pass deals them into buckets by their keys' leading bits. Each bucket is then sorted by the other bits, a digit at
a time, within the processor's cache. So the whole array goes through memory twice, however many digits there are.
"""

import numpy as np

from solver.kernels.allocation import aligned_array
from solver.kernels.arrays import Bools, Int64s, UInt32s, UInt64s
from solver.kernels.bitsets import prefetch
from solver.kernels.compiled import in_place, inlined, unsigned

_DIGIT_BITS = 11  # so that the places being written to stay in the processor's cache
MOST_KEY_BITS = 3 * _DIGIT_BITS  # with more, numpy is quicker
_INDEX_BITS = np.uint64(32)  # a word holds an index, and above it the key's last 32 bits
_WORDS_A_LINE, _LINES_AHEAD = 8, 32


def radix_sort(keys: Int64s, low: int, key_bits: int, order: UInt32s, tied: Bools) -> None:
    """Sort the indices in `order`, and mark the ties. Their keys, less `low`, have at most `key_bits`."""
    bucket_bits = min(key_bits, _DIGIT_BITS, max(1, len(order).bit_length() - _DIGIT_BITS))
    other_bits = key_bits - bucket_bits
    ends, words = np.zeros(1 << bucket_bits, np.uint32), aligned_array(order.shape, np.uint64)
    _count(keys, order, low, np.uint64(other_bits), ends)
    spare = aligned_array((int(ends.max()),), np.uint64)
    _deal(keys, order, low, np.uint64(other_bits), ends, words)
    _sort_buckets(words, ends, other_bits, np.empty(1 << _DIGIT_BITS, np.uint32), spare, order, tied)


@inlined
def read_keys_ahead(keys: Int64s, index: int) -> None:
    prefetch(keys, index // _WORDS_A_LINE + _LINES_AHEAD)


@in_place
def _count(keys: Int64s, order: UInt32s, low: int, other_bits: np.uint64, sizes: UInt32s) -> None:
    for at in range(len(order)):
        sizes[np.uint64(keys[order[at]] - low) >> other_bits] += 1


@in_place
def _deal(keys: Int64s, order: UInt32s, low: int, other_bits: np.uint64, places: UInt32s, words: UInt64s) -> None:
    """`places` starts as the buckets' sizes, and is left with their ends."""
    _to_starts(places)
    for at in range(len(order)):
        read_keys_ahead(keys, order[at])
        key = np.uint64(keys[order[at]] - low)
        place = places[key >> other_bits]
        places[key >> other_bits] = place + 1
        words[place] = key << _INDEX_BITS | np.uint64(order[at])
        prefetch(words, place // _WORDS_A_LINE + 1)


@in_place
def _sort_buckets(
    words: UInt64s, ends: UInt32s, bits: int, places: UInt32s, spare: UInt64s, order: UInt32s, tied: Bools
) -> None:
    digit_count = (bits + _DIGIT_BITS - 1) // _DIGIT_BITS
    start = 0
    for end in ends:
        if end == start:
            continue
        bucket, other = words[start:end], spare[: end - start]
        for digit in range(digit_count):
            width = (bits + digit_count - 1) // digit_count
            _sort_by_digit(bucket, _INDEX_BITS + np.uint64(digit * width), places[: 1 << width], other)
            bucket, other = other, bucket
        own_order, later, later_tied = order[start:end], bucket[1:], tied[start + 1 : end]
        for at in range(len(bucket)):
            own_order[at] = bucket[at] & np.uint64(0xFFFFFFFF)
        for at in range(len(later)):
            later_tied[at] = (later[at] ^ bucket[at]) >> _INDEX_BITS == 0
        start = unsigned(end)


@in_place
def _sort_by_digit(words: UInt64s, shift: np.uint64, places: UInt32s, into: UInt64s) -> None:
    mask = np.uint64(len(places) - 1)
    for value in range(len(places)):
        places[value] = 0
    for at in range(len(words)):
        places[words[at] >> shift & mask] += 1
    _to_starts(places)
    for at in range(len(words)):
        word = words[at]
        place = places[word >> shift & mask]
        places[word >> shift & mask] = place + 1
        into[place] = word


@in_place
def _to_starts(counts: UInt32s) -> None:
    total = 0
    for value in range(len(counts)):
        counts[value], total = total, total + counts[value]
