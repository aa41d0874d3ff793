"""The commands that are sent to a cache of one server."""

import secrets
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from worker.runtime.redis_address import RedisAddress

Span = tuple[str, int, int]
"""A key, with the first and last byte to read."""

_DRAFT_SECONDS = 60  # for which half a list outlasts a writer that was killed


class Place(NamedTuple):
    server: str  # a name that tells it from the cache's other servers
    address: RedisAddress
    key: str  # as that server knows it


def memory_of(client: Any) -> tuple[int, int]:
    """The bytes that a Redis server uses, and its limit, which is 0 if it has none."""
    info = client.info("memory")
    return info["used_memory"], info.get("maxmemory", 0)


class CacheServer:
    """`Cache` says what the methods do."""

    def __init__(self, address: RedisAddress, client: Any) -> None:
        self._address = address
        self._client = client

    def place_of(self, key: str) -> Place | None:
        return Place("", self._address, key)

    def write(self, key: str, chunk: memoryview, seconds: int) -> None:
        self._client.set(key, chunk, ex=seconds)

    def read(self, spans: Sequence[Span]) -> list[bytes]:
        return self._run([("GETRANGE", *span) for span in spans])

    def write_list(self, key: str, chunks: Iterable[memoryview], seconds: int) -> bool:
        draft = f"{key}-{secrets.token_hex(8)}"
        for count, chunk in enumerate(chunks, start=1):
            if self._run([("RPUSH", draft, chunk), ("EXPIRE", draft, _DRAFT_SECONDS)])[0] != count:
                self._client.unlink(draft)
                return False
        self._client.expire(draft, seconds)
        return bool(self._client.rename(draft, key))

    def read_list(self, key: str) -> bytes:
        return b"".join(self._client.lindex(key, index) or b"" for index in range(self._client.llen(key)))

    def count(self, blocks: Sequence[Sequence[str]]) -> list[int]:
        return self._run([("EXISTS", *keys) for keys in blocks])

    def remove(self, blocks: Sequence[Sequence[str]]) -> None:
        self._run([("UNLINK", *keys) for keys in blocks])

    def memory(self) -> tuple[int, int]:
        return memory_of(self._client)

    def is_up(self) -> bool:
        return bool(self._client.ping())

    def _run(self, commands: Sequence[tuple[Any, ...]]) -> list[Any]:
        pipeline = self._client.pipeline(transaction=False)
        for command in commands:
            pipeline.execute_command(*command)
        return list(pipeline.execute())


CHUNK_BYTES = (1 << 20) - 64  # larger values stall other readers; with Redis's header, it just fits an allocation
