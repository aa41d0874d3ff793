"""Reads of the cache from the event loop, with a connection to each of its servers."""

import asyncio

import redis

from app.runtime.batching import BatchedReader
from worker.cache import Cache
from worker.cache_server import Span


class CacheReader:
    def __init__(self, cache: Cache) -> None:
        self._cache = cache
        self._readers: dict[str, BatchedReader] = {}

    async def read(self, span: Span) -> bytes:
        key, first, last = span
        place = self._cache.place_of(key)
        if place is not None:
            if place.server not in self._readers:
                self._readers[place.server] = BatchedReader(place.address)
            try:
                piece: bytes = await self._readers[place.server].read("GETRANGE", place.key, first, last)
                return piece
            except redis.RedisError as error:
                if not place.server or isinstance(error, redis.TimeoutError):
                    raise
        # The blocking client finds out where the key lies now, which `place_of` then knows too.
        return (await asyncio.to_thread(self._cache.read, [span]))[0]

    async def close(self) -> None:
        for reader in self._readers.values():
            await reader.close()
