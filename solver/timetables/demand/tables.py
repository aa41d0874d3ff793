"""A long or a square table of demand, as three columns: from, to and travellers."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import compress, filterfalse
from statistics import median_low
from typing import Any

import numpy as np
import polars as pl

from solver.files.bad_rows import BadRows
from solver.files.column import Column
from solver.files.delimited import DelimitedSheet
from solver.files.document import Document
from solver.files.frames import to_polars
from solver.files.records import item_place, object_keys, record_columns
from solver.files.sheet import Sheet, are_default_labels, plain_name
from solver.files.values import looks_like_value
from solver.runtime.errors import InputError, Notice, Remedy, shown
from solver.runtime.limits import Limits
from solver.timetables.points.tables import fields_preview

Chosen = Sequence[str] | None
"""The `columns` that a user named: from, to and travellers."""

_PLACE = r"(_?(stop|station|zone|point|place|taz))?(_?(id|code|no|name))?"
_FROM = re.compile(rf"(from|o|orig|origin|source|src|start|von|quelle|van|origine|origen|origem){_PLACE}")
_TO = re.compile(rf"(to|d|dest|destination|target|dst|end|nach|ziel|naar|destino){_PLACE}")
_TRAVELLERS = re.compile(
    r"((n|num|number_of|total)_?)?(travell?ers?|trips|passengers|pax|riders|ridership|journeys|people|persons"
    r"|commuters|demand|flows?|volume|count|weight|value|anzahl|reisende|fahrten|aantal|reizigers|voyageurs|viajes|viagens)"
)
_CORNER = re.compile(r"(id|zone|station|stop|taz|od|index|row_labels|unnamed:_0|_index_level_0_)?(_?(id|code))?")
_CORNER_MARKS = re.compile(r"[\W_]+")


@dataclass(frozen=True)
class Table:
    titles: Sequence[str] | None  # the header as it was written
    width: int
    read: Callable[[Sequence[int]], list[Column]]
    preview: str  # a sentence that shows the input, for messages
    warnings: Sequence[Notice] = ()


def parse_columns(columns: str | Sequence[str | int] | None) -> Chosen:
    if columns is None:
        return None
    chosen = [plain_name(str(name)) for name in (columns.split(",") if isinstance(columns, str) else columns)]
    if len(chosen) != 3 or len(set(chosen)) != 3:
        raise InputError("`columns` must name three different columns: from, to and travellers, as in 1,2,4.")
    return chosen


def three_columns(table: Table, chosen: Chosen, limits: Limits) -> list[Column]:
    """From, to and travellers."""
    header = list(map(plain_name, table.titles or ()))
    if chosen is not None:
        return table.read([_position(name, header, table) for name in chosen])
    if names_both_ends(header):
        return _long(table, header)
    if table.titles is not None and (square := _square(table, table.titles, limits)) is not None:
        return square
    if table.width == 3:
        return table.read([0, 1, 2])
    raise InputError(
        "The table needs the columns from, to and travellers, or ids along its top and down its first column. "
        f"Name other columns with `columns`, as in 1,2,4. {table.preview}"
    )


def document_table(document: Document, chosen: Chosen, bad_rows: BadRows) -> Table:
    if document.format == "zip":
        raise InputError("The zip must hold just one table of demand.")
    if document.format == "json":
        return _json_table(document, bad_rows)
    sheet = _sheet(document, chosen)
    if document.format == "text" and b"\n" not in document.data.strip() and sheet.width > 3:
        raise InputError("The file is a single line.", remedy=Remedy("line-ends-lost"))
    titles = None if sheet.header is None else sheet.titles
    read = partial(sheet.read, bad_rows=bad_rows)
    return Table(titles, sheet.width, read, f"The first rows are {sheet.preview()}.", sheet.warnings)


def frame_table(source: Any) -> Table:
    frame = to_polars(source)
    if hasattr(source, "rename_axis") and source.index.names == [None] and _is_ids(source.index, frame.columns):
        frame = to_polars(source.rename_axis("from"))

    def column(at: int) -> Column:
        return Column(frame.to_series(at), lambda row: f"row {row + 1}, column {frame.columns[at]}")

    return Table(
        frame.columns, frame.width, lambda positions: list(map(column, positions)), fields_preview(frame.columns)
    )


def _is_ids(index: Any, titles: list[str]) -> bool:
    """Whether a pandas index without a name is the side of a square table."""
    header = list(map(plain_name, titles))
    if not titles or names_both_ends(header) or any(map(_is_corner, header)):
        return False
    return index.dtype.kind not in "iu" or set(titles) <= set(map(str, index))


def _sheet(document: Document, chosen: Chosen) -> Sheet:
    """A square table's header has no known words, so it is found by its width, and the table is opened again."""
    named = [name for name in chosen or () if not name.isdecimal()]
    sheet = _open(document, lambda row: set(named) <= set(row) if named else names_both_ends(row))
    if isinstance(sheet, DelimitedSheet) and sheet.separator == " " and _is_sentence(sheet):
        sheet = _open(document, lambda _: False)
    if sheet.header is not None or not sheet.sample:
        return sheet
    full = [row for row in sheet.sample if sum(map(bool, row[1:])) >= min(2, sheet.width - 1)] or sheet.sample
    usual = median_low(map(_filled_width, full))
    first = list(map(plain_name, next(row for row in full if _filled_width(row) >= usual or not row[0])))
    amounts = [int(chosen[2]) - 1] if chosen and chosen[2].isdecimal() else [2] if sheet.width == 3 else []
    has_amount = any(looks_like_value(cell) for at in amounts for cell in first[at : at + 1])
    # Two numbered zones along the top look like a row of a long table.
    is_square = _is_corner(first[0]) and (first[0] in ("", "from", "origin") or first[2:3] in [row[:1] for row in full])
    if has_amount and not is_square and not are_default_labels(first):
        return sheet
    return _open(document, lambda row: row == first)


