"""Timetables from files, and telling them from graphs."""

from collections.abc import Sequence
from pathlib import Path

from solver.files.containers import Source
from solver.files.document import Document
from solver.files.options import FileOptions
from solver.runtime.errors import InputError
from solver.runtime.limits import DEFAULT_LIMITS
from solver.timetables.gtfs.feed import is_feed
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.readers.bundles import Unpacking, folder_as_bundle
from solver.timetables.readers.connections import has_connections, read_connections
from solver.timetables.readers.several_feeds import NamedSource, read_files, read_zip

READER_VERSION = 7
"""Raise it when the same bytes would give other tables, so that stored timetables can be read again."""


def timetable_from_sources(sources: Sequence[Source], options: FileOptions) -> TimetableModel:
    if not sources:
        raise InputError("The list of feeds is empty. Give at least one.")
    if len(sources) == 1:
        return timetable_from(open_source(sources[0], options))
    files = [NamedSource(_name_of(source), _with_feeds_packed(source)) for source in sources]
    return read_files(files, DEFAULT_LIMITS, options)


def open_source(source: Source, options: FileOptions) -> Document:
    """A file or a folder, which may be a folder of feeds."""
    return Document(_with_feeds_packed(source), DEFAULT_LIMITS, options)


def timetable_from(document: Document) -> TimetableModel:
    inner = document.unzipped
    if inner.format != "zip":
        return read_connections(inner)
    return read_zip(inner, unpacked_bytes=0 if inner is document else len(inner.data))


def holds_timetable(document: Document) -> bool:
    document = document.unzipped
    if document.format != "zip":
        return document.format != "geopackage" and has_connections(document)
    return is_feed(document) or Unpacking(document.limits).holds_feed_or_streets(document)


def _name_of(source: Source) -> str | None:
    return None if isinstance(source, bytes) else Path(source).absolute().name  # so that "." has a name


def _with_feeds_packed(source: Source) -> Source:
    if isinstance(source, bytes) or not Path(source).is_dir():
        return source
    return folder_as_bundle(Path(source)) or source
