"""What the routes of one API process share."""

import asyncio
from collections.abc import AsyncIterator, Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from fastapi import Request

from app.batching import BatchedReader
from app.intake.parsers import Parsers
from solver.machine import core_count
from worker.backend import Backend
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
        self.cache_rests_until = 0.0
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
        """The id of a stored upload of this kind."""
        if await self.store.read("HGET", upload_key(reference), "kind") != kind.name.encode():
            raise unknown_upload(kind, reference)
        return reference

    async def open(self, kind: Kind[Network], reference: str) -> tuple[str, Network]:
        upload_id = await self.resolve(kind, reference)
        network = self.backend.uploads.loaded(kind, upload_id)
        if network is None:
            return upload_id, await self.compute(lambda: self.backend.uploads.load(kind, upload_id))
        return upload_id, network

    async def close(self) -> None:
        self.parsers.close()
        await self.store.close()
        await self.cache.close()


def services_of(request: Request) -> Services:
    """A plain call: a FastAPI dependency would cost a cached query a tenth of its time."""
    services: Services = request.app.state.services
    return services
