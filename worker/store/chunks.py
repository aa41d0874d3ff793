"""Long values in the store, cut into chunks. They expire unless `lua/publish_upload.lua` makes them permanent."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import islice
from typing import Any

from redis import RedisError

from worker.cache.server import CHUNK_BYTES, memory_of
from worker.runtime.errors import StoreFullError
from worker.store.connections import Connections

_CHUNKS_A_SYNC = 4  # each round trip waits for the disk, and so do other clients meanwhile
_UNPUBLISHED_SECONDS = 600
_USABLE_SHARE = 0.8  # the rest is for job records and heartbeats


def chunk_starts(size: int) -> range:
    return range(0, size, CHUNK_BYTES)


def cut(data: bytes | memoryview) -> list[memoryview]:
    view = memoryview(data)
    return [view[start : start + CHUNK_BYTES] for start in chunk_starts(len(view))]


def chunk_keys(token: str, count: int) -> list[str]:
    """Those of an upload's archive."""
    return [f"apnp:chunk:{token}:{number}" for number in range(count)]


def write_replacement(connections: Connections, chunks: Mapping[str, memoryview]) -> None:
    """Write chunks that will take the place of others. Even a full store takes them, or it could not be upgraded."""
    for key, chunk in chunks.items():
        connections.run("put_chunk", key, chunk, _UNPUBLISHED_SECONDS)


def write_unpublished(store: Any, chunks: Mapping[str, memoryview]) -> None:
    """Write all the chunks under their keys, or none."""
    used, capacity = memory_of(store)
    if capacity and used + sum(map(len, chunks.values())) > _USABLE_SHARE * capacity:
        raise StoreFullError
    waiting = iter(chunks.items())
    try:
        while batch := list(islice(waiting, _CHUNKS_A_SYNC)):
            _write_together(store, batch)
    except RedisError:
        with suppress(RedisError):
            store.unlink(*chunks)
        raise


def _write_together(store: Any, batch: Iterable[tuple[str, memoryview]]) -> None:
    pipeline = store.pipeline()
    for key, chunk in batch:
        pipeline.set(key, chunk, ex=_UNPUBLISHED_SECONDS)
    pipeline.execute()
