"""Readings. A timetable keeps its id when it is read anew, so the id alone does not say which tables are meant."""

from typing import NamedTuple

from worker.runtime.errors import UnknownIdError


class Reading(NamedTuple):
    """An upload as one version of its reader read it. It never changes, so it may be a cache's key."""

    upload_id: str
    reader_version: int


class ReplacedReadingError(UnknownIdError):
    def __init__(self, *_: object) -> None:
        super().__init__("The upload was read anew meanwhile. Ask again.")
