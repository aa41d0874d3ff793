"""The cache of matrices, which is one Redis server or a Redis Cluster. It says which at its first use."""

from collections.abc import Iterable, Sequence
from threading import Lock
from typing import Any

from worker.cache.cluster import CacheCluster
from worker.cache.server import CacheServer, Place, Span
from worker.runtime.redis_address import RedisAddress


def is_cluster_node(client: Any) -> bool:
    return bool(client.info("cluster").get("cluster_enabled"))


class Cache:
    """Every method but `place_of` may block, and raise a `RedisError`."""

    def __init__(self, url: str, client: Any) -> None:
        self._address = RedisAddress.parse(url)
        self._client = client
        self._found: CacheServer | None = None
        self._lock = Lock()

    def place_of(self, key: str) -> Place | None:
        """Where a chunk lay when the cache last said so. None if it has not."""
        return None if self._found is None else self._found.place_of(key)

    def write(self, key: str, chunk: memoryview, seconds: int) -> None:
        self._servers().write(key, chunk, seconds)

    def read(self, spans: Sequence[Span]) -> list[bytes]:
        return self._servers().read(spans)

    def write_list(self, key: str, chunks: Iterable[memoryview], seconds: int) -> bool:
        """A long value, sent in pieces, that appears and leaves the cache whole. False if it left on the way."""
        return self._servers().write_list(key, chunks, seconds)

    def read_list(self, key: str) -> bytes:
        """It is short or empty if the value has left."""
        return self._servers().read_list(key)

    def count(self, blocks: Sequence[Sequence[str]]) -> list[int]:
        """For the keys of each block, how many exist."""
        return self._servers().count(blocks)

    def remove(self, blocks: Sequence[Sequence[str]]) -> None:
        self._servers().remove(blocks)

    def memory(self) -> tuple[int, int]:
        """The bytes in use and the limit, which is 0 if there is none."""
        return self._servers().memory()

    def is_up(self) -> bool:
        """Whether every key can be reached."""
        return self._servers().is_up()

    def _servers(self) -> CacheServer:
        if self._found is None:
            # Asked outside the lock, so that threads do not wait for a frozen server one after another.
            if is_cluster_node(self._client):
                found: CacheServer = CacheCluster(self._address)
            else:
                found = CacheServer(self._address, self._client)
            with self._lock:
                self._found = self._found or found
        return self._found
