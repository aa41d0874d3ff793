"""A header in the midst of a table, where two files were pasted together."""

import re
from collections.abc import Iterator

from solver.runtime.errors import MAX_EXAMPLES, Fault, InputError, Notice

_NAME = re.compile(rb"[A-Za-z]\w*+")
_HEADER = re.compile(rb'(?:\xef\xbb\xbf)?[ "]*+%b(?:[ "]*+[,;\t|][ "]*+%b)++[ ",;\t|]*+' % ((_NAME.pattern,) * 2))


def without_repeated_headers(text: bytes, column: str, file: str) -> tuple[bytes, list[Notice]]:
    """`text` with those lines emptied, so that the others keep their numbers. Every header names `column`."""
    first: list[bytes] = []
    kept, lines = [], []
    done, line = 0, 1
    for header in _headers(text, column.encode()):
        names = _NAME.findall(header[0].lower())
        if not first:
            first = names
            continue
        kept.append(text[done : header.start()])
        done, line = header.end(), line + kept[-1].count(b"\n")
        lines.append(f"{file}, line {line}")
        if not b",".join(first).startswith(b",".join(names)):  # the rows below it would go into the wrong columns
            fault = Fault(lines[-1], "is a second header, with other columns than the first")
            raise InputError(f"Give all rows of {file} the same columns, in the same order.", [fault])
    if not lines:
        return text, []
    warning = Notice("repeated-header", "Rows that repeat the header were left out.", len(lines), lines[:MAX_EXAMPLES])
    return b"".join([*kept, text[done:]]), [warning]


def _headers(text: bytes, column: bytes) -> Iterator[re.Match[bytes]]:
    """Those that spell `column` as the first does, since ignoring case would slow the search of a whole file."""
    first = re.search(column, text, re.IGNORECASE)
    column = first[0] if first else column
    for found in re.finditer(rb"%b\b[^\n]*" % column, text):
        header = _HEADER.fullmatch(text, text.rfind(b"\n", 0, found.start()) + 1, found.end())
        if header and column in _NAME.findall(header[0]):
            yield header
