"""A stable sort of words by some of their bits, a digit at a time."""

import numpy as np

from solver.allocation import aligned_array
from solver.arithmetic import ceil_div
from solver.compiled import Array, in_place

DIGIT_BITS = 11  # so that the places being written to stay in the processor's cache


def sorted_by_bits(words: Array, lowest_bit: int, bit_count: int) -> Array:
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
def _sort_by_digit(words: Array, shift: np.uint64, places: Array, into: Array) -> None:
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
