"""A record of the value with which each source first reached each vertex.

Writing a matrix cell for each new source costs a cache miss and an unpredictable branch. The ledger
instead numbers a vertex's gains (the moments when its set grew) and keeps one value for each gain.
A source's gain number is the count of gains that went by without it. That count is held for all 512
sources at once, one set for each binary digit, and in Gray code, where adding one flips one digit.
So a gain costs one XOR however many sources it brings, and the matrix is written once, in order.
"""

from typing import NamedTuple

import numpy as np

from solver.kernels.allocation import aligned_array
from solver.kernels.arrays import Int64s, UInt16s, UInt32s, UInt64s
from solver.kernels.bitsets import LANES, WORDS, empty_sets, load, lowest_bit, prefetch, store
from solver.kernels.cells import CELL_BYTES, UNREACHED
from solver.kernels.compiled import in_place, inlined, kernel
from solver.kernels.lookup import GROUP, arrange, look_up
from solver.runtime.arithmetic import ceil_div

_MOST_DIGITS = LANES.bit_length()
_CELLS_A_LINE = 64 // CELL_BYTES
_GROUP_LINES = GROUP // _CELLS_A_LINE  # the cache lines that a group's cells fill
_ROWS_AHEAD = 2
_FLIPS = 16
# A flip reads one row of `digits` and writes another. Row 0 stays empty, for a digit's first flip to read.
_READ, _WRITTEN = range(2)
_FIRST_DIGIT_ROW = 1


class Ledger(NamedTuple):
    gain_counts: UInt16s  # by vertex
    values: UInt32s  # by gain number, then vertex: pages of high numbers are seldom touched
    digits: UInt64s  # sets, by digit, then vertex
    # A few flips wait here while their digits come from memory.
    flip_rows: Int64s  # _READ and _WRITTEN
    flipped_lanes: UInt64s  # sets


def new_ledger(vertex_count: int, source_count: int) -> Ledger:
    digits = empty_sets(_FIRST_DIGIT_ROW + source_count.bit_length() * vertex_count, zeroed=False)
    digits[:_FIRST_DIGIT_ROW] = 0
    # In rows of an odd number of lines, a vertex's values do not compete for one place in the processor's cache.
    lines = ceil_div(vertex_count, _CELLS_A_LINE) | 1
    values = aligned_array((source_count, lines * _CELLS_A_LINE), np.uint32)
    return Ledger(
        np.zeros(vertex_count, np.uint16), values, digits, np.zeros((_FLIPS, 2), np.int64), empty_sets(_FLIPS)
    )


@inlined
def record_gain(ledger: Ledger, vertex: int, value: int, has: int) -> None:
    """Note that the set of `vertex` has grown to `has`."""
    read, written = _number_gain(ledger, vertex, value)
    prefetch(ledger.digits, written)
    slot = vertex & (_FLIPS - 1)  # so one vertex's flips keep their order
    _flip(ledger, slot)
    ledger.flip_rows[slot, _READ], ledger.flip_rows[slot, _WRITTEN] = read, written
    store(ledger.flipped_lanes, slot, ~has)


@inlined
def record_gain_at_once(ledger: Ledger, vertex: int, value: int, has: int) -> None:
    """The same for a loop of nothing but gains, in which the processor itself fetches the digits ahead."""
    read, written = _number_gain(ledger, vertex, value)
    store(ledger.digits, written, load(ledger.digits, read) ^ ~has)


@inlined
def _number_gain(ledger: Ledger, vertex: int, value: int) -> tuple[int, int]:
    """Keep its value. Returns the rows that its flip reads and writes."""
    gain = int(ledger.gain_counts[vertex])
    ledger.gain_counts[vertex] = gain + 1
    ledger.values[gain, vertex] = value
    row = _digit_row(ledger, lowest_bit(gain + 1), vertex)
    return row * (gain & (gain + 1) != 0), row


@inlined
def _digit_row(ledger: Ledger, digit: int, vertex: int) -> int:
    return _FIRST_DIGIT_ROW + digit * len(ledger.gain_counts) + vertex


@inlined
def _flip(ledger: Ledger, slot: int) -> None:
    digit = load(ledger.digits, ledger.flip_rows[slot, _READ]) ^ load(ledger.flipped_lanes, slot)
    store(ledger.digits, ledger.flip_rows[slot, _WRITTEN], digit)


@in_place
def _finish_flips(ledger: Ledger) -> None:
    for slot in range(_FLIPS):
        _flip(ledger, slot)
        ledger.flip_rows[slot, _READ] = ledger.flip_rows[slot, _WRITTEN] = 0
        store(ledger.flipped_lanes, slot, load(ledger.digits, 0))


def write_cells(ledger: Ledger, cells: UInt32s) -> None:
    """Fill `cells[vertex, lane]`. Lanes that were in a set before its first gain get no true value."""
    write_columns(ledger, np.arange(len(cells), dtype=np.uint32), cells, 0)


@kernel
def write_columns(ledger: Ledger, vertices: UInt32s, rows: UInt32s, first_column: int) -> None:
    """The same with a row for each of `vertices`, in which the lanes are the columns from `first_column` on."""
    value_of, spare = np.empty(LANES + GROUP, np.uint32), np.empty(GROUP, np.uint32)
    binary = np.empty((_MOST_DIGITS, WORDS), np.uint64)
    _finish_flips(ledger)
    _write_rows(ledger, vertices, rows, first_column, value_of, binary, spare)


@in_place
def _write_rows(
    ledger: Ledger,
    vertices: UInt32s,
    rows: UInt32s,
    first_column: int,
    value_of: UInt32s,
    binary: UInt64s,
    spare: UInt32s,
) -> None:
    for row in range(len(vertices)):
        gains = _decode(ledger, vertices[row], value_of, binary)
        arrange(value_of, gains)
        cells = rows[row, first_column : first_column + LANES]
        whole_groups, rest = divmod(len(cells), GROUP)
        later = min(row + _ROWS_AHEAD, len(vertices) - 1)
        _prefetch_digits(ledger, vertices[later])
        later_cells = rows[later, first_column:]
        for group in range(whole_groups):
            for line in range(_GROUP_LINES * group, _GROUP_LINES * (group + 1)):
                prefetch(later_cells, line)
            look_up(cells, GROUP * group, value_of, gains, binary, group)
        if rest:
            look_up(spare, 0, value_of, gains, binary, whole_groups)
            for lane in range(rest):
                cells[GROUP * whole_groups + lane] = spare[lane]


@inlined
def _prefetch_digits(ledger: Ledger, vertex: int) -> None:
    digit = 0
    while ledger.gain_counts[vertex] >> digit:
        prefetch(ledger.digits, _digit_row(ledger, digit, vertex))
        digit += 1


@inlined
def _decode(ledger: Ledger, vertex: int, value_of: UInt32s, binary: UInt64s) -> int:
    """Fill in a vertex's values and the binary digits of its lanes' gain numbers. Returns its number of gains."""
    gain_counts, values, digits = ledger[:3]
    gains = int(gain_counts[vertex])
    for gain in range(gains):
        value_of[gain] = values[gain, vertex]
    value_of[gains] = UNREACHED
    digit_count = 0
    while gains >> digit_count:
        digit_count += 1
    for digit in range(digit_count - 1, -1, -1):  # a binary digit is the XOR of the Gray digits down to it
        gray = load(digits, _digit_row(ledger, digit, vertex))
        store(binary, digit, gray if digit == digit_count - 1 else gray ^ load(binary, digit + 1))
    return gains
