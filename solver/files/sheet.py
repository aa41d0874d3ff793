"""What every tabular format offers its readers: a header, a few rows to look at, and columns."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

import polars as pl

from solver.files.bad_rows import BadRows
from solver.files.column import Column
from solver.runtime.errors import Notice

HeaderTest = Callable[[list[str]], bool]
"""Says whether a row, with its cells passed through `plain_name`, is the header."""

SAMPLE_ROWS = 50


def plain_name(header_cell: str) -> str:
    return re.sub(r"[\s_-]+", "_", header_cell.strip().lower())


class Sheet(ABC):
    header: list[str] | None  # through `plain_name`
    titles: Sequence[str] = ()  # the header as it was written
    sample: list[list[str]]  # the first rows below the header
    width: int
    comments: Sequence[str] = ()  # the comment lines before the first row
    stated_rows = 0  # where the format tells them before they are read
    unreadable: Sequence[int] = ()  # the columns that hold lists or bytes
    durations_at: int | None = None  # set before reading, since a workbook holds durations as dates
    times_at: Sequence[int] = ()  # likewise, the columns whose order must survive a workbook's rounding
    warnings: list[Notice]

    @abstractmethod
    def read(self, positions: Sequence[int], bad_rows: BadRows | None = None) -> list[Column]:
        """These columns, without empty rows. A row that cannot be split goes to `bad_rows`, or else is refused."""

    def label(self, position: int) -> str:
        return self.header[position] if self.header and self.header[position] else str(position + 1)

    def preview(self) -> str:
        rows = ([self.header] if self.header else []) + self.sample[:3]
        return "; ".join(str([cell[:30] for cell in row[:10]]) for row in rows)


def find_header(rows: Sequence[list[str]], is_header: HeaderTest) -> int | None:
    return next((at for at, row in enumerate(rows) if is_header(list(map(plain_name, row)))), None)


def are_default_labels(cells: Sequence[str]) -> bool:
    """Whether these are the titles that pandas or polars give to columns without names, as in 0,1,2."""
    return [cell.removeprefix("column_") for cell in cells] == list(map(str, range(max(3, len(cells)))))


def title_warnings(rows: Sequence[list[str]]) -> list[Notice]:
    """A warning for rows above the header, which are taken for a title."""
    titles = [" ".join(filter(None, row))[:80] for row in rows if any(row)]
    message = "Rows above the header were taken for a title and left out."
    return [Notice("title-skipped", message, len(titles), titles[:3])] if titles else []


def trimmed(frame: pl.DataFrame) -> pl.DataFrame:
    """Text without padding, and null where nothing is left."""
    text = pl.col(pl.String).str.strip_chars()
    return frame.lazy().with_columns(text).with_columns(pl.col(pl.String).replace("", None)).collect()
