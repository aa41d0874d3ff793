"""Whole lines of a tidy CSV, split into values where they lie, so that no value is copied before it is read.

Tidy means UTF-8 with commas, rows of one width, and quote marks only around values that keep to one line.
"""

from typing import NamedTuple

import numpy as np

from solver.compiled import Array, kernel
from solver.files.pieces import UntidyError
from solver.files.scans import has_irregular_quotes, has_lone_return

_NEWLINE, _RETURN, _SPACE, _QUOTE, _COMMA = b'\n\r ",'
_ONE = np.uint32(1)  # with unsigned positions, numba does not look for negative ones


class Cells(NamedTuple):
    """One column: where each value starts and ends in `text`, without its padding and quote marks."""

    text: Array
    starts: Array
    ends: Array


class TidyRows:
    def __init__(self, lines: bytes, width: int) -> None:
        _check_text(lines)
        quoted = b'"' in lines
        if quoted:
            lines = lines.replace(b"\r", b"")
            if has_irregular_quotes(lines, ","):
                raise UntidyError
        self._text = np.frombuffer(lines, np.uint8)
        self._width = width
        self.line_count = _count_lines(self._text)
        self._bounds = np.empty(len(lines) + 2, np.uint32)
        self._bounds[0] = 0
        count = _split_quoted(self._text, self._bounds) if quoted else _split(self._text, self._bounds)
        ending = lines[-1000:]
        blank_lines = ending.count(b"\n", len(ending.rstrip(b"\r\n"))) - 1
        self.count = self.line_count - blank_lines
        if count != self.count * width + blank_lines:
            raise UntidyError
        row_ends = self._bounds[width : self.count * width + 1 : width] - 1
        if (self._text[row_ends] != _NEWLINE).any():
            raise UntidyError

    def column(self, position: int) -> Cells:
        return Cells(self._text, *_trimmed(self._text, self._bounds[position:], self._width, self.count))


def _check_text(lines: bytes) -> None:
    if b"\x00" in lines or b"\x1a" in lines or (b"\r" in lines and has_lone_return(lines)):
        raise UntidyError
    if not lines.isascii():
        try:
            lines.decode()
        except UnicodeDecodeError as error:
            raise UntidyError from error


@kernel
def _count_lines(text: Array) -> int:
    count = 0
    for at in range(len(text)):
        count += text[at] == _NEWLINE
    return count


@kernel
def _split(text: Array, bounds: Array) -> int:
    """Note where each value after the first starts, and count the values. A branch here would often be misjudged."""
    found = np.uint64(1)
    for at in range(len(text)):
        bounds[found] = at + 1
        found += np.uint64((text[at] == _COMMA) | (text[at] == _NEWLINE))
    return int(np.int64(found)) - 1


@kernel
def _split_quoted(text: Array, bounds: Array) -> int:
    """The same, or -1 if a value holds a quote mark or a newline."""
    found = np.uint64(1)
    inside = closed = untidy = False
    for at in range(len(text)):
        is_quote, is_newline = text[at] == _QUOTE, text[at] == _NEWLINE
        untidy |= (closed & is_quote) | (inside & is_newline)
        closed = inside & is_quote
        inside ^= is_quote
        bounds[found] = at + 1
        found += np.uint64(((text[at] == _COMMA) & (not inside)) | is_newline)
    return -1 if untidy else int(np.int64(found)) - 1


@kernel
def _trimmed(text: Array, bounds: Array, width: int, count: int) -> tuple[Array, Array]:
    starts, ends = np.empty(count, np.uint32), np.empty(count, np.uint32)
    for row in range(count):
        cell = np.uint32(row * width)
        start, end = bounds[cell], bounds[cell + _ONE] - _ONE
        while start < end and (text[start] == _SPACE or text[start] == _QUOTE):
            start += _ONE
        while start < end and text[end - _ONE] in (_SPACE, _QUOTE, _RETURN):
            end -= _ONE
        starts[row], ends[row] = start, end
    return starts, ends
