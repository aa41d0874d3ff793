"""The tables inside a GTFS zip. They are read in memory, and nothing is written to disk."""

from collections.abc import Sequence
from pathlib import PurePosixPath
from zipfile import ZipInfo

import polars as pl

from solver.compiled import Array
from solver.errors import MAX_EXAMPLES, Fault, InputError, Notice, Remedy
from solver.files.column import Column
from solver.files.containers import check_unpacked_size, open_zip, read_member
from solver.files.delimited import DelimitedSheet
from solver.files.document import Document
from solver.files.encoding import normalise_text
from solver.files.values import refuse_long_names

Table = dict[str, Column]

_REQUIRED = ("agency", "stops", "routes", "trips", "stop_times")
_OPTIONAL = ("calendar", "calendar_dates", "frequencies", "transfers", "feed_info")
_NUMERIC = ("_type", "_time", "_times", "_lat", "_lon", "_date", "_sequence")


def _members(document: Document) -> dict[PurePosixPath, ZipInfo]:
    listed = ((PurePosixPath(m.filename.replace("\\", "/").lower()), m) for m in open_zip(document.data).infolist())
    return {
        path.with_suffix(""): member
        for path, member in sorted(listed, key=lambda item: item[0].suffix)  # .txt wins over .csv
        if path.suffix in (".txt", ".csv") and "__macosx" not in path.parts
    }


def is_feed(document: Document) -> bool:
    return any(path.name in _REQUIRED for path in _members(document))


class Feed:
    def __init__(self, document: Document) -> None:
        members = _members(document)
        folders = {path.parent for path in members if path.name == "stop_times"}
        if len(folders) > 1:
            raise InputError(f"The zip holds {len(folders)} feeds, each in a folder. Put each in a zip of its own.")
        self._archive, self.limits = open_zip(document.data), document.limits
        self._members = {path.name: member for path, member in members.items() if path.parent in folders or not folders}
        self.warnings: list[Notice] = []
        missing = [Fault(f"{name}.txt", "is missing") for name in _REQUIRED if name not in self._members]
        if missing:
            raise InputError("The zip is not a whole GTFS feed. Add what is missing.", missing, Remedy("maybe-graph"))
        check_unpacked_size([self._members[name] for name in _REQUIRED + _OPTIONAL if self.has(name)], self.limits)

    def has(self, name: str) -> bool:
        return name in self._members

    def table(self, name: str, required: Sequence[str], optional: Sequence[str] = ()) -> Table:
        """These columns, as text. An optional file or column that is absent is there, and empty."""
        file = f"{name}.txt"
        text, warnings = normalise_text(
            read_member(self._archive, self._members[name]) if self.has(name) else b"", file
        )
        if len(text) > self.limits.max_edges:
            self.limits.check("max_edges", text.count(b"\n") - 1, f"rows in {file}")
        known = {*required, *optional}
        sheet = DelimitedSheet(text, lambda cells: not known.isdisjoint(cells), file=file)
        self.warnings += [*warnings, *sheet.warnings]
        header = sheet.header or []
        faults = [Fault(f"{file}, line 1", f"the column {c} is missing") for c in required if c not in header]
        faults += [Fault(f"{file}, line 1", f"the column {c} is there twice") for c in known if header.count(c) > 1]
        if sheet.sample and faults:
            raise InputError(f"Correct the header of {file} and try again.", faults)
        present = [column for column in header if column in known]
        table = dict(zip(present, sheet.read(list(map(header.index, present))), strict=True)) if present else {}
        if name in _REQUIRED and not any(len(column.values) for column in table.values()):
            raise InputError(f"{file} has no rows. A feed needs at least one.", [Fault(file, "has no rows")])
        for name in present:
            if not name.endswith(_NUMERIC):
                refuse_long_names(table[name], self.limits)
            elif (table[name].values == "NA").any():  # how R writes a gap
                table[name] = table[name].having(table[name].values.replace("NA", None))
        nothing = pl.repeat(None, len(table[present[0]].values) if present else 0, dtype=pl.String, eager=True)
        place = table[present[0]].place if present else str
        return {column: table.get(column, Column(nothing, place)) for column in known}

    def warn(self, code: str, message: str, examples: pl.Series) -> None:
        """One warning for all of `examples`, if there are any."""
        if len(examples):
            shown = examples.unique(maintain_order=True).head(MAX_EXAMPLES).cast(pl.String).fill_null("").to_list()
            self.note(code, message, len(examples), shown)

    def note(self, code: str, message: str, count: int, examples: Sequence[str]) -> None:
        """Add to the warning of that code, so that each kind of repair has one."""
        for at, earlier in enumerate(self.warnings):
            if earlier.code == code:
                both = list(dict.fromkeys([*earlier.examples, *examples]))
                self.warnings[at] = Notice(code, earlier.message, earlier.count + count, both[:MAX_EXAMPLES])
                return
        self.warnings.append(Notice(code, message, count, list(examples[:MAX_EXAMPLES])))

    def warn_rows(self, code: str, message: str, column: Column, marked: Array) -> None:
        """The same, with the rows' places as the examples."""
        rows = marked.nonzero()[0]
        if len(rows):
            places = [column.place(row).split(", column")[0] for row in rows[:MAX_EXAMPLES].tolist()]
            self.note(code, message, len(rows), places)

    def distinct(self, table: Table, key: str) -> Table:
        """Without rows that repeat an earlier one. Two different rows with one id are refused."""
        ids = table[key].require()
        if ids.values.n_unique() == len(ids.values):
            return table
        first = pl.DataFrame({name: column.values for name, column in table.items()}).select(pl.struct(pl.all()))
        kept = first.to_series().is_first_distinct().to_numpy()
        self.warn(f"repeated-{key}", "Rows that repeat an earlier one were left out.", ids.values.filter(~kept))
        table = only(table, kept)
        table[key].refuse(~table[key].values.is_first_distinct(), "is the id of an earlier, different row")
        return table


def only(table: Table, kept: Array) -> Table:
    return {name: column.rows(kept) for name, column in table.items()}
