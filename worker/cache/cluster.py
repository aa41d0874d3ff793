"""The same commands for a Redis Cluster.

A block's chunks share a slot. So one command may name them all, and a lost node costs only its share of the blocks.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import redis
from redis.backoff import NoBackoff
from redis.cluster import RedisCluster
from redis.exceptions import RedisClusterException
from redis.retry import Retry

from worker.cache.server import CacheServer, Place, Span, memory_of
from worker.runtime.redis_address import RedisAddress


class CacheCluster(CacheServer):
    def __init__(self, address: RedisAddress) -> None:
        options: dict[str, Any] = {"host": "localhost", "port": 6379} | address.options
        options.pop("db", None)  # a cluster has only the first
        with _as_redis_error():
            client = RedisCluster(
                **options,
                ssl=address.scheme == "rediss",
                retry=Retry(NoBackoff(), 1),  # the second try goes to a replica that has taken over
                require_full_coverage=False,
            )
        super().__init__(address, client)

    def place_of(self, key: str) -> Place | None:
        key = _tagged(key)
        nodes = self._client.nodes_manager.slots_cache.get(self._client.keyslot(key))
        if not nodes:
            return None
        primary = nodes[0]
        options = self._address.options | {"host": primary.host, "port": primary.port}
        return Place(primary.name, replace(self._address, options=options), key)

    def write(self, key: str, chunk: memoryview, seconds: int) -> None:
        with _as_redis_error():
            super().write(_tagged(key), chunk, seconds)

    def read(self, spans: Sequence[Span]) -> list[bytes]:
        return super().read([(_tagged(key), first, last) for key, first, last in spans])

    def write_list(self, key: str, chunks: Iterable[memoryview], seconds: int) -> bool:
        with _as_redis_error():
            return super().write_list(_tagged(key), chunks, seconds)

    def read_list(self, key: str) -> bytes:
        with _as_redis_error():
            return super().read_list(_tagged(key))

    def count(self, blocks: Sequence[Sequence[str]]) -> list[int]:
        return super().count([list(map(_tagged, keys)) for keys in blocks])

    def remove(self, blocks: Sequence[Sequence[str]]) -> None:
        """A node that is down does not keep the others from giving their memory back."""
        by_server: dict[str, list[list[str]]] = {}
        for keys in blocks:
            place = self.place_of(keys[0])
            by_server.setdefault(place.server if place else "", []).append(list(map(_tagged, keys)))
        for own in by_server.values():
            with suppress(redis.RedisError):
                super().remove(own)

    def memory(self) -> tuple[int, int]:
        """Of the primaries that answer."""
        answers = []
        for client in self._primaries():
            with suppress(redis.RedisError):
                answers.append(memory_of(client))
        if not answers:
            raise redis.ConnectionError("No node of the cluster answers.")
        used, limits = zip(*answers, strict=True)
        return sum(used), sum(limits) if all(limits) else 0

    def is_up(self) -> bool:
        with _as_redis_error():
            self._client.nodes_manager.initialize()  # an idle process has not heard of a failover
            states = [client.cluster("info")["cluster_state"] for client in self._primaries()]
        return set(states) == {"ok"}

    def _primaries(self) -> list[Any]:
        return [self._client.get_redis_connection(node) for node in self._client.get_primaries()]

    def _run(self, commands: Sequence[tuple[Any, ...]]) -> list[Any]:
        with _as_redis_error():
            return super()._run(commands)


def _tagged(key: str) -> str:
    """Only what stands in braces decides the slot, and that is all but the chunk's number."""
    head, _, rest = key.partition(":")
    block, _, chunk = rest.rpartition(":")
    return f"{head}:{{{block}}}:{chunk}"


@contextmanager
def _as_redis_error() -> Iterator[None]:
    """redis-py's errors about a whole cluster are not among its `RedisError`s."""
    try:
        yield
    except RedisClusterException as error:
        cause = redis.TimeoutError if isinstance(error.__cause__, redis.TimeoutError) else redis.ConnectionError
        raise cause(str(error)) from error
