"""Whether a message renews its source. One that says nothing new does not, so that a frozen publisher lapses."""

import zlib
from dataclasses import replace

from solver.runtime.errors import Notice
from solver.runtime.schema import listed_warnings
from solver.timetables.model.live import LiveSource
from worker.live.state import SourceRecord

_TIMESTAMPS_KEPT = 8  # servers that share an address may freeze at different moments, and answer in turn
_LONGEST_LAG = 3600  # of one such server behind another; a message that is older still is another recording

_NOT_RENEWED = Notice(
    "live-not-renewed",
    "The message is no newer than the last, so the source stays lapsed. Delete it to replay a recording.",
)


def checksum_of(content: LiveSource, body: bytes) -> int | None:
    """For trip updates without a timestamp. Alerts and plain updates may well stay the same for days."""
    is_needed = content.timestamp is None and not content.is_plain and content.applied + content.ignored > 0
    return zlib.crc32(body) if is_needed else None


def in_place_of(last: SourceRecord, record: SourceRecord) -> SourceRecord:
    """A new message's record. If the message does not renew the source, it keeps the last time of receipt."""
    seen = [each for each in (last.timestamp, *last.earlier_timestamps) if each is not None]
    earlier = [each for each in seen if each != record.timestamp][:_TIMESTAMPS_KEPT]
    received = record.received if _is_news(record, last, seen) else last.received
    renewed = replace(record, received=received, earlier_timestamps=earlier)
    if renewed.has_lapsed(record.received):
        return replace(renewed, warnings=[*record.warnings, *listed_warnings([_NOT_RENEWED])])
    return renewed


def _is_news(record: SourceRecord, last: SourceRecord, seen: list[int]) -> bool:
    """Not by the highest timestamp so far, or a single one that lay far ahead would bar all that follow."""
    if record.timestamp is None:
        return record.checksum is None or record.checksum != last.checksum
    lags = last.timestamp is not None and 0 < last.timestamp - record.timestamp <= _LONGEST_LAG
    return not lags and record.timestamp not in seen
