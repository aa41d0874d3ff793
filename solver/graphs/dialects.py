"""What the edge lists of other graph tools say beyond their rows: Matrix Market, NetworkX, KONECT and Gephi."""

import re

import polars as pl

from solver.errors import Notice, fault_at
from solver.files.sheet import Sheet

_MATRIX_MARKET = re.compile(rb"%%MatrixMarket([^\n]*)\n(?:[ \t]*(?:%[^\n]*)?\n)*+([^\n]*)", re.IGNORECASE)
_EDGE_WITH_DICT = re.compile(rb"(?m)^(?:[^\s,;]++[\t ,;]){2}\{('[^'\n]++'): ")
_ONE_ATTRIBUTE = rb"(?m)\{%b: (?:np\.\w+\()?'?([^,'(){}\n]+)'?\)?\}[ \t]*$"
_SYMMETRIC = re.compile(r"%\s*sym\b|(?i:%%MatrixMarket.*\ssymmetric\b)")


def plain_rows(text: bytes) -> bytes:
    """The text with nothing but edges and comments in it, each on the line where it was."""
    if banner := _MATRIX_MARKET.match(text):
        return _without_size_line(text, banner)
    first_line = re.search(rb"(?m)^[^#%\n]", text)
    edge = _EDGE_WITH_DICT.match(text, first_line.start()) if first_line else None
    return _without_braces(text, edge[1]) if edge else text


def _without_size_line(text: bytes, banner: re.Match[bytes]) -> bytes:
    if not re.fullmatch(rb"matrix coordinate (real|integer) (general|symmetric)", b" ".join(banner[1].lower().split())):
        kinds = "`coordinate`, `real` or `integer`, and `general` or `symmetric`"
        raise fault_at("line 1", f"a Matrix Market file is a weighted graph only if it is {kinds}")
    sizes = banner[2].split()
    if len(sizes) != 3 or sizes[0] != sizes[1]:
        raise fault_at(_line_at(text, banner.start(2)), "must give the rows, columns and entries of a square matrix")
    return text[: banner.start(2)] + text[banner.end(2) :]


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
        (kinds,) = sheet.read([at])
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
