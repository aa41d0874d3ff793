"""Matrix Market files, whose banner and size line say what the graph is."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from solver.files.column import Column
from solver.files.values import read_whole
from solver.runtime.errors import Fault, InputError, fault_at
from solver.runtime.limits import Limits

_REMARKS = rb"(?:[ \t]*+(?:[%#][^\n]*+)?\n)"
_HEAD = re.compile(_REMARKS + rb"*?[ \t]*%%?MatrixMarket[ \t]([^\n]*)\n" + _REMARKS + rb"*+([^\n]*)", re.IGNORECASE)
_WEIGHTED = rb"matrix coordinate (?:real|integer) (general|symmetric)"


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
    head = _HEAD.match(text)
    if head is None:
        return None
    banner_line, size_line = (text.count(b"\n", 0, head.start(group)) + 1 for group in (1, 2))
    kind = re.fullmatch(_WEIGHTED, b" ".join(head[1].lower().split()))
    if kind is None:
        kinds = "`coordinate`, `real` or `integer`, and `general` or `symmetric`"
        raise fault_at(f"line {banner_line}", f"a Matrix Market file is a weighted graph only if it is {kinds}")
    sizes = re.fullmatch(rb"\s*([0-9]{1,18})\s+\1\s+([0-9]{1,18})\s*", head[2])
    if sizes is None:
        raise fault_at(f"line {size_line}", "must give the rows, columns and entries of a square matrix")
    return MatrixMarket(kind[1] == b"symmetric", int(sizes[1]), int(sizes[2]), size_line, head.end())
