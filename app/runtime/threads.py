"""Work off the event loop, arranged so that costly requests cannot hold up cheap ones."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from starlette.requests import ClientDisconnect

from app.runtime.callers import Caller, current_caller
from app.runtime.scheduler import Turns
from app.runtime.supervision import AbandonedError, RequestSupervisor
from solver.runtime.cancellation import checkpoint, supervised_by
from solver.runtime.machine import core_count
from worker.runtime.settings import Settings

Value = TypeVar("Value")

_QUICK_SECONDS = 0.02
_SPARE_THREADS = 64


class Threads:
    """Only a few pieces of work start at a time, since many threads would fight over the interpreter.

    One that is not done within moments makes room for the next, and from then on its client is watched.
    """

    def __init__(self, settings: Settings) -> None:
        self._most_seconds = settings.max_request_seconds
        self._turns = Turns(settings.costly_threads, settings.max_waiting_requests)
        self._starting = asyncio.Semaphore(core_count() + 1)
        # Threads are made as they are needed, and all but a few of these would only wait for their turn.
        self._pool = ThreadPoolExecutor(self._turns.most_admitted + _SPARE_THREADS, "request")

    async def run(self, work: Callable[[], Value], answer_has_begun: bool = False) -> Value:
        caller = current_caller.get() or Caller.nobody()
        supervisor = RequestSupervisor(self._turns, caller, None if answer_has_begun else self._most_seconds)
        loop = asyncio.get_running_loop()
        watchers: list[asyncio.Task[None]] = []

        def proves_slow() -> None:
            self._starting.release()
            watchers.append(loop.create_task(_abandon_when_gone(caller, supervisor)))

        await self._starting.acquire()
        timer = loop.call_later(_QUICK_SECONDS, proves_slow)
        try:
            return await loop.run_in_executor(self._pool, _supervised, supervisor, work)
        except AbandonedError:
            raise ClientDisconnect from None
        finally:
            supervisor.is_abandoned = True  # in case this task was cancelled
            timer.cancel()
            if watchers:
                watchers[0].cancel()
            else:
                self._starting.release()


def _supervised(supervisor: RequestSupervisor, work: Callable[[], Value]) -> Value:
    with supervisor, supervised_by(supervisor):
        checkpoint()  # the request's earlier work may have been costly
        return work()


async def _abandon_when_gone(caller: Caller, supervisor: RequestSupervisor) -> None:
    await caller.leaves()
    supervisor.is_abandoned = True
