"""The tables inside a GTFS zip as columns of text, with the warnings about them. Nothing is written to disk."""

import copy
import io
from collections.abc import Iterable, Iterator, Sequence
from pathlib import PurePosixPath
from typing import NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

import polars as pl

from solver.files.bad_rows import BadRows
from solver.files.column import Column
from solver.files.containers import check_unpacked_size, open_zip, read_member
from solver.files.delimited import DelimitedSheet
from solver.files.document import Document
from solver.files.encoding import as_recorded, normalise_text
from solver.files.fast_path.pieces import FastPathError, packed_start, unpacked_pieces
from solver.files.values import refuse_long_names
from solver.kernels.arrays import Bools
from solver.runtime.errors import MAX_EXAMPLES, Fault, InputError, Notice, Remedy
from solver.runtime.limits import Limits
from solver.timetables.gtfs.repeated_headers import without_repeated_headers

_LONGEST_EXAMPLE = 200

Table = dict[str, Column]

_NOT_NAMES = (
    "_type", "_time", "_times", "_lat", "_lon", "_date", "_sequence", "_traveled", "_window", "_secs",
    "_color", "_timezone", "_boarding", "_accessible", "_allowed", "direction_id",
)  # fmt: skip

MAIN_TABLES = ("agency", "stops", "routes", "trips", "stop_times")
_OPTIONAL = ("calendar", "calendar_dates", "frequencies", "transfers", "pathways", "feed_info")


class Report:
    """What the reader has to say about a feed: one warning for each kind of repair."""

    def __init__(self) -> None:
        self.warnings: list[Notice] = []
        self._unreadable: dict[str, tuple[int, list[Fault]]] = {}

    def note(self, code: str, message: str, count: int, examples: Sequence[str]) -> None:
        """Add to the warning of that code, or begin it."""
        for at, earlier in enumerate(self.warnings):
            if earlier.code == code:
                both = list(dict.fromkeys([*earlier.examples, *examples]))
                self.warnings[at] = Notice(code, earlier.message, earlier.count + count, both[:MAX_EXAMPLES])
                return
        self.warnings.append(Notice(code, message, count, list(examples[:MAX_EXAMPLES])))

    def adopt(self, warnings: Iterable[Notice]) -> None:
        for warning in warnings:
            self.note(warning.code, warning.message, warning.count, warning.examples)

    def warn(self, code: str, message: str, examples: pl.Series) -> None:
        """One warning for all of `examples`, if there are any."""
        if len(examples):
            shown = examples.unique(maintain_order=True).head(MAX_EXAMPLES).cast(pl.String).fill_null("").to_list()
            self.note(code, message, len(examples), [text[:_LONGEST_EXAMPLE] for text in shown])

    def warn_rows(self, code: str, message: str, column: Column, marked: Bools) -> None:
        """The same, with the rows' places as the examples."""
        rows = marked.nonzero()[0]
        if len(rows):
            places = [column.place(row).split(", column")[0] for row in rows[:MAX_EXAMPLES].tolist()]
            self.note(code, message, len(rows), places)

    def warn_unreadable(self, code: str, message: str, count: int, faults: list[Fault]) -> None:
        """A warning whose faults also explain a later refusal of their file."""
        self.note(code, message, count, list(map(str, faults)))
        file = faults[0].where.split(",")[0]
        earlier_count, earlier = self._unreadable.get(file, (0, []))
        self._unreadable[file] = earlier_count + count, earlier + faults

    def refusal(self, cause: str, files: Sequence[str], faults: Sequence[Fault] = ()) -> InputError:
        """The error for a feed that cannot be used, with all that could not be read in those files."""
        found = [self._unreadable[file] for file in files if file in self._unreadable]
        total = sum(count for count, _ in found)
        if total:
            cause += " 1 value is not usable." if total == 1 else f" {total:,} values are not usable."
        return InputError(cause, [*(fault for _, listed in found for fault in listed), *faults])

    def warn_unused_file(self, file: str, error: InputError) -> None:
        cause = str(error.faults[0]) if error.faults else f"{file}: {error.detail}"
        self.note("file-unreadable", "Files that cannot be read, and that no journey needs, were left out.", 1, [cause])


