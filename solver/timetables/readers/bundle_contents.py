"""What a zip or a folder holds, as the names of its files tell: GTFS tables, and zips."""

import io
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path, PurePath, PurePosixPath
from zipfile import BadZipFile, ZipFile, ZipInfo

from solver.files.containers import check_unpacked_size, open_zip, read_member
from solver.files.document import Document

ROOT = PurePosixPath()

_TABLE_SUFFIXES = (".txt", ".csv")
_MAIN_TABLES = {"agency", "stops", "routes", "trips", "stop_times"}


class Contents:
    """A zip's tables, by folder, and the zips inside it."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self.archive = open_zip(document.data)
        self._members = [member for member in self.archive.infolist() if not _is_clutter(_path_of(member))]
        self.tables = [member for member in self._members if _is_table(_path_of(member))]
        self.folders: dict[PurePosixPath, list[ZipInfo]] = defaultdict(list)
        for table in self.tables:
            self.folders[_path_of(table).parent].append(table)

    def whole_folders(self) -> list[PurePosixPath]:
        """Those with stop_times.txt, the root among them."""
        return [folder for folder, tables in self.folders.items() if _has_calls(map(_path_of, tables))]

    def feed_folders(self) -> list[PurePosixPath]:
        """Also those that lack a table, so that they are refused and not passed over."""
        folders = self.folders.items()
        return [folder for folder, tables in folders if folder != ROOT and _looks_like_feed(map(_path_of, tables))]

    def zips_outside(self, folders: list[PurePosixPath]) -> list[ZipInfo]:
        zips = [member for member in self._members if _is_zip(_path_of(member)) and not member.is_dir()]
        excluded = set(folders)
        return [member for member in zips if excluded.isdisjoint(_path_of(member).parents)]

    def folder_as_zip(self, folder: PurePosixPath) -> Document:
        tables = {_path_of(table).name: table for table in self.folders[folder]}
        check_unpacked_size(list(tables.values()), self.document.limits)
        files = ((name, read_member(self.archive, table)) for name, table in tables.items())
        return Document(_stored_zip(files), self.document.limits, self.document.options)


def folder_as_bundle(folder: Path) -> bytes | None:
    """The zips and the folders of feeds in a folder, as a zip. None if it is an input itself, or holds none."""
    children = sorted(child for child in folder.iterdir() if not child.name.startswith("."))
    is_one_csv = [child.suffix.lower() for child in children if _is_table(child)] == [".csv"]
    if is_one_csv or _has_calls(children):
        return None
    zips = [child for child in children if _is_zip(child) and child.is_file()]
    tables = [table for child in children if child.is_dir() for table in _feed_tables(child)]
    if not tables and not any(map(_lists_feed, zips)):
        return None
    return _stored_zip((path.relative_to(folder).as_posix(), path.read_bytes()) for path in zips + tables)


def _feed_tables(folder: Path) -> list[Path]:
    with suppress(PermissionError):
        tables = sorted(filter(_is_table, folder.iterdir()))
        if _looks_like_feed(tables):
            return tables
    return []


def _lists_feed(path: Path) -> bool:
    with suppress(BadZipFile), ZipFile(path) as archive:
        members = [_path_of(member) for member in archive.infolist()]
        return _has_calls(members) or any(map(_is_zip, members))
    return False


def _stored_zip(files: Iterable[tuple[str, bytes]]) -> bytes:
    """A zip without compression, which costs no more than a copy."""
    buffer = io.BytesIO()
    with ZipFile(buffer, "w") as archive:
        for name, content in files:
            archive.writestr(ZipInfo(name.encode(errors="replace").decode()), content)
    return buffer.getvalue()


def _path_of(member: ZipInfo) -> PurePosixPath:
    return PurePosixPath(member.filename.replace("\\", "/"))


def _is_clutter(path: PurePosixPath) -> bool:
    """What macOS adds to a zip."""
    return path.name.startswith("._") or "__macosx" in map(str.lower, path.parts)


def _is_table(path: PurePath) -> bool:
    return path.suffix.lower() in _TABLE_SUFFIXES


def _is_zip(path: PurePath) -> bool:
    return path.suffix.lower() == ".zip"


def _table_names(paths: Iterable[PurePath]) -> set[str]:
    return {path.stem.lower() for path in paths if _is_table(path)}


def _has_calls(paths: Iterable[PurePath]) -> bool:
    return "stop_times" in _table_names(paths)


def _looks_like_feed(paths: Iterable[PurePath]) -> bool:
    names = _table_names(paths)
    return "stop_times" in names or len(names & _MAIN_TABLES) > 1
