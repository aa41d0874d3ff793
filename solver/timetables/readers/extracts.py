"""Finding the one extract of OpenStreetMap among a timetable's files."""

from pathlib import Path
from zipfile import ZipFile, ZipInfo

from solver.files.containers import load_bytes, read_member
from solver.runtime.errors import Fault, InputError, shown
from solver.runtime.limits import Limits
from solver.timetables.osm.pbf import START_BYTES, damaged, is_extract
from solver.timetables.readers.labels import COMPRESSED

NEEDS_FEED = (
    "An extract of OpenStreetMap gives streets to a GTFS feed, and there is none. "
    "It cannot stand alone, or beside a connection list."
)


def is_named_pbf(name: str | None) -> bool:
    return (name or "").lower().endswith((".pbf", *(".pbf" + suffix for suffix in COMPRESSED)))


def begins_as_extract(path: Path) -> bool:
    with path.open("rb") as file:
        return is_extract(file.read(START_BYTES))


def is_extract_file(path: Path) -> bool:
    """Of a file that merely lies in a folder."""
    if not is_named_pbf(path.name) or path.name.startswith(".") or not path.is_file():
        return False
    return _is_named_osm(path.name) or begins_as_extract(path)


def is_extract_member(archive: ZipFile, member: ZipInfo) -> bool:
    name = member.filename
    return is_named_pbf(name) and (_is_named_osm(name) or is_extract(read_member(archive, member, START_BYTES)))


def check_extract_size(size: int, limits: Limits) -> None:
    limits.check("max_street_bytes", size, "bytes in the extract of OpenStreetMap")


def _is_named_osm(name: str) -> bool:
    """Map tiles and live data may end in .pbf too."""
    return ".osm.pbf" in name.lower()


class Extracts:
    """Keeps the extract that is found, and refuses another."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self.name = ""
        self.data: bytes | None = None

    def add(self, name: str | None, content: bytes) -> None:
        name = shown(name) if name else "a file without a name"
        data = load_bytes(content, self._limits) if content else content
        check_extract_size(len(data), self._limits)
        if not is_extract(data):
            raise damaged(f"{name} does not begin as a pbf does")
        if self.data not in (None, data):
            raise InputError(
                "A timetable takes one extract of OpenStreetMap. Leave one out, or join them with `osmium merge`.",
                [Fault(self.name, "is one"), Fault(name, "is another")],
            )
        self.name, self.data = name, data