class Wanted(NamedTuple):
    """The columns to read. Those of `extra` do not bear on journeys, so nothing in them refuses a feed."""

    required: Sequence[str]
    optional: Sequence[str] = ()
    extra: Sequence[str] = ()
    unchecked: Sequence[str] = ()  # long columns whose readers see to `NA` and to overlong values themselves

    @property
    def names(self) -> list[str]:
        return [*self.required, *self.optional, *self.extra]


def open_sheet(
    report: Report, data: bytes, file: str, wanted: Wanted, limits: Limits, encoding: str | None
) -> DelimitedSheet:
    """The file with its header checked."""
    text = normalise_text(data, file, encoding)
    del data  # the largest files are hundreds of megabytes
    if len(text) > limits.max_edges:
        limits.check("max_edges", text.count(b"\n") - 1, f"rows in {file}")
    text, repeats = without_repeated_headers(text, wanted.names[0], file)
    report.adopt(repeats)
    known = set(wanted.names)
    sheet = DelimitedSheet(text, lambda cells: not known.isdisjoint(cells), file=file)
    header, where = sheet.header or [], f"{file}, line 1"
    faults = [Fault(where, f"the column {name} is missing") for name in wanted.required if name not in header]
    twice = [name for name in (*wanted.required, *wanted.optional) if header.count(name) > 1]
    faults += [Fault(where, f"the column {name} is there twice") for name in twice]
    if sheet.sample and faults:
        raise InputError(f"Correct the header of {file} and try again.", faults)
    for name in wanted.extra:
        if header.count(name) > 1:
            report.note("repeated-column", "Of columns with one name, the first was read.", 1, [f"{file}: {name}"])
    return sheet


def read_columns(report: Report, sheet: DelimitedSheet, wanted: Wanted, limits: Limits) -> Table:
    """A column that the file lacks is there too, and empty."""
    known = wanted.names
    header = sheet.header or []
    present = [name for name in dict.fromkeys(header) if name in known]
    if not present:
        report.adopt(sheet.warnings)
        return empty_table(wanted)
    broken = BadRows(skip=True)
    table = dict(zip(present, sheet.read(list(map(header.index, present)), broken), strict=True))
    if broken.count > max(1, len(table[present[0]].values)):  # not a slip: the header does not fit the rows
        sheet.read([0])  # refuses them, with their count and places
    report.adopt([*sheet.warnings, *broken.warnings()])
    for name, column in table.items():
        if name in wanted.unchecked:
            continue
        if name.endswith(_NOT_NAMES):
            if (column.values == "NA").any():  # how R writes a gap
                table[name] = column.having(column.values.replace("NA", None))
        elif name not in wanted.extra:
            refuse_long_names(column, limits)
    first = table[present[0]]
    nothing = first.having(first.values.clear(len(first.values)))
    return {name: table.get(name, nothing) for name in known}


def empty_table(wanted: Wanted) -> Table:
    return dict.fromkeys(wanted.names, Column(pl.Series(dtype=pl.String), str))


def only(table: Table, kept: Bools) -> Table:
    return table if kept.all() else {name: column.rows(kept) for name, column in table.items()}


def is_empty(column: Column) -> bool:
    return column.values.null_count() == len(column.values)


def _members(document: Document) -> dict[PurePosixPath, ZipInfo]:
    listed = ((PurePosixPath(m.filename.replace("\\", "/").lower()), m) for m in open_zip(document.data).infolist())
    return {
        path.with_suffix(""): member
        for path, member in sorted(listed, key=lambda item: item[0].suffix)  # .txt wins over .csv
        if path.suffix in (".txt", ".csv") and "__macosx" not in path.parts
    }