def _open(document: Document, is_header: Callable[[list[str]], bool]) -> Sheet:
    try:
        return document.sheet(is_header)
    except InputError as error:
        if error.remedy != Remedy("line-ends-lost"):
            raise
        raise InputError(f"{error.detail} Give each pair a line of its own, with from, to and travellers.") from error


def _is_sentence(sheet: Sheet) -> bool:
    """Whether the header is a title, such as "Trips from home to work"."""
    return sheet.header is not None and any(len(row) != sheet.width for row in sheet.sample[:3])


def _filled_width(row: list[str]) -> int:
    return max((at + 1 for at, cell in enumerate(row) if cell), default=0)


def _json_table(document: Document, bad_rows: BadRows) -> Table:
    content = document.json
    # A document on one line may look like one record of JSON Lines.
    whole = content[0] if isinstance(content, list) and len(content) == 1 else content
    if isinstance(whole, dict) and isinstance(whole.get("demand"), list):
        items, place = whole["demand"], item_place("demand")
    elif isinstance(content, list):
        items, place = content, document.record_place("demand")
    else:
        raise InputError('The JSON must look like {"demand": [{"from": "A", "to": "B", "travellers": 12}]}.')
    keys = object_keys(items)

    def read(positions: Sequence[int]) -> list[Column]:
        wanted = [(keys or ["from", "to", "travellers"])[at] for at in positions]
        return record_columns(items, wanted, place, bad_rows, named=bool(keys))

    return Table(keys or None, len(keys) or 3, read, f"The fields are {[key[:30] for key in keys[:20]]}.")


def _position(name: str, header: list[str], table: Table) -> int:
    if name.isdecimal() and 1 <= int(name) <= table.width:
        return int(name) - 1
    if header.count(name) != 1:
        raise InputError(f"`columns` names {shown(name)}, and there is no single such column. {table.preview}")
    return header.index(name)


def names_both_ends(header: list[str]) -> bool:
    words = header if any(map(_TRAVELLERS.fullmatch, header)) else list(filterfalse(_could_be_code, header))
    return any(map(_FROM.fullmatch, words)) and any(map(_TO.fullmatch, words))


def names_travellers(name: str) -> bool:
    return bool(_TRAVELLERS.fullmatch(name))


def _could_be_code(name: str) -> bool:
    """O, VAN and DST are also the ids of zones and stations."""
    return len(name) <= 3 and name != "to"


