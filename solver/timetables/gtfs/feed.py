"""The tables inside a GTFS zip. They are read in memory, and nothing is written to disk."""

import copy
import io
from collections.abc import Iterator, Sequence
from pathlib import PurePosixPath
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from solver.files.containers import check_unpacked_size, open_zip, read_member
from solver.files.document import Document
from solver.files.encoding import as_recorded
from solver.files.pieces import UntidyError, packed_start, unpacked_pieces
from solver.runtime.errors import Fault, InputError, Remedy
from solver.timetables.gtfs.columns import Table, Wanted, empty_table, open_sheet, read_columns
from solver.timetables.gtfs.report import Report

__all__ = ["Feed", "Table", "is_feed"]

_REQUIRED = ("agency", "stops", "routes", "trips", "stop_times")
_OPTIONAL = ("calendar", "calendar_dates", "frequencies", "transfers", "feed_info")


def _members(document: Document) -> dict[PurePosixPath, ZipInfo]:
    listed = ((PurePosixPath(m.filename.replace("\\", "/").lower()), m) for m in open_zip(document.data).infolist())
    return {
        path.with_suffix(""): member
        for path, member in sorted(listed, key=lambda item: item[0].suffix)  # .txt wins over .csv
        if path.suffix in (".txt", ".csv") and "__macosx" not in path.parts
    }


def is_feed(document: Document) -> bool:
    return any(path.name in _REQUIRED for path in _members(document))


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
        missing = [Fault(f"{name}.txt", "is missing") for name in _REQUIRED if name not in self._members]
        if missing:
            raise InputError("The zip is not a whole GTFS feed. Add what is missing.", missing, Remedy("maybe-graph"))
        check_unpacked_size([self._members[name] for name in _REQUIRED + _OPTIONAL if self.has(name)], self.limits)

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
        if name in _REQUIRED and not any(len(column.values) for column in table.values()):
            raise InputError(f"{file} has no rows. A feed needs at least one.", [Fault(file, "has no rows")])
        return table

    def pieces(self, name: str) -> Iterator[bytes]:
        """A file's bytes, a piece at a time. Raises `UntidyError` if it is damaged or packed in an unusual way."""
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
        except UntidyError:
            buffer.close()
            return read_member(self._archive, self._members[name])
        return buffer.getvalue()

    def check_size(self, name: str) -> None:
        """Whether the limit leaves room for this file beside those that journeys need."""
        names = {*_REQUIRED, *_OPTIONAL, name}
        check_unpacked_size([self._members[name] for name in names if self.has(name)], self.limits)

    def beginning(self, name: str, size: int) -> bytes:
        """At most the first `size` bytes of a file."""
        member = copy.copy(self._members[name])
        if member.file_size <= size:
            return read_member(self._archive, member)
        member.file_size = size
        del member.CRC  # it is that of the whole file
        return read_member(self._archive, member)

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
