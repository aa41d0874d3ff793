"""What the edge lists of other tools say beyond their rows: NetworkX, KONECT, Gephi and Matrix Market."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from solver.files.bad_rows import BadRows
from solver.files.column import Column
from solver.files.sheet import Sheet
from solver.files.values import read_whole
from solver.runtime.errors import Fault, InputError, Notice, fault_at
from solver.runtime.limits import Limits

_EDGE_WITH_DICT = re.compile(rb"(?m)^(?:[^\s,;]++[\t ,;]){2}\{('[^'\n]++'): ")
_ONE_ATTRIBUTE = rb"(?m)\{%b: (?:np\.\w+\()?'?([^,'(){}\n]+)'?\)?\}[ \t]*$"
_UNDIRECTED = re.compile(r"%\s*(sym|bip)\b")
_DIRECTED = re.compile(r"%\s*asym\b")
_BIPARTITE = re.compile(r"%\s*bip\b")

_REMARKS = rb"(?:[ \t]*+(?:[%#][^\n]*+)?\n)"
_MATRIX_HEAD = re.compile(
    _REMARKS + rb"*?[ \t]*%%?MatrixMarket[ \t]([^\n]*)\n" + _REMARKS + rb"*+([^\n]*)", re.IGNORECASE
)
_WEIGHTED_MATRIX = rb"matrix coordinate (?:real|integer) (general|symmetric)"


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


def says_directed(sheet: Sheet) -> bool | None:
    """By the comments, or by a column `Type` as Gephi writes it. None if the file does not say."""
    at = sheet.header.index("type") if sheet.header and "type" in sheet.header else None
    if at is not None and "".join(sheet.sample[0][at : at + 1]).lower() in ("directed", "undirected"):
        (kinds,) = sheet.read([at], BadRows(skip=True))  # those rows are counted with the edges
        if len(kinds.values) == 0:
            return True
        undirected = kinds.values.cast(pl.String).str.to_lowercase().eq_missing("undirected")
        complaint = "differs from the first edge's type: list undirected edges both ways, and set `directed` to true"
        kinds.refuse(undirected != undirected[0], complaint)
        return not undirected[0]
    if any(map(_UNDIRECTED.match, sheet.comments)):
        return False
    return any(map(_DIRECTED.match, sheet.comments)) or None


def with_sides_apart(sheet: Sheet, edges: list[Column]) -> tuple[list[Column], list[Notice]]:
    """KONECT numbers each side of a bipartite graph from 1."""
    if not any(map(_BIPARTITE.match, sheet.comments)):
        return edges, []
    ends = [end.having(side + end.values) for side, end in zip("LR", edges, strict=False)]
    message = (
        "The file is bipartite, so the first column's vertices are called L1, L2 and so on, and the others R1, R2."
    )
    return [*ends, *edges[2:]], [Notice("bipartite", message)]


@dataclass(frozen=True)
class MatrixMarket:
    symmetric: bool
    size: int
    entries: int
    size_line: int  # its number
    start: int  # the byte at which the size line ends

    def rows(self, text: bytes) -> bytes:
        """The entries alone, each on the line where it was, so that no comment above them counts."""
        return b"\n" * (self.size_line - 1) + text[self.start :]

    def check_entries(self, found: int) -> None:
        if found != self.entries:
            cause = f"{self.entries:,} entries are declared, and {found:,} were found"
            cure = "Fetch the whole file, or correct its size line."
            raise InputError(f"{cause}. {cure}", [Fault(f"line {self.size_line}", cause)])

    def vertices(self, limits: Limits) -> Column:
        limits.check("max_vertices", self.size, "vertices")
        return Column(pl.int_range(1, self.size + 1, eager=True), lambda _: f"line {self.size_line}")

    def checked(self, edges: Sequence[Column]) -> list[Column]:
        """The edges, whose ends must be rows of the matrix."""
        ends = [end.having(read_whole(end, 1, self.size).cast(pl.String)) for end in edges[:2]]
        return [*ends, *edges[2:]]


def matrix_market_of(text: bytes) -> MatrixMarket | None:
    head = _MATRIX_HEAD.match(text)
    if head is None:
        return None
    banner_line, size_line = (text.count(b"\n", 0, head.start(group)) + 1 for group in (1, 2))
    kind = re.fullmatch(_WEIGHTED_MATRIX, b" ".join(head[1].lower().split()))
    if kind is None:
        kinds = "`coordinate`, `real` or `integer`, and `general` or `symmetric`"
        raise fault_at(f"line {banner_line}", f"a Matrix Market file is a weighted graph only if it is {kinds}")
    sizes = re.fullmatch(rb"\s*([0-9]{1,18})\s+\1\s+([0-9]{1,18})\s*", head[2])
    if sizes is None:
        raise fault_at(f"line {size_line}", "must give the rows, columns and entries of a square matrix")
    return MatrixMarket(kind[1] == b"symmetric", int(sizes[1]), int(sizes[2]), size_line, head.end())