def _long(table: Table, header: list[str]) -> list[Column]:
    """Without a further column, each row is one traveller."""
    ends = [_only(_ids_first(pattern, header), table, role) for pattern, role in ((_FROM, "from"), (_TO, "to"))]
    others = [at for at, name in enumerate(header) if not _CORNER.fullmatch(name) and not _names_an_end(name)]
    if not others:
        origins, destinations = table.read(ends)
        return [origins, destinations, origins.having(pl.repeat(1, len(origins.values), eager=True))]
    exact = [at for at in others if header[at] in ("travellers", "travelers")]
    known = [at for at in others if _TRAVELLERS.fullmatch(header[at])]
    return table.read([*ends, _only(exact or known or others, table, "travellers")])


def _names_an_end(name: str) -> bool:
    return bool(_FROM.fullmatch(name) or _TO.fullmatch(name))


def _ids_first(pattern: re.Pattern[str], header: list[str]) -> list[int]:
    """A table may give a place's name beside its id."""
    found = [at for at, name in enumerate(header) if pattern.fullmatch(name)]
    ids = [at for at in found if header[at].endswith(("id", "code"))]
    return ids or [at for at in found if not header[at].endswith("name")] or found


def _only(positions: list[int], table: Table, role: str) -> int:
    if len(positions) > 1:
        titles = ", ".join(shown((table.titles or ())[at]) for at in positions[:10])
        raise InputError(f"Any of {titles} could be the column {role}. Name from, to and travellers with `columns`.")
    return positions[0]


def _is_corner(name: str) -> bool:
    """Whether a square table may have this in its corner, such as nothing, "zone" or "from/to"."""
    words = _CORNER_MARKS.split(name.strip("_"))
    names_an_end = (len(words) > 1 or not _could_be_code(name)) and (_names_an_end(name) or _names_an_end(words[0]))
    return names_an_end or bool(_CORNER.fullmatch(name))


def _square(table: Table, titles: Sequence[str], limits: Limits) -> list[Column] | None:
    """A row for each cell that is filled. None if this is no square table."""
    header = list(map(plain_name, titles))
    if len(header) < 2 or any(map(_TRAVELLERS.fullmatch, header[1:3])):
        return None
    is_last = bool(header[-1]) and _is_corner(header[-1]) and not _is_corner(header[0])
    corner = len(header) - 1 if is_last else 0  # pandas saves its index last in Parquet
    cells = table.read(range(table.width))
    side = cells.pop(corner)
    top = pl.Series([title.strip() or None for at, title in enumerate(titles) if at != corner], dtype=pl.String)
    is_shared = top.is_in(side.values.cast(pl.String).implode()).fill_null(False)
    kept = [shared or not _is_remarks(column.values) for shared, column in zip(is_shared, cells, strict=True)]
    top, cells = top.filter(kept), list(compress(cells, kept))
    has_own_ids = 2 * is_shared.sum() > top.count() and not are_default_labels(header)
    if not cells or not (has_own_ids or _is_corner(header[corner])):
        return None
    height = len(side.values)
    limits.check("max_edges", height * len(cells), "values in the table")

    is_numeric = all(column.values.dtype.is_numeric() or not column.values.count() for column in cells)
    values = pl.concat([column.values.cast(pl.Float64 if is_numeric else pl.String) for column in cells], rechunk=True)
    filled = np.flatnonzero((values != (0 if is_numeric else "0")).fill_null(False).to_numpy())
    across, down = np.divmod(filled, max(1, height))

    def place(row: int) -> str:
        return cells[int(across[row])].place(int(down[row]))

    ends = [
        Column(side.values.gather(down), lambda row: side.place(int(down[row]))),
        Column(top.gather(across), lambda row: f"the title above {place(row)}"),
    ]
    amounts = Column(values.gather(filled), place, any(column.decimal_comma for column in cells))
    return [*(ends[::-1] if _rows_are_destinations(titles[corner]) else ends), amounts]


def _is_remarks(values: pl.Series) -> bool:
    """Whether a column has text and no number, as one of names has."""
    texts = values.drop_nulls()
    return texts.dtype == pl.String and len(texts) > 0 and not texts.str.contains(r"^[-+0-9.,eE' ]+$").any()


def _rows_are_destinations(corner: str) -> bool:
    name = plain_name(corner)
    if not _TO.fullmatch(name) and _TO.fullmatch(_CORNER_MARKS.split(name)[0]):
        raise InputError(
            f"The corner {shown(corner)} does not tell whether the rows are origins. "
            "Write from in it if they are, and to if they are destinations."
        )
    return bool(_TO.fullmatch(name))
