"""What the routes of one API process share."""

import asyncio
import logging
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from functools import partial
from typing import Any, TypeVar
from weakref import WeakSet

from fastapi import Request

from app.intake.parsers import Parsers
from app.runtime.preparing import Preparer
from app.runtime.redis_reads import BatchedReader, CacheReader
from app.runtime.threads import Threads
from worker.backend import Backend
from worker.compiling import Compiling
from worker.jobs.records import Job
from worker.kinds import TIMETABLE, Kind, Model
from worker.opening import is_up_to_date, open_store
from worker.runtime.errors import EXPECTED, UnavailableError, UnknownIdError
from worker.runtime.readings import Reading
from worker.runtime.redis_address import RedisAddress
from worker.runtime.settings import Settings
from worker.store.aliases import FOLLOW_ALIAS, is_upload_id, target_of
from worker.store.entries import Entry, upload_key

Value = TypeVar("Value")

_UPGRADING = UnavailableError("The store is being upgraded. Try again shortly.")
_log = logging.getLogger(__name__)


class OpenedId(str):
    """An upload's id, which also tells the reading that was opened under it."""

    reading: Reading

    @classmethod
    def of(cls, reading: Reading) -> "OpenedId":
        opened = cls(reading.upload_id)
        opened.reading = reading
        return opened


class Services:
    def __init__(self, settings: Settings, closing: Callable[[], bool]) -> None:
        self.settings = settings
        self.closing = closing  # whether the process has been asked to stop
        self.backend = Backend(settings)
        self.store = BatchedReader(RedisAddress.parse(self.backend.connections.store_url))
        self.cache = CacheReader(self.backend.connections.cache)
        self.compiling = Compiling()
        self.parsers = Parsers(settings)
        self.preparer = Preparer(self.backend, partial(self._load, TIMETABLE))
        self._indexed: WeakSet[Any] = WeakSet()
        self._threads = Threads(settings)
        self.obstacle: Exception | None = _UPGRADING  # why the store cannot be used yet

    def open_store(self, upgrade: bool) -> None:
        """Without the store the API still runs, and tells callers what is missing. An upgrade can take minutes."""
        try:
            if not is_up_to_date(self.backend.connections):
                self.obstacle = _UPGRADING
                if not upgrade:
                    return
                open_store(self.backend.connections)
            self.obstacle = None
        except EXPECTED as error:
            _log.warning("Waiting for the store: %s", error)
            self.obstacle = error

    def keep_house(self) -> None:
        if self.obstacle is None:
            self.backend.recover()
        else:
            self.open_store(upgrade=True)

    async def compute(self, work: Callable[..., Value], *arguments: Any) -> Value:
        """Do work on the spot, off the event loop. At its checkpoints it may be queued, refused or stopped."""
        return await self._threads.run(partial(work, *arguments))

    async def stream(self, pieces: Iterator[bytes]) -> AsyncIterator[bytes]:
        """The body of a long answer. Each piece takes a turn of its own, and none is made before it can be sent."""
        while (piece := await self._threads.run(partial(next, pieces, None), answer_has_begun=True)) is not None:
            yield piece

    async def resolve(self, kind: Kind[Any], reference: str) -> Reading:
        """The reading that now stands for an upload of this kind, from its id or an alias."""
        if is_upload_id(reference):
            found, reader = await self.store.read("HMGET", upload_key(reference), "kind", "reader")
            stored_kind, upload_id = (found or b"").decode(), reference
        else:
            target, reader = await self.store.read("EVAL", FOLLOW_ALIAS, 0, reference)
            stored_kind, upload_id = target_of(target)
        if stored_kind != kind.name:
            raise kind.unknown(reference)
        return Reading(upload_id, int(reader))

    async def open(self, kind: Kind[Model], reference: str) -> tuple[OpenedId, Model]:
        async def load(reading: Reading) -> tuple[OpenedId, Model]:
            return OpenedId.of(reading), await self.model_of(kind, reading)

        return await self.follow(kind, reference, load)

    async def model_of(self, kind: Kind[Model], reading: Reading) -> Model:
        model = self.backend.uploads.loaded(kind, reading)
        if model is None or model not in self._indexed:
            return await self.compute(self._load, kind, reading)
        return model

    async def job(self, job_id: str) -> Job:
        """The job, planned anew if it is outdated."""
        job = await asyncio.to_thread(self.backend.jobs.get, job_id)
        return await self.compute(self.backend.up_to_date, job) if job.is_outdated else job

    async def entry(self, kind: Kind[Any], reference: str) -> Entry:
        read = partial(self.backend.uploads.entry, kind)
        return await self.follow(kind, reference, lambda reading: asyncio.to_thread(read, reading.upload_id))

    async def record(self, kind: Kind[Any], reference: str) -> dict[str, Any]:
        return (await self.entry(kind, reference)).record

    async def delete(self, kind: Kind[Any], reference: str) -> None:
        reading = await self.resolve(kind, reference)
        await asyncio.to_thread(self.backend.uploads.delete, kind, reading.upload_id)
        self.backend.live_versions.forget(reading)

    async def follow(self, kind: Kind[Any], reference: str, use: Callable[[Reading], Awaitable[Value]]) -> Value:
        """Between looking a reading up and using it, a newer one may replace it, or an alias may move and it go."""
        reading = await self.resolve(kind, reference)
        while True:
            try:
                return await use(reading)
            except UnknownIdError:
                gone, reading = reading, await self.resolve(kind, reference)
                if reading == gone:
                    raise

    def _load(self, kind: Kind[Model], reading: Reading) -> Model:
        model = self.backend.uploads.load(kind, reading)
        kind.build_indexes(model)
        self._indexed.add(model)
        return model

    async def close(self) -> None:
        self.parsers.close()
        await self.store.close()
        await self.cache.close()


def services_of(request: Request) -> Services:
    """It refuses until the store is open. As a FastAPI dependency, it would cost a cached query a tenth of its time."""
    services: Services = request.app.state.services
    if services.obstacle is not None:
        raise services.obstacle.with_traceback(None)
    return services
