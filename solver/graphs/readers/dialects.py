"""What the edge lists of other graph tools say beyond their rows: NetworkX, KONECT and Gephi."""

import re

import polars as pl

from solver.files.bad_rows import BadRows
from solver.files.sheet import Sheet
from solver.runtime.errors import Notice, fault_at

_EDGE_WITH_DICT = re.compile(rb"(?m)^(?:[^\s,;]++[\t ,;]){2}\{('[^'\n]++'): ")
_ONE_ATTRIBUTE = rb"(?m)\{%b: (?:np\.\w+\()?'?([^,'(){}\n]+)'?\)?\}[ \t]*$"
_SYMMETRIC = re.compile(r"%\s*sym\b")


def plain_rows(text: bytes) -> bytes:
    """The text with nothing but edges and comments in it, each on the line where it was."""
    first_line = re.search(rb"(?m)^[^#%\n]", text)
    edge = _EDGE_WITH_DICT.match(text, first_line.start()) if first_line else None
    return _without_braces(text, edge[1]) if edge else text


def _without_braces(text: bytes, attribute: bytes) -> bytes:
    """NetworkX's write_edgelist ends each line with a dict: a b {'weight': 3}."""
    text = re.sub(_ONE_ATTRIBUTE % re.escape(attribute), rb"\1", text)
    if other := _EDGE_WITH_DICT.search(text):
        advice = "every edge must have the same, single attribute: choose it with write_edgelist(..., data=['weight'])"
        raise fault_at(_line_at(text, other.start()), advice)
    return text


def _line_at(text: bytes, position: int) -> str:
    number = text.count(b"\n", 0, position) + 1
    return f"line {number}"


def says_directed(sheet: Sheet) -> bool:
    """By the comments, or by a column `Type` as Gephi writes it."""
    at = sheet.header.index("type") if sheet.header and "type" in sheet.header else None
    if at is not None and "".join(sheet.sample[0][at : at + 1]).lower() in ("directed", "undirected"):
        (kinds,) = sheet.read([at], BadRows(skip=True))  # those rows are counted with the edges
        if len(kinds.values) == 0:
            return True
        undirected = kinds.values.cast(pl.String).str.to_lowercase().eq_missing("undirected")
        complaint = "differs from the first edge's type: list undirected edges both ways, and set `directed` to true"
        kinds.refuse(undirected != undirected[0], complaint)
        return not undirected[0]
    return not any(map(_SYMMETRIC.match, sheet.comments))


def dialect_warnings(sheet: Sheet) -> list[Notice]:
    if not any(re.match(r"%\s*bip\b", comment) for comment in sheet.comments):
        return []
    message = "The file is bipartite, and numbers each side from 1. Equal numbers were read as one vertex."
    return [Notice("bipartite", message)]
