"""A record of the value with which each source first reached each vertex.

Writing a matrix cell for each new source costs a cache miss and an unpredictable branch. The ledger
instead numbers a vertex's gains (the moments when its set grew) and keeps one value for each gain.
A source's gain number is the count of gains that went by without it. That count is held for all 512
sources at once, one set for each binary digit, and in Gray code, where adding one flips one digit.
So a gain costs one XOR however many sources it brings, and the matrix is written once, in order.
"""

from typing import NamedTuple

import numpy as np

from solver.bitsets import LANES, WORDS, empty_sets, load, lowest_bit, store
from solver.compiled import Array, in_place, inlined, kernel
from solver.lookup import GROUP, look_up
from solver.matrix.cells import UNREACHED

_MOST_DIGITS = LANES.bit_length()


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


def write_cells(ledger: Ledger, cells: Array) -> None:
    """Fill `cells[vertex, lane]`. Lanes that were in a set before its first gain get no true value."""
    write_columns(ledger, np.arange(len(cells), dtype=np.uint32), cells, 0)


@kernel
def write_columns(ledger: Ledger, vertices: Array, rows: Array, first_column: int) -> None:
    """The same with a row for each of `vertices`, in which the lanes are the columns from `first_column` on."""
    value_of, spare = np.empty(LANES + GROUP, np.uint32), np.empty(GROUP, np.uint32)
    binary = np.empty((_MOST_DIGITS, WORDS), np.uint64)
    _write_rows(ledger, vertices, rows, first_column, value_of, binary, spare)


@in_place
def _write_rows(
    ledger: Ledger, vertices: Array, rows: Array, first_column: int, value_of: Array, binary: Array, spare: Array
) -> None:
    for row in range(len(vertices)):
        gains = _decode(ledger, vertices[row], value_of, binary)
        cells = rows[row, first_column : first_column + LANES]
        whole_groups, rest = divmod(len(cells), GROUP)
        for group in range(whole_groups):
            look_up(cells, GROUP * group, value_of, gains, binary, group)
        if rest:
            look_up(spare, 0, value_of, gains, binary, whole_groups)
            for lane in range(rest):
                cells[GROUP * whole_groups + lane] = spare[lane]


@inlined
def _decode(ledger: Ledger, vertex: int, value_of: Array, binary: Array) -> int:
    """Fill in a vertex's values and the binary digits of its lanes' gain numbers. Returns its number of gains."""
    gain_counts, values, digits = ledger
    gains = int(gain_counts[vertex])
    for gain in range(gains):
        value_of[gain] = values[gain, vertex]
    value_of[gains] = UNREACHED
    digit_count = 0
    while gains >> digit_count:
        digit_count += 1
    for digit in range(digit_count - 1, -1, -1):  # a binary digit is the XOR of the Gray digits down to it
        gray = load(digits, digit * len(gain_counts) + vertex)
        store(binary, digit, gray if digit == digit_count - 1 else gray ^ load(binary, digit + 1))
    return gains
