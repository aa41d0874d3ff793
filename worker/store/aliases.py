"""Aliases: names that stand for an upload, and can be switched to another in one step."""

import re
from typing import Any

from solver.runtime.errors import InputError, shown
from worker.kinds import Kind
from worker.runtime.errors import UnknownIdError
from worker.runtime.readings import Reading
from worker.store.connections import Connections
from worker.store.disk import Disk
from worker.store.entries import upload_key

ALIASES_KEY = "apnp:aliases"
PLAIN_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9._-]{0,99}")
_UPLOAD_ID = re.compile(r"[0-9a-f]{32}")

# One command, since each query by an alias waits for it. It gives the target, and the version of its reader.
FOLLOW_ALIAS = """
local target = redis.call('HGET', 'apnp:aliases', ARGV[1])
return {target, target and redis.call('HGET', 'apnp:upload:' .. string.match(target, ' (.*)'), 'reader')}
"""


def is_upload_id(reference: str) -> bool:
    return _UPLOAD_ID.fullmatch(reference) is not None


def target_of(stored: bytes | None) -> tuple[str, str]:
    """The kind and the id that an alias names; both empty if there is no such alias."""
    kind, _, upload_id = (stored or b"").decode().partition(" ")
    return kind, upload_id


class Aliases:
    def __init__(self, connections: Connections) -> None:
        self._connections, self._store = connections, connections.store

    def put(self, name: str, kind: Kind[Any], upload_id: str) -> dict[str, str]:
        if not PLAIN_NAME.fullmatch(name) or is_upload_id(name):
            raise InputError(
                f"{shown(name)} cannot be an alias. Use up to 100 letters, digits, dots, dashes and underscores, "
                "starting with a letter or digit, that do not look like an id."
            )
        Disk(self._connections).require_room_for_record(len(name))
        if not self._connections.run("put_alias", name, kind.name, upload_id):
            raise kind.unknown(upload_id)
        return _record(name, kind.name, upload_id)

    def get(self, name: str) -> dict[str, str]:
        stored = self._store.hget(ALIASES_KEY, name)
        if stored is None:
            raise _unknown(name)
        return _record(name, *target_of(stored))

    def all(self) -> list[dict[str, str]]:
        stored = sorted(self._store.hgetall(ALIASES_KEY).items())
        return [_record(name.decode(), *target_of(target)) for name, target in stored]

    def readings(self, kind: Kind[Any]) -> list[Reading]:
        """Of the uploads of this kind that an alias names, in the order of those names."""
        targets = [target_of(target) for _, target in sorted(self._store.hgetall(ALIASES_KEY).items())]
        ids = list(dict.fromkeys(upload_id for of_kind, upload_id in targets if of_kind == kind.name))
        pipeline = self._store.pipeline(transaction=False)
        for upload_id in ids:
            pipeline.hget(upload_key(upload_id), "reader")
        found = zip(ids, pipeline.execute(), strict=True)
        return [Reading(upload_id, int(reader)) for upload_id, reader in found if reader]

    def delete(self, name: str) -> None:
        if not self._store.hdel(ALIASES_KEY, name):
            raise _unknown(name)


def _record(name: str, kind: str, upload_id: str) -> dict[str, str]:
    return {"name": name, f"{kind}_id": upload_id}


def _unknown(name: str) -> UnknownIdError:
    return UnknownIdError(f"There is no alias {shown(name)}. GET /v1/aliases lists them.")
