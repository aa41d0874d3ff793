"""Reads of the store and the cache from the event loop, with one connection to each server.

Commands that arrive while others are on their way go out together, so under load a round trip is
shared by many requests.
"""

import asyncio
from typing import Any

import redis
import redis.asyncio
from redis import RedisError, ResponseError
from redis.asyncio.retry import Retry
from redis.backoff import NoBackoff

from worker.cache.client import Cache
from worker.cache.server import Span
from worker.runtime.errors import REFUSALS
from worker.runtime.redis_address import RedisAddress

_Waiting = list[tuple[tuple[Any, ...], asyncio.Future[Any]]]


class BatchedReader:
    def __init__(self, address: RedisAddress) -> None:
        self._timeout_seconds = address.timeout_seconds  # for a whole batch, which is cheaper than for each read
        options: dict[str, Any] = address.options | {"socket_timeout": None, "retry": Retry(NoBackoff(), 0)}
        pool = redis.asyncio.ConnectionPool(address.async_connection_class, **options)
        self._connection = pool.make_connection()
        self._waiting: _Waiting = []
        self._sender: asyncio.Task[None] | None = None

    def read(self, *command: Any) -> asyncio.Future[Any]:
        loop = asyncio.get_running_loop()
        reply = loop.create_future()
        self._waiting.append((command, reply))
        if self._sender is None:
            self._sender = loop.create_task(self._send_all())
        return reply

    async def close(self) -> None:
        await self._connection.disconnect(nowait=True)

    async def _send_all(self) -> None:
        try:
            while self._waiting:
                batch, self._waiting = self._waiting, []
                for (_, future), reply in zip(batch, await self._replies(batch), strict=True):
                    if not future.done():
                        (future.set_exception if isinstance(reply, Exception) else future.set_result)(reply)
        finally:
            self._sender = None

    async def _replies(self, batch: _Waiting) -> list[Any]:
        try:
            async with asyncio.timeout(self._timeout_seconds):
                try:
                    return await self._exchange(batch)
                except redis.ConnectionError:  # the server may have restarted since the last batch
                    await self.close()
                    return await self._exchange(batch)
        except REFUSALS as error:
            await self.close()
            return [error] * len(batch)
        except (RedisError, OSError) as error:
            await self.close()
            return [(redis.TimeoutError if isinstance(error, TimeoutError) else RedisError)(str(error))] * len(batch)

    async def _exchange(self, batch: _Waiting) -> list[Any]:
        connection, replies = self._connection, []
        await connection.send_packed_command(connection.pack_commands(command for command, _ in batch), False)
        for _ in batch:
            try:
                replies.append(await connection.read_response())
            except ResponseError as error:
                replies.append(error)
        return replies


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


def pause_after(waited: float) -> float:
    """The seconds until the next look. An answer is late by a twentieth at most, and long waits cost little."""
    return min(max(0.002, waited / 20), 0.25)
