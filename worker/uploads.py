"""Uploads in the store."""

import json
import secrets
from contextlib import suppress
from typing import Any

from redis import RedisError

from solver.errors import shown
from solver.memo import MEMO
from worker import archive
from worker.connections import CHUNK_BYTES, Connections, memory_of
from worker.errors import StoreFullError, UnavailableError, UnknownIdError, WrongStateError
from worker.kinds import Kind, Network
from worker.matrices import Layout, Matrices

_CHUNKS_A_SYNC = 4  # each round trip waits for the disk, and so do other clients meanwhile
_UNPUBLISHED_SECONDS = 600
_USABLE_SHARE = 0.8  # the rest is for job records and heartbeats


def unknown_upload(kind: Kind[Any], upload_id: str) -> UnknownIdError:
    return UnknownIdError(f"There is no {kind.name} {shown(upload_id)}. GET /v1/{kind.name}s lists them.")


def upload_key(upload_id: str) -> str:
    # An id with a colon could name another kind of key.
    return "apnp:upload:" + upload_id.replace(":", "?")


class Uploads:
    def __init__(self, connections: Connections, matrices: Matrices) -> None:
        self._connections, self._store, self._matrices = connections, connections.store, matrices

    def save(self, kind: Kind[Network], upload_id: str, network: Network, name: str | None) -> dict[str, Any]:
        """Store an upload unless it is there already, and return its record."""
        with suppress(UnknownIdError):
            return self.record(kind, upload_id)
        self._connections.check_format()
        data = archive.pack(kind.to_parts(network))
        used, capacity = memory_of(self._store)
        if capacity and used + len(data) > _USABLE_SHARE * capacity:
            raise StoreFullError
        record = json.dumps({"id": upload_id, "name": name, **kind.describe(network)})
        token, starts = secrets.token_hex(8), range(0, len(data), CHUNK_BYTES)
        keys = _chunk_keys(token, len(starts))
        try:
            pipeline = self._store.pipeline()
            for key, start in zip(keys, starts, strict=True):
                pipeline.set(key, data[start : start + CHUNK_BYTES], ex=_UNPUBLISHED_SECONDS)
                if len(pipeline) == _CHUNKS_A_SYNC or key == keys[-1]:
                    pipeline.execute()
        except RedisError:
            with suppress(RedisError):
                self._store.unlink(*keys)
            raise
        standing = self._connections.run("publish_upload", upload_id, kind.name, record, token, len(keys))
        if standing is None:
            raise UnavailableError("The store lost part of the upload while it was written. Send it again.")
        return dict(json.loads(standing))

    def record(self, kind: Kind[Any], upload_id: str) -> dict[str, Any]:
        return dict(json.loads(self._fields(kind, upload_id, "record")[0]))

    def page(self, kind: Kind[Any], offset: int, limit: int) -> dict[str, Any]:
        """Some records as `items`, newest first, and their `total`."""
        index = f"apnp:uploads:{kind.name}"
        pipeline = self._store.pipeline()
        for upload_id in self._store.zrevrangebyscore(index, "+inf", "-inf", offset, limit):
            pipeline.hget(upload_key(upload_id.decode()), "record")
        *records, total = pipeline.zcard(index).execute()
        return {"items": [json.loads(record) for record in records if record], "total": total}

    def delete(self, kind: Kind[Any], upload_id: str) -> None:
        self._fields(kind, upload_id)
        layouts = self._connections.run("delete_upload", upload_id, kind.name)
        if layouts is None:
            raise unknown_upload(kind, upload_id)
        if isinstance(layouts, bytes):
            raise WrongStateError(
                f"The alias {shown(layouts.decode())} names this {kind.name}. Move or delete it first."
            )
        MEMO.forget((kind.name, upload_id))
        for layout in layouts:
            self._matrices.drop(Layout(**json.loads(layout)))

    def load(self, kind: Kind[Network], upload_id: str) -> Network:
        """The upload itself. The process keeps it, so this does not prove that it is still stored."""
        return MEMO.get((kind.name, upload_id), lambda: self._fetch(kind, upload_id), kind.memory)

    def loaded(self, kind: Kind[Network], upload_id: str) -> Network | None:
        network: Network | None = MEMO.peek((kind.name, upload_id))
        return network

    def _fetch(self, kind: Kind[Network], upload_id: str) -> Network:
        token, count = self._fields(kind, upload_id, "token", "chunks")
        chunks = [self._store.get(key) for key in _chunk_keys(token.decode(), int(count))]
        if None in chunks:
            raise unknown_upload(kind, upload_id)
        return kind.from_parts(archive.unpack(b"".join(chunks)), self._connections.settings.limits)

    def _fields(self, kind: Kind[Any], upload_id: str, *fields: str) -> list[bytes]:
        found, *values = self._store.hmget(upload_key(upload_id), ["kind", *fields])
        if found != kind.name.encode():
            raise unknown_upload(kind, upload_id)
        return list(values)


def _chunk_keys(token: str, count: int) -> list[str]:
    return [f"apnp:chunk:{token}:{number}" for number in range(count)]
