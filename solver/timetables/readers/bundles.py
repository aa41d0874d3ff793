"""Finding the feeds in a zip or a folder, which may hold GTFS tables, folders of them, further zips, and streets."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path, PurePath, PurePosixPath
from typing import NamedTuple
from zipfile import BadZipFile, ZipFile, ZipInfo

from solver.files.containers import check_unpacked_size, open_zip, read_member, stored_zip
from solver.files.document import Document
from solver.runtime.errors import MAX_EXAMPLES, InputError, LimitError, Notice
from solver.runtime.limits import DEFAULT_LIMITS, Limits
from solver.timetables.gtfs.feed import MAIN_TABLES, is_feed
from solver.timetables.readers.extracts import Extracts, check_extract_size, is_extract_file, is_extract_member
from solver.timetables.readers.labels import check_feed_count, label_of, naming_feed

ROOT = PurePosixPath()

_TABLE_SUFFIXES = (".txt", ".csv")

DEEPEST_NESTING = 4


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

    def extracts(self) -> list[ZipInfo]:
        return [member for member in self._members if is_extract_member(self.archive, member)]

    def folder_as_zip(self, folder: PurePosixPath) -> Document:
        tables = {_path_of(table).name: table for table in self.folders[folder]}
        check_unpacked_size(list(tables.values()), self.document.limits)
        files = ((name, read_member(self.archive, table)) for name, table in tables.items())
        return self.document.inner(stored_zip(files))


def folder_as_bundle(folder: Path) -> bytes | None:
    """The feeds and the streets in a folder, as a zip. None if it holds only the tables of one input, or nothing."""
    children = sorted(child for child in folder.iterdir() if not child.name.startswith("."))
    is_one_csv = [child.suffix.lower() for child in children if _is_table(child)] == [".csv"]
    extracts = list(filter(is_extract_file, children))
    if is_one_csv or _has_calls(children):
        return _packed(folder, list(filter(_is_table, children)), extracts) if extracts else None
    zips = [child for child in children if _is_zip(child) and child.is_file()]
    tables = [table for child in children if child.is_dir() for table in _feed_tables(child)]
    if not tables and not any(map(_lists_feed, zips)):
        return _packed(folder, list(filter(_is_table, children)), extracts) if extracts else None
    extracts += [path for child in children for path in sorted(child.glob("*")) if is_extract_file(path)]
    return _packed(folder, zips + tables, extracts)


def _packed(folder: Path, files: list[Path], extracts: list[Path]) -> bytes:
    for extract in extracts:
        check_extract_size(extract.stat().st_size, DEFAULT_LIMITS)
    return stored_zip((path.relative_to(folder).as_posix(), path.read_bytes()) for path in files + extracts)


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
    return "stop_times" in names or len(names.intersection(MAIN_TABLES)) > 1


class FoundFeed(NamedTuple):
    name: str | None  # the path of its file or folder
    table_bytes: int
    open: Callable[[], Document]  # a folder is unpacked only when its turn comes


class Unpacking:
    """Finds feeds and streets, and holds all that is unpacked for them, at any depth, against one limit."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._bytes = 0
        self._feed_count = 0
        self.extracts = Extracts(limits)
        self.warnings: list[Notice] = []

    def feeds_in(self, document: Document, name: str | None, depth: int = 0) -> list[FoundFeed]:
        """The feeds of a bundle, or else the document itself as one feed."""
        if document.format != "zip":
            raise InputError("It is not a GTFS zip, and only GTFS feeds can be combined.")
        if depth > DEEPEST_NESTING:
            raise InputError(f"Zips are nested more than {DEEPEST_NESTING} deep. Unpack them.")
        contents = Contents(document)
        extracts = contents.extracts()
        for member in extracts:
            check_extract_size(member.file_size, self._limits)
            self.count_bytes(member.file_size)
            self.extracts.add(member.filename, read_member(contents.archive, member))
        whole = contents.whole_folders()
        if ROOT in whole and len(whole) > 1:
            others = [str(folder) for folder in whole if folder != ROOT]
            self._warn_of_unused("The zip has a feed at its root, so the feeds in its folders were not read.", others)
            return [self._feed(name, contents.folders[ROOT], partial(contents.folder_as_zip, ROOT))]
        zips = self._zips_of_feeds(contents, whole)
        if len(whole) <= 1 and not zips:
            if extracts and not is_feed(document):
                return []
            if whole and ROOT not in whole:
                incomplete = [str(folder) for folder in contents.feed_folders() if folder not in whole]
                self._warn_of_unused("Folders without stop_times.txt were not read.", incomplete)
            return [self._feed(name, contents.folders[whole[0]] if whole else [], lambda: document)]
        found = [
            self._feed(str(folder), contents.folders[folder], partial(contents.folder_as_zip, folder))
            for folder in contents.feed_folders()
        ]
        for member in zips:
            with naming_feed(label_of(member.filename)):
                found += self.feeds_in(self._unpack(contents, member), member.filename, depth + 1)
        return [found[0]._replace(name=name)] if len(found) == 1 else found

    def holds_feed_or_streets(self, document: Document) -> bool:
        contents = Contents(document)
        zips = contents.zips_outside([])
        return bool(contents.extracts()) or any(self._is_feed(contents, member) for member in zips)

    def count_bytes(self, size: int) -> None:
        self._bytes += size
        self._limits.check("max_unpacked_bytes", self._bytes, "bytes once unpacked")

    def _zips_of_feeds(self, contents: Contents, whole: list[PurePosixPath]) -> list[ZipInfo]:
        zips = contents.zips_outside(whole)
        if len(whole) != 1:
            return zips
        # Beside a single feed's folder, a zip may well be its packed copy, or hold maps.
        others = [member for member in zips if label_of(member.filename) != label_of(whole[0].name)]
        feeds = [member for member in others if self._is_feed(contents, member)]
        unread = {member.filename for member in others} - {member.filename for member in feeds}
        self._warn_of_unused("Zips that are damaged or are no GTFS feed were not read.", sorted(unread))
        return feeds

    def _warn_of_unused(self, message: str, names: list[str]) -> None:
        if names:
            self.warnings.append(Notice("feeds-unused", message, len(names), names[:MAX_EXAMPLES]))

    def _feed(self, name: str | None, tables: list[ZipInfo], open_feed: Callable[[], Document]) -> FoundFeed:
        self._feed_count += 1
        check_feed_count(self._feed_count)
        return FoundFeed(name, sum(table.file_size for table in tables), open_feed)

    def _unpack(self, contents: Contents, member: ZipInfo) -> Document:
        self.count_bytes(member.file_size)
        inner = contents.document.inner(read_member(contents.archive, member))
        self.count_bytes(max(0, len(inner.data) - member.file_size))  # it may have been compressed once more
        return inner

    def _is_feed(self, contents: Contents, member: ZipInfo) -> bool:
        try:
            inner = self._unpack(contents, member)
        except LimitError:
            raise
        except InputError:
            return False
        return inner.format == "zip" and bool((held := Contents(inner)).whole_folders() or held.extracts())
