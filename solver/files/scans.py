"""Quick looks at a file's bytes, which let clean files skip slow steps. The loops have no branches."""

import numpy as np

from solver.kernels.compiled import Array, kernel

_NEWLINE, _RETURN, _SPACE, _QUOTE = b'\n\r "'


def has_lone_return(text: bytes) -> bool:
    return text.endswith(b"\r") or _has_lone_return(np.frombuffer(text, np.uint8))


def may_need_trimming(text: bytes, separator: str) -> bool:
    """Whether any value is quoted, or may start or end with white space."""
    return _may_need_trimming(np.frombuffer(text, np.uint8), np.uint8(ord(separator)))


def has_irregular_quotes(text: bytes, separator: str) -> bool:
    """Whether any quote mark is neither at an end of its value nor doubled within it."""
    return _has_irregular_quotes(np.frombuffer(text, np.uint8), np.uint8(ord(separator)))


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


@kernel
def _has_lone_return(text: Array) -> bool:
    found = False
    for at in range(len(text) - 1):
        found |= (text[at] == _RETURN) & (text[at + 1] != _NEWLINE)
    return found


@kernel
def _may_need_trimming(text: Array, separator: np.uint8) -> bool:
    found = not (_SPACE < text[0] < 128 and (_SPACE < text[-1] < 128 or text[-1] == _NEWLINE))
    for at in range(len(text) - 1):
        one, other = text[at], text[at + 1]
        one_ends, other_ends = (one == separator) | (one == _NEWLINE), (other == separator) | (other == _NEWLINE)
        one_blank, other_blank = (one <= _SPACE) | (one >= 128), (other <= _SPACE) | (other >= 128)
        found |= (one == _QUOTE) | ((one_ends != other_ends) & ((one_ends & other_blank) | (other_ends & one_blank)))
    return found
