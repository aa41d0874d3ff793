"""What the store says of an upload, short of its tables."""

import json
from dataclasses import dataclass
from typing import Any

from worker.kinds import Kind
from worker.runtime.errors import WrongStateError
from worker.store.sources import StoredSource

ENTRY_FIELDS = ("record", "reader", "source", "refusal")


def upload_key(upload_id: str) -> str:
    # An id with a colon could name another kind of key.
    return "apnp:upload:" + upload_id.replace(":", "?")


@dataclass(frozen=True)
class Entry:
    kind: Kind[Any]
    stored_record: dict[str, Any]
    reader_version: int
    source: StoredSource | None
    refusal: str | None  # why it could not be read anew

    @classmethod
    def of(cls, kind: Kind[Any], record: bytes, reader: bytes, source: bytes | None, refusal: bytes | None) -> "Entry":
        stored_source = StoredSource.from_json(source) if source else None
        return cls(kind, json.loads(record), int(reader), stored_source, refusal.decode() if refusal else None)

    @property
    def id(self) -> str:
        return str(self.stored_record["id"])

    @property
    def base_id(self) -> str | None:
        """Only a scenario has one."""
        return self.stored_record.get("base_id")

    @property
    def is_stale(self) -> bool:
        """Whether another reader made its tables of its source. They answer only if this one has refused it."""
        return self.source is not None and self.reader_version != self.kind.reader_version

    @property
    def record(self) -> dict[str, Any]:
        """As the API shows it."""
        record: dict[str, Any] = self.stored_record | {"reader_version": self.reader_version}
        if self.refusal is not None:
            warning = {"code": "unreadable", "message": self.refusal, "count": 1, "examples": []}
            record["warnings"] = [*record["warnings"], warning]
        return record

    def require_source(self) -> StoredSource:
        if self.source is None:
            raise WrongStateError(
                f"This {self.kind.name} was stored without its file. "
                "Upload the same file again: its id, name, aliases and jobs stay."
            )
        return self.source
