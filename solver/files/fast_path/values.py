"""Numbers, clock times and texts from a CSV's cells. Any unusual spelling raises `FastPathError`."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from solver.files.fast_path.pieces import FastPathError
from solver.files.fast_path.rows import Cells
from solver.files.fast_path.wide_bytes import same_bytes
from solver.kernels.arrays import Element, Float64s, Int32s, Int64s, UInt8s, UInt32s
from solver.kernels.compiled import inlined, kernel

EMPTY = -1
_ZERO, _COLON, _POINT, _NEWLINE = b"0:.\n"
_WHOLE_DIGITS = 18
_EXACT_DIGITS = 15  # so many fit a float exactly, and then one division rounds rightly


def whole_numbers(cells: Cells) -> Int64s:
    """Digits alone, or `EMPTY`."""
    return _if_valid(*_whole_numbers(*cells))


def clock_times(cells: Cells) -> Int32s:
    """The seconds of H:MM:SS or HH:MM:SS, or `EMPTY`."""
    return _if_valid(*_clock_times(*cells))


def reals(cells: Cells) -> Float64s:
    """Finite numbers, and NaN for an empty cell."""
    numbers, short = _short_decimals(*cells)
    if short:
        return numbers
    given = texts(cells)
    parsed = given.cast(pl.Float64, strict=False)
    return _if_valid(parsed.to_numpy(), parsed.is_finite().sum() == given.count())


def texts(cells: Cells) -> pl.Series:
    """Null for an empty cell."""
    lines, line_of_row = _without_repeats(*cells)
    listed = pl.Series([lines.tobytes().decode()]).str.split("\n").explode().str.strip_chars()
    return listed.set(listed == "", None).gather(line_of_row)


def _if_valid(values: NDArray[Element], valid: bool) -> NDArray[Element]:
    if not valid:
        raise FastPathError
    return values


@inlined
def _digit(text: UInt8s, at: int | np.int64) -> int:
    """Over 9 if it is none."""
    return (np.int64(text[np.uint64(at)]) - _ZERO) & 255  # type: ignore[return-value]


@kernel
def _whole_numbers(text: UInt8s, starts: UInt32s, ends: UInt32s) -> tuple[Int64s, bool]:
    numbers, valid = np.empty(len(starts), np.int64), True
    for row in range(len(starts)):
        if ends[row] - starts[row] == 1:
            numbers[row] = _digit(text, starts[row])
            valid &= numbers[row] <= 9
            continue
        number = 0
        for at in range(starts[row], ends[row]):
            digit = _digit(text, at)
            valid &= digit <= 9
            number = 10 * number + digit
        valid &= ends[row] - starts[row] <= _WHOLE_DIGITS
        numbers[row] = number if starts[row] < ends[row] else EMPTY
    return numbers, valid


@kernel
def _clock_times(text: UInt8s, starts: UInt32s, ends: UInt32s) -> tuple[Int32s, bool]:
    seconds, valid = np.empty(len(starts), np.int32), True
    for row in range(len(starts)):
        end = np.int64(ends[row])
        size = end - starts[row]
        if size != 7 and size != 8:
            seconds[row] = EMPTY
            valid &= size == 0
            continue
        tens = _digit(text, end - 8) if size == 8 else 0
        ones = _digit(text, end - 7)
        valid &= (tens <= 9) & (ones <= 9)
        total = 10 * tens + ones
        for colon in end - 6, end - 3:
            tens, ones = _digit(text, colon + 1), _digit(text, colon + 2)
            valid &= (text[np.uint64(colon)] == _COLON) & (tens <= 5) & (ones <= 9)
            total = 60 * total + 10 * tens + ones
        seconds[row] = total
    return seconds, valid


@kernel
def _short_decimals(text: UInt8s, starts: UInt32s, ends: UInt32s) -> tuple[Float64s, bool]:
    numbers, short = np.empty(len(starts), np.float64), True
    for row in range(len(starts)):
        number, points, scale = 0, 0, 1
        for at in range(starts[row], ends[row]):
            if text[at] == _POINT:
                points += 1
                short &= starts[row] < at < ends[row] - 1
                continue
            digit = _digit(text, at)
            short &= digit <= 9
            number = 10 * number + digit
            scale *= 10 if points else 1
        short &= (points <= 1) & (ends[row] - starts[row] <= _EXACT_DIGITS + points)
        numbers[row] = number / scale if starts[row] < ends[row] else np.nan
    return numbers, short


@kernel
def _without_repeats(text: UInt8s, starts: UInt32s, ends: UInt32s) -> tuple[UInt8s, UInt32s]:
    """A line for each value that differs from the one above it, and each row's line."""
    lines, line_of_row = np.empty(len(text), np.uint8), np.empty(len(starts), np.uint32)
    size, line = 0, -1
    for row in range(len(starts)):
        if row == 0 or not same_bytes(text, starts[row], ends[row], text, starts[row - 1], ends[row - 1]):
            for at in range(starts[row], ends[row]):
                lines[size] = text[at]
                size += 1
            lines[size] = _NEWLINE
            size += 1
            line += 1
        line_of_row[row] = line
    return lines[:size], line_of_row
