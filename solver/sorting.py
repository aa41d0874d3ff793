"""A stable radix sort of edges by weight, which also finds the ties."""

import numpy as np

from solver.compiled import Array, inlined, kernel

_DIGIT_BITS = 11  # 2,048 write positions still fit in the first-level cache
_SHORT_RUN = 48


def sort_keys(weights: Array) -> Array:
    """int64 keys that order and tie as the weights do."""
    if weights.dtype != np.float64:
        return weights
    bits = weights.view(np.int64)
    keys: Array = bits ^ ((bits >> 63) & np.int64(2**63 - 1))  # negative floats order backwards
    return keys


@kernel
def sort_by_key(keys: Array, order: Array) -> Array:
    """Sort the uint32 indices in `order` by their keys. Returns where a key equals the one before.

    Only a run's 32 leading bits of difference are sorted, packed in one word with the index, so each
    pass moves 8 bytes. The few runs that those bits do not tell apart are then sorted the same way.
    """
    tied = np.zeros(len(order), np.bool_)
    packed, spare = np.empty(len(order), np.uint64), np.empty(len(order), np.uint64)
    runs = [(0, len(order))]
    while runs:
        start, stop = runs.pop()
        if stop - start <= _SHORT_RUN:
            _insertion_sort(keys, order, tied, start, stop)
            continue
        run, run_tied = order[start:stop], tied[start:stop]
        exact = _sort_leading_bits(keys, run, run_tied, packed[start:stop], spare[start:stop])
        first = start
        while not exact and first < stop:
            last = first + 1
            while last < stop and tied[last]:
                last += 1
            if last - first > 1:
                runs.append((first, last))
            first = last
    return tied


@inlined
def _insertion_sort(keys: Array, order: Array, tied: Array, start: int, stop: int) -> None:
    for position in range(start + 1, stop):
        index, hole = order[position], position
        while hole > start and keys[order[hole - 1]] > keys[index]:
            order[hole] = order[hole - 1]
            hole -= 1
        order[hole] = index
    for position in range(start + 1, stop):
        tied[position] = keys[order[position]] == keys[order[position - 1]]


@kernel
def _sort_leading_bits(keys: Array, order: Array, tied: Array, packed: Array, spare: Array) -> bool:
    """Sort and mark ties by the 32 leading bits. Returns whether those were all the bits."""
    low = high = keys[order[0]]
    descents = 0
    for position in range(1, len(order)):
        key = keys[order[position]]
        descents += key < high
        tied[position] = key == high
        low, high = min(low, key), max(high, key)
    if descents == 0:
        return True
    span, bits = np.uint64(high) - np.uint64(low), 0
    while bits < 64 and span >> np.uint64(bits):
        bits += 1
    dropped = np.uint64(max(0, bits - 32))
    for position in range(len(order)):
        leading = (np.uint64(keys[order[position]]) - np.uint64(low)) >> dropped
        packed[position] = leading << np.uint64(32) | np.uint64(order[position])
    passes = -(-min(bits, 32) // _DIGIT_BITS)
    width = -(-min(bits, 32) // passes)
    for digit in range(passes):
        _counting_pass(packed, spare, np.uint64(32 + digit * width), width)
        packed, spare = spare, packed
    for position in range(len(order)):
        order[position] = packed[position] & np.uint64(0xFFFFFFFF)
    for position in range(1, len(order)):
        tied[position] = (packed[position] ^ packed[position - 1]) >> np.uint64(32) == 0
    return bits <= 32


@kernel
def _counting_pass(words: Array, into: Array, shift: np.uint64, width: int) -> None:
    mask = np.uint64((1 << width) - 1)
    places = np.zeros(1 << width, np.uint32)
    for position in range(len(words)):
        places[words[position] >> shift & mask] += 1
    total = 0
    for digit in range(len(places)):
        count = places[digit]
        places[digit] = total
        total += count
    for position in range(len(words)):
        word = words[position]
        bucket = word >> shift & mask
        place = places[bucket]
        into[place] = word
        places[bucket] = place + 1
