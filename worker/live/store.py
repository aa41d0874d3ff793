"""Live sources in the store. Each body is kept as it was sent, and each process reads it for itself."""

import json
import math
from collections.abc import Iterator

from solver.runtime.errors import InputError, shown
from solver.runtime.limits import past_limit
from worker.cache.server import memory_of
from worker.kinds import TIMETABLE
from worker.live.state import LiveState, SourceRecord
from worker.runtime.errors import StoreFullError, UnavailableError, UnknownIdError
from worker.store.aliases import PLAIN_NAME
from worker.store.connections import Connections
from worker.store.disk import Disk
from worker.store.entries import upload_key

_USABLE_SHARE = 0.9  # more than uploads may use, so that feeds go on when uploads have stopped
_SECONDS_PAST_LAPSE = 60  # that a body is kept: Redis writes each expiry to its file, so a late feed should cause none

# All that a query must know, in one command. The arguments are an id and an alias, of which one is empty.
# The last part of the reply has the sources of a scenario's bases.
LOOK_UP_TIMETABLE = """
local id = ARGV[1]
if id == '' then id = string.match(redis.call('HGET', 'apnp:aliases', ARGV[2]) or '', ' (.*)') or '' end
local function add_sources(timetable, sources)
  local index = 'apnp:upload:' .. timetable .. ':live'
  local stored = redis.call('HGETALL', index)
  for at = 1, #stored, 2 do
    table.insert(sources, {stored[at + 1], redis.call('EXISTS', index .. ':' .. stored[at])})
  end
  return sources
end
local upload = redis.call('HMGET', 'apnp:upload:' .. id, 'kind', 'reader', 'base')
local base, of_bases = upload[3], {}
while base do
  add_sources(base, of_bases)
  base = redis.call('HGET', 'apnp:upload:' .. base, 'base')
end
return {id, upload[1], upload[2], redis.call('TIME'), add_sources(id, {}), of_bases}
"""


class ReplacedSourceError(UnavailableError):
    def __init__(self, *_: object) -> None:
        super().__init__("The store no longer has the body of a live source. Ask again, or send the source again.")


class MovedAliasError(Exception):
    """The alias no longer names the timetable that the body was read for."""


def check_source_name(name: str) -> None:
    if not PLAIN_NAME.fullmatch(name):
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

    def put(self, upload_id: str, record: SourceRecord, body: bytes, now: float) -> LiveState:
        """Replace all that the source said before, and return the state that this makes."""
        require_room_for_bodies(self._connections, len(body))
        most = self._connections.settings.max_live_sources
        expiry = "" if record.lapses is None else math.ceil(max(record.lapses, now)) + _SECONDS_PAST_LAPSE
        terms = json.dumps([record.alias, record.feed, record.max_age, record.has_lapsed(now)])
        outcome, *details = self._connections.run(
            "put_live_source",
            *(upload_id, record.alias or "", record.name, record.to_json(), record.token),
            *(body, expiry, terms, most),
        )
        if outcome == b"moved":
            raise MovedAliasError
        if outcome == b"unknown":
            raise TIMETABLE.unknown(upload_id)
        if outcome == b"too-many":
            raise past_limit("max_live_sources", details[0], most, "live sources, counting lapsed ones")
        return LiveState.of(*details)

    def recount(self, upload_id: str, record: SourceRecord) -> None:
        self._connections.run("recount_live_source", upload_id, record.name, record.token, record.to_json())

    def delete(self, reference: str, name: str) -> None:
        """`reference` is a timetable's id or an alias."""
        if not self._connections.run("delete_live_source", reference, name):
            raise UnknownIdError(
                f"There is no live source {shown(name)}. GET /v1/timetables/{reference}/live lists them."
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
            pipeline.eval(LOOK_UP_TIMETABLE, 0, upload_id, "")
        for upload_id, (*_, clock, stored, _) in zip(ids, pipeline.execute(), strict=True):
            yield upload_id, LiveState.of(clock, stored)


def _index_key(upload_id: str) -> str:
    return upload_key(upload_id) + ":live"
