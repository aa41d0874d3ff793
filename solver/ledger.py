"""A record of the value with which each source first reached each vertex.

Writing a matrix cell for each new source costs a cache miss and an unpredictable branch. The ledger
instead numbers a vertex's gains (the moments when its set grew) and keeps one value for each gain.
A source's gain number is the count of gains that went by without it. That count is held for all 512
sources at once, one set for each binary digit, and in Gray code, where adding one flips one digit.
So a gain costs one XOR however many sources it brings, and the matrix is written once, in order.
"""

from typing import NamedTuple

import numpy as np

from solver.bitsets import LANES, WORDS, append_bits, empty_sets, load, lowest_bit, store
from solver.compiled import Array, in_place, inlined, kernel
from solver.matrix.cells import UNREACHED


class Ledger(NamedTuple):
    gain_counts: Array  # by vertex
    values: Array  # by gain number, then vertex: pages of high numbers are seldom touched
    digits: Array  # sets, by digit, then vertex


def new_ledger(vertex_count: int, source_count: int) -> Ledger:
    return Ledger(
        np.zeros(vertex_count, np.uint16),
        np.empty((source_count, vertex_count), np.uint32),
        empty_sets(source_count.bit_length() * vertex_count),
    )


@inlined
def record_gain(gain_counts: Array, values: Array, digits: Array, vertex: int, value: int, has: int) -> None:
    """Note that the set of `vertex` has grown to `has`."""
    gain = int(gain_counts[vertex])
    gain_counts[vertex] = gain + 1
    values[gain, vertex] = value
    row = lowest_bit(gain + 1) * len(gain_counts) + vertex
    store(digits, row, load(digits, row) ^ ~has)


@kernel
def write_cells(ledger: Ledger, cells: Array) -> None:
    """Fill `cells[vertex, lane]`. Lanes that were in a set before its first gain get no true value."""
    value_of, gain_of = np.empty(LANES + 1, np.uint32), np.empty(LANES, np.uint16)
    for vertex in range(len(cells)):
        _write_lanes(ledger, vertex, value_of, gain_of, cells[vertex])


@kernel
def write_columns(ledger: Ledger, vertices: Array, rows: Array, first_column: int) -> None:
    """The same with a row for each of `vertices`, in which the lanes are the columns from `first_column` on."""
    value_of, gain_of = np.empty(LANES + 1, np.uint32), np.empty(LANES, np.uint16)
    for row in range(len(vertices)):
        _write_lanes(ledger, np.int64(vertices[row]), value_of, gain_of, rows[row, first_column : first_column + LANES])


@in_place
def _write_lanes(ledger: Ledger, vertex: np.int64 | int, value_of: Array, gain_of: Array, cells: Array) -> None:
    gain_counts, values, digits = ledger
    gains = int(gain_counts[vertex])
    if gains == 0:
        for lane in range(len(cells)):
            cells[lane] = UNREACHED
        return
    for gain in range(gains):
        value_of[gain] = values[gain, vertex]
    value_of[gains] = UNREACHED
    digit_count = 1
    while gains >> digit_count:
        digit_count += 1
    for lane in range(LANES):
        gain_of[lane] = 0
    for word in range(WORDS):
        binary = np.uint64(0)  # a binary digit is the XOR of the Gray digits from the top down to it
        for digit in range(digit_count - 1, -1, -1):
            binary ^= digits[digit * len(gain_counts) + vertex, word]
            append_bits(gain_of, word, binary)
    for lane in range(len(cells)):
        cells[lane] = value_of[gain_of[lane]]
