"""Keeping the quote marks in names.

RFC 4180 encloses a value that holds a mark in quotes, and doubles its own marks. Given another spelling, polars and
`csv` drop marks without a word, so that different names become one. Such a value is therefore taken to end at the next
separator, and is written anew before they parse it.
"""

import re
from typing import NamedTuple

import numpy as np

from solver.kernels.compiled import Array, kernel

_NEWLINE, _QUOTE = b'\n"'
_ENCLOSED = re.compile(rb'"(?![^"]*[^\s"\\]" [^"]*"[^"]*")(.*)"')  # "The "Elm" Inn", but not "Elm" or "Oak"


class Requoted(NamedTuple):
    """Every row is on the line where it was. Lines count from 0."""

    text: bytes
    guessed: list[int]  # lines where quote marks were taken for part of a value
    unclosed: list[int]  # lines that were emptied, because nothing tells where a quoted value ends


def requote(text: bytes, separator: str) -> Requoted:
    if b'"' not in text or not has_irregular_quotes(text, separator):
        return Requoted(text, [], [])
    if doubled := _with_backslashed_doubled(text, separator):
        return Requoted(doubled, [], [])
    rows, value = _patterns(separator)
    pieces, guessed, unclosed, line = [], [], [], 0
    for found in rows.finditer(text if text.endswith(b"\n") else text + b"\n"):
        piece = found["regular"] or _with_backslashed_doubled(found[0], separator)
        if not piece:
            values = value.findall(found[0])
            piece = b"".join((quoted or _enclose(other.rstrip())) + end for quoted, other, end in values)
            opened = [other for _, other, _ in values if other.startswith(b'"')]
            if any(other.count(b'"') == 1 for other in opened):
                piece = b"\n" * piece.count(b"\n")
                unclosed.append(line)
            elif opened:
                guessed.append(line)
        pieces.append(piece)
        line += piece.count(b"\n")
    return Requoted(b"".join(pieces), guessed, unclosed)


def has_irregular_quotes(text: bytes, separator: str) -> bool:
    """Whether any quote mark is neither at an end of its value nor doubled within it."""
    return _has_irregular_quotes(np.frombuffer(text, np.uint8), np.uint8(ord(separator)))


def _patterns(separator: str) -> tuple[re.Pattern[bytes], re.Pattern[bytes]]:
    """One for a stretch of regular rows, or else one other row. And one for a value, with the mark that ends it."""
    if separator == " ":
        marks, padding, quoted = " \t", "", '"(?:[^"\n]++|"")*+"'
    else:
        marks, padding, quoted = separator, "[ \t]*+".replace(separator, ""), '"(?:[^"]++|"")*+"'
    regular = f'(?:{quoted}|[^"{marks}\n]*+)'
    value = f"{padding}(?:({quoted}){padding}|([^{marks}\n]*+))([{marks}\n])"
    rows = f"(?P<regular>(?:{regular}(?:[{marks}]{regular})*+\n)++)|(?>{value})+?(?<=\n)"
    return re.compile(rows.encode()), re.compile(value.encode())


def _enclose(value: bytes) -> bytes:
    if enclosed := _ENCLOSED.fullmatch(value):
        value = enclosed[1].replace(b'\\"', b'"')
    return b'"' + value.replace(b'"', b'""') + b'"' if b'"' in value else value


def _with_backslashed_doubled(text: bytes, separator: str) -> bytes | None:
    """None unless that makes all quote marks regular."""
    if b'\\"' not in text:
        return None
    doubled = re.sub(rb'\\[\\"]', lambda pair: b'""' if pair[0] == b'\\"' else pair[0], text)
    return None if has_irregular_quotes(doubled, separator) else doubled


@kernel
def _has_irregular_quotes(text: Array, separator: np.uint8) -> bool:
    found = False
    inside = text[0] == _QUOTE
    for at in range(len(text) - 1):
        one, other = text[at], text[at + 1]
        one_plain = (one != separator) & (one != _NEWLINE) & (one != _QUOTE)
        other_plain = (other != separator) & (other != _NEWLINE) & (other != _QUOTE)
        found |= (not inside) & (((one == _QUOTE) & other_plain) | (one_plain & (other == _QUOTE)))
        inside ^= other == _QUOTE
    return bool(found | inside)
