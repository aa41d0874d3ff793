"""Live sources in the store. Each body is kept as it was sent, and each process reads it for itself."""

import math
import re
from collections.abc import Iterator

from solver.runtime.errors import InputError, shown
from solver.runtime.limits import past_limit
from worker.cache.server import memory_of
from worker.kinds import TIMETABLE
from worker.live.state import LiveState, SourceRecord
from worker.runtime.errors import StoreFullError, UnavailableError, UnknownIdError
from worker.store.connections import Connections
from worker.store.disk import Disk
from worker.store.entries import upload_key

_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9._-]{0,99}")
_USABLE_SHARE = 0.9  # more than uploads may use, so that feeds go on when uploads have stopped
_SECONDS_PAST_LAPSE = 60  # that a body is kept: Redis writes each expiry to its file, so a late feed should cause none

# All that a query must know, in one command. The arguments are an id and an alias, of which one is empty.
# The last part of the reply has the sources of a scenario's bases.
LOOK_UP_TIMETABLE = """
local id = ARGV[1]
if id == '' then id = string.match(redis.call('HGET', 'apnp:aliases', ARGV[2]) or '', ' (.*)') or '' end
local key = 'apnp:upload:' .. id
local upload = redis.call('HMGET', key, 'kind', 'reader', 'base')
local base, of_bases = upload[3], {}
while base do
  for _, source in ipairs(redis.call('HVALS', 'apnp:upload:' .. base .. ':live')) do table.insert(of_bases, source) end
  base = redis.call('HGET', 'apnp:upload:' .. base, 'base')
end
return {id, upload[1], upload[2], redis.call('TIME'), redis.call('HVALS', key .. ':live'), of_bases}
"""


class ReplacedSourceError(UnavailableError):
    def __init__(self, *_: object) -> None:
        super().__init__("The store no longer has the body of a live source. Ask again, or send the source again.")


def check_source_name(name: str) -> None:
    if not _NAME.fullmatch(name):
        raise InputError(
            f"{shown(name)} cannot name a live source. Use up to 100 letters, digits, dots, dashes and underscores, "
            "starting with a letter or digit."
        )


def require_room_for_bodies(connections: Connections, size: int) -> None:
    used, capacity = memory_of(connections.store)
    if capacity and used + size > _USABLE_SHARE * capacity:
        raise StoreFullError
    Disk(connections).require_room_for_record(size)


class LiveStore:
    def __init__(self, connections: Connections) -> None:
        self._connections, self._store = connections, connections.store

    def put(self, upload_id: str, record: SourceRecord, body: bytes) -> LiveState:
        """Replace all that the source said before, and return the state that this makes."""
        require_room_for_bodies(self._connections, len(body))
        most = self._connections.settings.max_live_sources
        expiry = "" if record.lapses is None else math.ceil(record.lapses) + _SECONDS_PAST_LAPSE
        outcome, *details = self._connections.run(
            "put_live_source", upload_id, record.name, record.to_json(), record.token, body, expiry, most
        )
        if outcome == b"unknown":
            raise TIMETABLE.unknown(upload_id)
        if outcome == b"too-many":
            raise past_limit("max_live_sources", details[0], most, "live sources, counting lapsed ones")
        return LiveState.of(*details)

    def delete(self, upload_id: str, name: str) -> None:
        if not self._connections.run("delete_live_source", upload_id, name):
            raise UnknownIdError(
                f"There is no live source {shown(name)}. GET /v1/timetables/{upload_id}/live lists them."
            )

    def current_body(self, upload_id: str, record: SourceRecord) -> bytes:
        token, body = self._store.hmget(f"{_index_key(upload_id)}:{record.name}", ["token", "body"])
        if token != record.token.encode():
            raise ReplacedSourceError
        return bytes(body)

    def pinned_body(self, record: SourceRecord) -> bytes:
        body = self._store.get(f"apnp:pinned:{record.token}")
        if body is None:
            raise UnknownIdError("The job was removed while its live data was read.")
        return bytes(body)

    def all_states(self) -> Iterator[tuple[str, LiveState]]:
        """Each timetable's id, with its sources."""
        ids = [upload_id.decode() for upload_id in self._store.zrange(f"apnp:uploads:{TIMETABLE.name}", 0, -1)]
        pipeline = self._store.pipeline(transaction=False)  # a full store refuses MULTI
        for upload_id in ids:
            pipeline.hvals(_index_key(upload_id))
        *indexes, clock = pipeline.time().execute()
        for upload_id, stored in zip(ids, indexes, strict=True):
            yield upload_id, LiveState.of(clock, stored)


def _index_key(upload_id: str) -> str:
    return upload_key(upload_id) + ":live"