def is_feed(document: Document) -> bool:
    return any(path.name in MAIN_TABLES for path in _members(document))


class Feed(Report):
    def __init__(self, document: Document) -> None:
        super().__init__()
        members = _members(document)
        folders = {path.parent for path in members if path.name == "stop_times"}
        if len(folders) > 1:
            raise InputError(f"The zip holds {len(folders)} feeds, each in a folder. Put each in a zip of its own.")
        self._archive, self.limits = open_zip(document.data), document.limits
        self._members = {path.name: member for path, member in members.items() if path.parent in folders or not folders}
        self._data, self.encoding = document.data, document.options.encoding
        self._encodings = document.encodings
        missing = [Fault(f"{name}.txt", "is missing") for name in MAIN_TABLES if name not in self._members]
        if missing:
            raise InputError("The zip is not a whole GTFS feed. Add what is missing.", missing, Remedy("maybe-graph"))
        check_unpacked_size([self._members[name] for name in MAIN_TABLES + _OPTIONAL if self.has(name)], self.limits)

    def has(self, name: str) -> bool:
        return name in self._members

    def table(
        self,
        name: str,
        required: Sequence[str],
        optional: Sequence[str] = (),
        extra: Sequence[str] = (),
        unchecked: Sequence[str] = (),
    ) -> Table:
        """These columns, as text. An optional file or column that is absent is there, and empty."""
        file, wanted = f"{name}.txt", Wanted(required, optional, extra, unchecked)
        if not self.has(name):
            return empty_table(wanted)
        self.check_size(name)
        sheet = open_sheet(self, self.recoded(name) or self._content(name), file, wanted, self.limits, self.encoding)
        table = read_columns(self, sheet, wanted, self.limits)
        if name in MAIN_TABLES and not any(len(column.values) for column in table.values()):
            raise InputError(f"{file} has no rows. A feed needs at least one.", [Fault(file, "has no rows")])
        return table

    def pieces(self, name: str) -> Iterator[bytes]:
        """A file's bytes, a piece at a time. Raises `FastPathError` if it is damaged or packed in an unusual way."""
        return unpacked_pieces(self._data, self._archive, self._members[name])

    def size(self, name: str) -> int:
        """The bytes that the zip states for a file."""
        return self._members[name].file_size

    def recoded(self, name: str) -> bytes | None:
        """The file as UTF-8, if an encoding is recorded for it."""
        if not self._encodings:
            return None
        content = self._content(name)
        recoded = as_recorded(content, self._encodings)
        return None if recoded is content else recoded

    def _content(self, name: str) -> bytes:
        buffer = io.BytesIO()  # it grows in place, whereas joining the pieces would hold the file twice
        try:
            buffer.writelines(self.pieces(name))
        except FastPathError:
            buffer.close()
            return read_member(self._archive, self._members[name])
        return buffer.getvalue()

    def check_size(self, name: str) -> None:
        """Whether the limit leaves room for this file beside those that journeys need."""
        names = {*MAIN_TABLES, *_OPTIONAL, name}
        check_unpacked_size([self._members[name] for name in names if self.has(name)], self.limits)

    def beginning(self, name: str, size: int) -> bytes:
        """At most the first `size` bytes of a file."""
        return read_member(self._archive, self._members[name], size)

    def zipped_alone(self, name: str) -> bytes:
        """A zip of that one file, not packed anew unless it is recoded. `beginning` must have found the file sound."""
        buffer = io.BytesIO()
        if recoded := self.recoded(name):
            with ZipFile(buffer, "w") as archive:
                archive.writestr(ZipInfo(f"{name}.txt"), recoded, ZIP_DEFLATED)
            return buffer.getvalue()
        member = copy.copy(self._members[name])
        buffer.write(
            memoryview(self._data)[member.header_offset : packed_start(self._data, member) + member.compress_size]
        )
        member.header_offset = 0
        with ZipFile(buffer, "w") as archive:
            archive.filelist.append(member)
        return buffer.getvalue()
