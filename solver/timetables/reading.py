"""Timetables from files, and telling them from graphs."""

from solver.files.containers import Source
from solver.files.document import Document
from solver.limits import DEFAULT_LIMITS
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.readers.connection_files import has_connections, read_connections
from solver.timetables.readers.gtfs.feed import is_feed
from solver.timetables.readers.gtfs.reading import read_feed
from solver.timetables.timetable import Timetable

READER_VERSION = 2
"""Raise it when the same bytes would give other tables, so that stored timetables can be read again."""


def read_timetable(source: Source) -> Timetable:
    """Read a GTFS zip or a connection list (JSON, text, Parquet or .xlsx) from a path or from bytes."""
    return Timetable(timetable_from(Document(source, DEFAULT_LIMITS)))


def timetable_from(document: Document) -> TimetableModel:
    document = document.unzipped
    return read_feed(document) if document.format == "zip" else read_connections(document)


def holds_timetable(document: Document) -> bool:
    document = document.unzipped
    return is_feed(document) if document.format == "zip" else has_connections(document)
