"""Readings. A timetable keeps its id when it is read anew, so the id alone does not say which tables are meant."""

from typing import Any, NamedTuple

from worker.runtime.errors import UnknownIdError

FIRST_READER = 1
"""The reader of everything that was stored without a reader's version."""


class Reading(NamedTuple):
    """An upload as one version of its reader read it. It never changes, so it may be a cache's key."""

    upload_id: str
    reader_version: int


class ReplacedReadingError(UnknownIdError):
    def __init__(self, *_: object) -> None:
        super().__init__("The upload was read anew meanwhile, and its jobs went. Ask again.")


def stored_version(field: bytes | str | None) -> int:
    return FIRST_READER if field is None else int(field)


def older_reader_warning(stored: int, newest: int, has_source: bool, base_id: str | None) -> dict[str, Any]:
    if base_id is not None:
        advice = f"It gets the newer reading when its base {base_id} does, whose own warning says how."
    elif has_source:
        advice = "Reread it, or upload the feed again, to get the newer reading."
    else:
        advice = "Its file was not kept, so upload the feed again to get the newer reading."
    message = f"Reader {stored} read this timetable, and reader {newest} exists. {advice} Its id and aliases stay."
    return {"code": "older-reader", "message": message, "count": 1, "examples": []}
