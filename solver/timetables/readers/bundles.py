"""Finding the feeds in a bundle: a zip that holds zips or folders of GTFS tables."""

from collections.abc import Callable
from functools import partial
from pathlib import PurePosixPath
from typing import NamedTuple
from zipfile import ZipInfo

from solver.errors import MAX_EXAMPLES, InputError, LimitError, Notice
from solver.files.containers import read_member
from solver.files.document import Document
from solver.limits import Limits
from solver.timetables.readers.bundle_contents import ROOT, Contents
from solver.timetables.readers.labels import check_feed_count, label_of, naming_feed

_DEEPEST_NESTING = 4


class FoundFeed(NamedTuple):
    name: str | None  # the path of its file or folder
    table_bytes: int
    open: Callable[[], Document]  # a folder is unpacked only when its turn comes


class Unpacking:
    """Finds feeds, and holds all that is unpacked for them, at any depth, against one limit."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._bytes = 0
        self._feed_count = 0
        self.warnings: list[Notice] = []

    def feeds_in(self, document: Document, name: str | None, depth: int = 0) -> list[FoundFeed]:
        """The feeds of a bundle, or else the document itself as one feed."""
        if document.format != "zip":
            raise InputError("It is not a GTFS zip, and only GTFS feeds can be combined.")
        if depth > _DEEPEST_NESTING:
            raise InputError(f"Zips are nested more than {_DEEPEST_NESTING} deep. Unpack them.")
        contents = Contents(document)
        whole = contents.whole_folders()
        if ROOT in whole and len(whole) > 1:
            others = [str(folder) for folder in whole if folder != ROOT]
            self._warn_of_unused("The zip has a feed at its root, so the feeds in its folders were not read.", others)
            return [self._feed(name, contents.folders[ROOT], partial(contents.folder_as_zip, ROOT))]
        zips = self._zips_of_feeds(contents, whole)
        if len(whole) <= 1 and not zips:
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

    def holds_zipped_feed(self, document: Document) -> bool:
        contents = Contents(document)
        return any(self._is_feed(contents, member) for member in contents.zips_outside([]))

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
        outer = contents.document
        inner = Document(read_member(contents.archive, member), outer.limits, outer.options)
        self.count_bytes(max(0, len(inner.data) - member.file_size))  # it may have been compressed once more
        return inner

    def _is_feed(self, contents: Contents, member: ZipInfo) -> bool:
        try:
            inner = self._unpack(contents, member)
        except LimitError:
            raise
        except InputError:
            return False
        return inner.format == "zip" and bool(Contents(inner).whole_folders())
