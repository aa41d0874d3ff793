"""Quote marks as people and programs write them, rewritten in the one way that a CSV parser reads rightly.

That way is RFC 4180's: a value with a quote mark in it is enclosed in quotes, and its own marks are doubled.
Given any other, polars and `csv` drop marks without a word, so that different names become one.
"""

import re
from dataclasses import dataclass, field

import numpy as np

from solver.kernels.arrays import UInt8s
from solver.kernels.compiled import kernel

_NEWLINE, _QUOTE = b'\n"'
_BACKSLASHED = re.compile(rb'\\[\\"]')


@dataclass
class Requoted:
    """Every row is on the line where it was. Lines count from 0."""

    text: bytes
    guessed: list[int] = field(default_factory=list)  # lines where quote marks were taken for part of a value
    unclosed: list[int] = field(default_factory=list)  # lines that were emptied, because a quote never ends


def requote(text: bytes, separator: str) -> Requoted:
    if b'"' not in text or not has_irregular_quotes(text, separator):
        return Requoted(text)
    if b'\\"' in text:
        doubled = _double_backslashed(text)
        if not has_irregular_quotes(doubled, separator):
            return Requoted(doubled)
    return _Requoter(text, separator).run()


def has_irregular_quotes(text: bytes, separator: str) -> bool:
    """Whether any quote mark is neither at an end of its value nor doubled within it."""
    return _has_irregular_quotes(np.frombuffer(text, np.uint8), np.uint8(ord(separator)))


def _double_backslashed(text: bytes) -> bytes:
    return _BACKSLASHED.sub(lambda pair: b'""' if pair[0] == b'\\"' else pair[0], text)


def _enclosed(value: bytes) -> bytes:
    return b'"' + value.replace(b'"', b'""') + b'"'


class _Requoter:
    def __init__(self, text: bytes, separator: str) -> None:
        self._text = text if text.endswith(b"\n") else text + b"\n"
        self._last_line = text.rstrip().count(b"\n")
        self._spaced = separator == " "
        marks = r" \t" if self._spaced else re.escape(separator)
        padding = "" if self._spaced else " *+" if separator == "\t" else r"[ \t]*+"
        inside = r'[^"\n]' if self._spaced else '[^"]'
        bare = rf'[^"{marks}\n]'
        quoted = rf'"(?:{inside}++|"")*+"'
        regular = rf"(?:{quoted}|{bare}*+)"
        self._regular_rows = re.compile(rf"(?:{regular}(?:[{marks}]{regular})*+\n)*+".encode())
        next_value = "" if self._spaced else rf'(?![{marks}]")'
        spellings = (
            rf"(?P<regular>{quoted}|{bare}*+)",
            rf'(?P<unquoted>[^"{marks}\n][^{marks}\n]*+)',  # 12" disc
            r'(?P<backslashed>"(?:[^"\\\n]|\\.)*+")',  # "Bo \"Red\" Park"
            rf'(?P<leading>"[^"\n]*[^"\s]"(?:{bare}++|(?: {bare}*+"{bare}*+"{bare}*+)++))',  # "Red" Park
            rf'"(?P<undoubled>(?:{next_value}[^\n])*?)"',  # "Bo "Red" Park"
            rf"(?P<unclosed>[^{marks}\n]*+)",
        )
        self._value = re.compile(rf"{padding}(?:{'|'.join(spellings)}){padding}(?=[{marks}\n])".encode())

    def run(self) -> Requoted:
        result, pieces = Requoted(b""), []
        at = line = 0
        while at < len(self._text):
            regular = self._regular_rows.match(self._text, at)
            if regular and regular[0]:
                piece, at = regular[0], regular.end()
            else:
                piece, at = self._row(at, line, result)
            pieces.append(piece)
            line += piece.count(b"\n")
        result.text = b"".join(pieces)
        return result

    def _row(self, start: int, line: int, result: Requoted) -> tuple[bytes, int]:
        """The row that begins at `start`, and where the next one does."""
        pieces: list[bytes] = []
        at, guessed = start, False
        while pieces[-1:] != [b"\n"]:
            match = self._value.match(self._text, at)
            assert match and match.lastgroup  # the last spelling fits anything
            spelling, value = match.lastgroup, match[match.lastgroup]
            if spelling == "unclosed" and not self._spaced and line < self._last_line:
                # The lines below may be rows, or the rest of this value.
                result.unclosed.append(line)
                end = self._text.index(b"\n", at) + 1
                return b"\n" * self._text.count(b"\n", start, end), end
            if spelling == "backslashed":
                value = _double_backslashed(value)
            elif spelling != "regular":
                value = _enclosed(value)
                guessed |= spelling != "unquoted"
            at = match.end() + 1
            pieces += [value, self._text[at - 1 : at]]
        if guessed:
            result.guessed.append(line)
        return b"".join(pieces), at


@kernel
def _has_irregular_quotes(text: UInt8s, separator: np.uint8) -> bool:
    found = False
    inside = text[0] == _QUOTE
    for at in range(len(text) - 1):
        one, other = text[at], text[at + 1]
        one_plain = (one != separator) & (one != _NEWLINE) & (one != _QUOTE)
        other_plain = (other != separator) & (other != _NEWLINE) & (other != _QUOTE)
        found |= (not inside) & (((one == _QUOTE) & other_plain) | (one_plain & (other == _QUOTE)))
        inside ^= other == _QUOTE
    return bool(found | inside)
