"""Which live sources a timetable has at one moment, and the version that they make."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property, lru_cache
from itertools import starmap
from typing import Any, NamedTuple

from solver.runtime.errors import Notice
from solver.runtime.schema import Notice as ListedNotice


@dataclass(frozen=True)
class SourceRecord:
    """One body, as it was received. Times are seconds since 1970 on the store's clock."""

    name: str
    token: str  # random, and new with each body
    feed: str | None
    received: float  # of the last message that renewed the source
    max_age: int  # 0 for never
    timestamp: int | None
    applied: int
    ignored: int
    alerts: int
    warnings: list[ListedNotice]
    alias: str | None = None  # that it was sent through, and follows
    earlier_timestamps: Sequence[int] = ()  # these two tell a frozen publisher
    checksum: int | None = None
    has_body: bool = True  # the store's file keeps none of a source that lapses

    @property
    def lapses(self) -> float | None:
        return self.received + self.max_age if self.max_age else None

    def has_lapsed(self, now: float) -> bool:
        return not self.has_body or (self.lapses is not None and self.lapses <= now)

    def to_json(self) -> str:
        return json.dumps(asdict(self))


@dataclass(frozen=True)
class LiveState:
    now: float
    records: list[SourceRecord]  # by name, lapsed ones too

    @classmethod
    def of(cls, clock: Sequence[Any], stored: Sequence[tuple[bytes, int]]) -> "LiveState":
        """From the reply to TIME, and each source's record with whether its body exists."""
        records = sorted(starmap(_parse_record, stored), key=lambda record: record.name)
        return cls(int(clock[0]) + int(clock[1]) / 1e6, records)

    @classmethod
    def from_json(cls, text: str) -> "LiveState":
        fields = json.loads(text)
        return cls(fields["now"], [SourceRecord(**record) for record in fields["records"]])

    def to_json(self) -> str:
        return json.dumps(asdict(self))

    @cached_property
    def in_force(self) -> list[SourceRecord]:
        return [record for record in self.records if not record.has_lapsed(self.now)]

    @cached_property
    def lapsed_names(self) -> tuple[str, ...]:
        return tuple(record.name for record in self.records if record.has_lapsed(self.now))

    @cached_property
    def version(self) -> str | None:
        tokens = " ".join(record.token for record in self.in_force)
        return hashlib.sha256(tokens.encode()).hexdigest()[:16] if tokens else None

    @property
    def key(self) -> tuple[str | None, tuple[str, ...]]:
        """Two states with the same key give the same answers, warnings included."""
        return self.version, self.lapsed_names

    @property
    def warnings(self) -> list[Notice]:
        if not self.lapsed_names:
            return []
        message = "A live source was not renewed in time, so what it said is no longer used."
        return [Notice("live-lapsed", message, len(self.lapsed_names), self.lapsed_names)]


class Pin(NamedTuple):
    """What a live job keeps in the store, so that its matrix can be worked out at any later time."""

    state: LiveState
    bodies: dict[str, bytes]  # by token


@lru_cache(maxsize=256)  # every query brings the same few records
def _parse_record(stored: bytes, has_body: int) -> SourceRecord:
    return SourceRecord(**json.loads(stored) | {"has_body": bool(has_body)})
