"""Whole lines of a CSV, split into values where they lie, so that no value is copied before it is read.

The fast path takes UTF-8 with commas, rows of one width, and quote marks only around values that keep to one line.
"""

from typing import NamedTuple

import numpy as np

from solver.files.encoding import has_lone_return
from solver.files.fast_path.pieces import FastPathError
from solver.files.fast_path.wide_bytes import BLOCK, places_of
from solver.files.quotes import has_irregular_quotes
from solver.kernels.arrays import UInt8s, UInt32s
from solver.kernels.bitsets import lowest_bit
from solver.kernels.compiled import inlined, kernel

_NEWLINE, _RETURN, _SPACE, _QUOTE, _COMMA = b'\n\r ",'
_NOT_TEXT, _RETURNS, _SPACES, _QUOTES, _NOT_ASCII = 1, 2, 4, 8, 128
_END_OF_FILE = 0x1A
_ONE = np.uint32(1)  # with unsigned positions, numba does not look for negative ones


class Cells(NamedTuple):
    """One column: where each value starts and ends in `text`, without its padding and quote marks."""

    text: UInt8s
    starts: UInt32s
    ends: UInt32s


class Rows:
    def __init__(self, lines: bytes, width: int) -> None:
        found = _kinds_of_bytes(np.frombuffer(lines, np.uint8))
        _check_text(lines, found)
        quoted = found & _QUOTES
        if quoted:
            lines = lines.replace(b"\r", b"")
            if has_irregular_quotes(lines, ","):
                raise FastPathError
        self._text = np.frombuffer(lines, np.uint8)
        self._width = width
        self._padded = bool(found & (_QUOTES | _SPACES))
        self._has_returns = bool(found & _RETURNS)
        self._bounds = np.empty(len(lines) + 2, np.uint32)
        self._bounds[0] = 0
        count, self.line_count = (_split_quoted if quoted else _split)(self._text, self._bounds)
        ending = lines[-1000:]
        blank_lines = ending.count(b"\n", len(ending.rstrip(b"\r\n"))) - 1
        self.count = self.line_count - blank_lines
        if count != self.count * width + blank_lines:
            raise FastPathError
        row_ends = self._bounds[width : self.count * width + 1 : width] - 1
        if (self._text[row_ends] != _NEWLINE).any():
            raise FastPathError

    def column(self, position: int) -> Cells:
        padded = self._padded or (self._has_returns and position == self._width - 1)
        return Cells(self._text, *_spans(self._text, self._bounds[position:], self._width, self.count, padded))


def _check_text(lines: bytes, found: int) -> None:
    if found & _NOT_TEXT or (found & _RETURNS and has_lone_return(lines)):
        raise FastPathError
    if found & _NOT_ASCII:
        try:
            lines.decode()
        except UnicodeDecodeError as error:
            raise FastPathError from error


@kernel
def _kinds_of_bytes(text: UInt8s) -> int:
    """One pass that the compiler turns into vector instructions, where a search for each kind would take six."""
    not_text = returns = spaces = quotes = not_ascii = False
    for at in range(len(text)):
        byte = text[at]
        not_text |= (byte == 0) | (byte == _END_OF_FILE)
        returns |= byte == _RETURN
        spaces |= byte == _SPACE
        quotes |= byte == _QUOTE
        not_ascii |= byte >= 128
    return not_text * _NOT_TEXT | returns * _RETURNS | spaces * _SPACES | quotes * _QUOTES | not_ascii * _NOT_ASCII


@kernel
def _split(text: UInt8s, bounds: UInt32s) -> tuple[int, int]:
    """Note where each value after the first starts. Returns the counts of values and of lines."""
    found, lines = np.uint32(0), 0
    blocks_end = len(text) - len(text) % BLOCK
    for block in range(0, blocks_end, BLOCK):
        newlines = places_of(text, block, _NEWLINE)
        marks = newlines | places_of(text, block, _COMMA)
        while marks:
            found = np.uint32(found + _ONE)
            bounds[found] = block + lowest_bit(marks) + 1
            marks &= marks - 1
        while newlines:
            lines += 1
            newlines &= newlines - 1
    for at in range(blocks_end, len(text)):
        lines += text[at] == _NEWLINE
        if text[at] == _COMMA or text[at] == _NEWLINE:
            found = np.uint32(found + _ONE)
            bounds[found] = at + 1
    return int(found), lines


@kernel
def _split_quoted(text: UInt8s, bounds: UInt32s) -> tuple[int, int]:
    """The same, but with -1 values if one holds a quote mark or a newline."""
    found, lines = np.uint64(1), 0
    inside = closed = unusual = False
    for at in range(len(text)):
        is_quote, is_newline = text[at] == _QUOTE, text[at] == _NEWLINE
        unusual |= (closed & is_quote) | (inside & is_newline)
        closed = inside & is_quote
        inside ^= is_quote
        lines += is_newline
        bounds[found] = at + 1
        found += np.uint64(((text[at] == _COMMA) & (not inside)) | is_newline)
    return -1 if unusual else int(np.int64(found)) - 1, lines


@inlined
def _is_padding(byte: int) -> bool:
    return (byte == _SPACE) | (byte == _QUOTE) | (byte == _RETURN)


@kernel
def _spans(text: UInt8s, bounds: UInt32s, width: int, count: int, padded: bool) -> tuple[UInt32s, UInt32s]:
    starts, ends = np.empty(count, np.uint32), np.empty(count, np.uint32)
    for row in range(count):
        cell = np.uint32(row * width)
        start, end = bounds[cell], bounds[cell + _ONE] - _ONE
        while padded and start < end and _is_padding(text[start]):
            start += _ONE
        while padded and start < end and _is_padding(text[end - _ONE]):
            end -= _ONE
        starts[row], ends[row] = start, end
    return starts, ends
