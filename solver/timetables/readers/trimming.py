"""A timetable's files as they are worth keeping: with an extract that is mostly of no use trimmed to its streets."""

import io
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from solver.files.containers import load_bytes, open_zip, read_member
from solver.runtime.errors import InputError
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.osm.pbf import Pbf, is_extract
from solver.timetables.osm.reading import trimmed
from solver.timetables.readers.bundles import DEEPEST_NESTING
from solver.timetables.readers.extracts import is_named_pbf

_BYTES_PER_POINT = 25  # about twice what an extract of nothing but highways takes
_SMALL_BYTES = 1 << 16


class Trimming:
    """Gives files that make the same timetable. Most need no trimming, and stay the same bytes."""

    def __init__(self, model: TimetableModel) -> None:
        self._model = model
        self._enough = _SMALL_BYTES + _BYTES_PER_POINT * len(model.tables.street_points)
        self._unpacked_bytes = 0

    def kept(self, file: bytes) -> bytes:
        if self._model.streets is None:
            return file
        try:
            return self._smaller(file, depth=0) or file
        except InputError:  # in a member that the timetable does not use
            return file

    def _smaller(self, file: bytes, depth: int) -> bytes | None:
        if len(file) <= self._enough or depth > DEEPEST_NESTING + 1:
            return None
        data = load_bytes(file, self._model.limits)
        self._count(len(data))
        if is_extract(data):
            return trimmed(self._model, Pbf(data))
        return self._smaller_zip(open_zip(data), depth) if data.startswith(b"PK") else None

    def _smaller_zip(self, archive: ZipFile, depth: int) -> bytes | None:
        self._count(sum(member.file_size for member in archive.infolist()))
        holders = (each for each in archive.infolist() if _may_hold_streets(each.filename))
        smaller = {member: self._smaller(read_member(archive, member), depth + 1) for member in holders}
        if not any(smaller.values()):
            return None
        buffer = io.BytesIO()
        with ZipFile(buffer, "w") as written:
            for member in archive.infolist():
                content = smaller.get(member) or read_member(archive, member)
                written.writestr(ZipInfo(member.filename, member.date_time), content, ZIP_DEFLATED)
        return buffer.getvalue()

    def _count(self, size: int) -> None:
        self._unpacked_bytes += size
        self._model.limits.check("max_unpacked_bytes", self._unpacked_bytes, "bytes once unpacked")


def _may_hold_streets(name: str) -> bool:
    return is_named_pbf(name) or name.lower().endswith(".zip")
