"""Child processes that parse uploads, so that a large or hostile file cannot stall or end the API."""

import asyncio
import multiprocessing
from collections.abc import Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager

from app.intake.ingest import Ingested, Order, ingest
from app.intake.parser_process import prepare_parser
from solver.runtime.errors import LimitError
from worker.runtime.errors import BusyError
from worker.runtime.settings import Settings

_RECYCLE_BYTES = 32 << 20  # after a file this large, a new process gives the memory back


class Parsers:
    """Each process has a pool of its own: one that dies breaks its pool, and must not take others along."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._pools: set[ProcessPoolExecutor] = set()
        self._idle: list[ProcessPoolExecutor] = []
        self._turns = asyncio.Semaphore(settings.parsers)
        self._under_way = 0

    def start(self) -> Future[int]:
        """Start one parser, which is up when the future is done. Others start when uploads overlap."""
        self._idle.append(self._new_pool())
        return self._idle[0].submit(int)

    @contextmanager
    def admission(self) -> Iterator[None]:
        """A place among the uploads under way."""
        allowed = self._settings.max_concurrent_uploads
        if self._under_way >= allowed:
            raise BusyError(f"{allowed} uploads are under way (APNP_MAX_CONCURRENT_UPLOADS). Try again shortly.")
        self._under_way += 1
        try:
            yield
        finally:
            self._under_way -= 1

    async def parse(self, order: Order) -> Ingested:
        async with self._turns:
            pool = await self._living_pool()
            worn = order.path.stat().st_size > _RECYCLE_BYTES
            try:
                return await asyncio.wrap_future(pool.submit(ingest, order))
            except BrokenProcessPool as error:
                worn = True
                raise LimitError("Reading the upload ended its parser, most likely for lack of memory.") from error
            finally:
                self._idle.append(self._replace(pool) if worn else pool)

    def close(self) -> None:
        for pool in self._pools:
            pool.shutdown(cancel_futures=True)

    async def _living_pool(self) -> ProcessPoolExecutor:
        pool = self._idle.pop() if self._idle else self._new_pool()
        try:
            await asyncio.wrap_future(pool.submit(int))
        except BrokenProcessPool:  # it died while idle, which is not this upload's fault
            return self._replace(pool)
        return pool

    def _replace(self, pool: ProcessPoolExecutor) -> ProcessPoolExecutor:
        self._pools.discard(pool)
        pool.shutdown(wait=False)
        return self._new_pool()

    def _new_pool(self) -> ProcessPoolExecutor:
        pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), prepare_parser, (self._settings,))
        pool.submit(int)
        self._pools.add(pool)
        return pool
