"""What the store says of an upload, short of its tables."""

import json
from dataclasses import dataclass
from typing import Any

from worker.kinds import Kind
from worker.runtime.errors import WrongStateError
from worker.runtime.readings import older_reader_warning, stored_version
from worker.store.sources import StoredSource

ENTRY_FIELDS = ("record", "reader", "source")


def upload_key(upload_id: str) -> str:
    # An id with a colon could name another kind of key.
    return "apnp:upload:" + upload_id.replace(":", "?")


@dataclass(frozen=True)
class Entry:
    kind: Kind[Any]
    stored_record: dict[str, Any]
    reader_version: int
    source: StoredSource | None

    @classmethod
    def of(cls, kind: Kind[Any], record: bytes, reader: bytes | None, source: bytes | None) -> "Entry":
        return cls(kind, json.loads(record), stored_version(reader), StoredSource.from_json(source) if source else None)

    @property
    def id(self) -> str:
        return str(self.stored_record["id"])

    @property
    def base_id(self) -> str | None:
        """Only a scenario has one."""
        return self.stored_record.get("base_id")

    @property
    def has_older_reader(self) -> bool:
        return self.reader_version < self.kind.reader_version

    @property
    def record(self) -> dict[str, Any]:
        """As the API shows it."""
        record: dict[str, Any] = self.kind.completed(self.stored_record) | {"reader_version": self.reader_version}
        if self.has_older_reader:
            has_source = self.source is not None
            warning = older_reader_warning(self.reader_version, self.kind.reader_version, has_source, self.base_id)
            record["warnings"] = [*record["warnings"], warning]
        return record

    def require_source(self) -> StoredSource:
        if self.source is None:
            raise WrongStateError(
                f"An earlier version of apnp stored this {self.kind.name}, and did not keep its file. "
                "Upload the same file again: its id, name and aliases stay."
            )
        return self.source
