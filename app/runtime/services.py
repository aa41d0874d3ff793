"""What the routes of one API process share."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, TypeVar
from weakref import WeakSet

from fastapi import Request

from app.intake.parsers import Parsers
from app.runtime.batching import BatchedReader
from solver.machine import core_count
from worker.aliases import ALIASES_KEY, is_upload_id, target_of
from worker.backend import Backend
from worker.errors import UnknownIdError
from worker.kinds import Kind, Network
from worker.settings import Settings
from worker.uploads import unknown_upload, upload_key

Value = TypeVar("Value")


class Services:
    def __init__(self, settings: Settings, closing: Callable[[], bool]) -> None:
        self.settings = settings
        self.closing = closing  # whether the process has been asked to stop
        self.backend = Backend(settings)
        self.store = BatchedReader(self.backend.connections.store_url)
        self.cache = BatchedReader(self.backend.connections.cache_url)
        self.parsers = Parsers(settings)
        self._indexed: WeakSet[Any] = WeakSet()
        # Apart, so that long downloads cannot hold up queries.
        self._query_pool = ThreadPoolExecutor(core_count() + 1, "query")
        self._export_pool = ThreadPoolExecutor(core_count(), "export")

    async def compute(self, work: Callable[..., Value], *arguments: Any) -> Value:
        """Do work on the spot, off the event loop."""
        return await asyncio.get_running_loop().run_in_executor(self._query_pool, work, *arguments)

    async def compute_in_bulk(self, work: Callable[..., Value], *arguments: Any) -> Value:
        return await asyncio.get_running_loop().run_in_executor(self._export_pool, work, *arguments)

    async def stream(self, pieces: Iterator[bytes]) -> AsyncIterator[bytes]:
        while (piece := await self.compute_in_bulk(next, pieces, None)) is not None:
            yield piece

    async def resolve(self, kind: Kind[Any], reference: str) -> str:
        """The id of a stored upload of this kind, from that id or an alias."""
        if is_upload_id(reference):
            found, upload_id = await self.store.read("HGET", upload_key(reference), "kind") or b"", reference
            stored_kind = found.decode()
        else:
            stored_kind, upload_id = target_of(await self.store.read("HGET", ALIASES_KEY, reference))
        if stored_kind != kind.name:
            raise unknown_upload(kind, reference)
        return upload_id

    async def open(self, kind: Kind[Network], reference: str) -> tuple[str, Network]:
        async def load(upload_id: str) -> tuple[str, Network]:
            network = self.backend.uploads.loaded(kind, upload_id)
            if network is None or network not in self._indexed:
                return upload_id, await self.compute(self._load, kind, upload_id)
            return upload_id, network

        return await self._follow(kind, reference, load)

    async def record(self, kind: Kind[Any], reference: str) -> dict[str, Any]:
        read = partial(self.backend.uploads.record, kind)
        return await self._follow(kind, reference, lambda upload_id: asyncio.to_thread(read, upload_id))

    async def delete(self, kind: Kind[Any], reference: str) -> None:
        await asyncio.to_thread(self.backend.uploads.delete, kind, await self.resolve(kind, reference))

    async def _follow(self, kind: Kind[Any], reference: str, use: Callable[[str], Awaitable[Value]]) -> Value:
        """An alias may move, and its old upload go, between looking it up and using it."""
        upload_id = await self.resolve(kind, reference)
        while True:
            try:
                return await use(upload_id)
            except UnknownIdError:
                gone, upload_id = upload_id, await self.resolve(kind, reference)
                if upload_id == gone:
                    raise

    def _load(self, kind: Kind[Network], upload_id: str) -> Network:
        network = self.backend.uploads.load(kind, upload_id)
        kind.build_indexes(network)
        self._indexed.add(network)
        return network

    async def close(self) -> None:
        self.parsers.close()
        await self.store.close()
        await self.cache.close()


def services_of(request: Request) -> Services:
    """A plain call: a FastAPI dependency would cost a cached query a tenth of its time."""
    services: Services = request.app.state.services
    return services
