"""Timetables from files, and telling them from graphs."""

import os
from collections.abc import Sequence
from pathlib import Path

from solver.errors import InputError
from solver.files.containers import Source
from solver.files.document import Document
from solver.files.foreign import is_networkx_graph
from solver.files.frames import is_frame
from solver.files.options import FileOptions
from solver.limits import DEFAULT_LIMITS
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.readers.bundle_contents import folder_as_bundle
from solver.timetables.readers.bundles import Unpacking
from solver.timetables.readers.connection_files import has_connections, read_connections
from solver.timetables.readers.gtfs.feed import is_feed
from solver.timetables.readers.several_feeds import NamedSource, read_files, read_zip
from solver.timetables.timetable import Timetable

READER_VERSION = 2
"""Raise it when the same bytes would give other tables, so that stored timetables can be read again."""


def read_timetable(
    source: Source | Sequence[Source], *, encoding: str | None = None, skip_bad_rows: bool = False
) -> Timetable:
    """Read a GTFS feed or a connection list (JSON, text, Parquet or .xlsx) from a path or from bytes.

    source: for several feeds, a list of paths, or a zip or folder that holds them. Their ids become `label:id`,
        where the label is the name of a feed's file or folder without the extension.
    encoding: that of the text, such as "windows-1250". By default UTF-8, UTF-16, or else Windows-1252.
    skip_bad_rows: leave out the rows that cannot be used, with a warning, instead of refusing the file.
    """
    if is_frame(source) or is_networkx_graph(source):
        raise InputError(
            "read_timetable takes files. For a frame of connections, give it the bytes of a CSV or Parquet."
        )
    options = FileOptions(encoding=encoding, skip_bad_rows=skip_bad_rows)
    sources = [source] if isinstance(source, str | bytes | os.PathLike) else list(source)
    return Timetable(timetable_from_sources(sources, options))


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
        return has_connections(document)
    return is_feed(document) or Unpacking(document.limits).holds_zipped_feed(document)


def _name_of(source: Source) -> str | None:
    return None if isinstance(source, bytes) else Path(source).absolute().name  # so that "." has a name


def _with_feeds_packed(source: Source) -> Source:
    if isinstance(source, bytes) or not Path(source).is_dir():
        return source
    return folder_as_bundle(Path(source)) or source
