"""The order in which costly work gets its turn, and when it is refused or stopped."""

import asyncio
import time
from threading import Event

import pytest
from starlette.requests import ClientDisconnect

from app.runtime.callers import Caller, current_caller
from app.runtime.scheduler import Turns
from app.runtime.threads import Threads
from solver.runtime.cancellation import checkpoint
from solver.runtime.errors import LimitError
from solver.runtime.memo import Memo
from worker.runtime.errors import BusyError
from worker.runtime.settings import Settings

COSTLY = 10**9


def test_a_client_with_one_request_passes_one_with_many():
    turns = Turns(threads=1, most_for_a_client=9)
    tickets = {name: turns.take_ticket(name[0]) for name in ("a1", "a2", "a3", "b1", "c1", "b2")}
    order = []
    while tickets:
        (name,) = (name for name, ticket in tickets.items() if ticket.is_set())
        order.append(name)
        turns.give_back(name[0], tickets.pop(name))
    assert order == ["a1", "b1", "c1", "a2", "b2", "a3"]


def test_one_client_cannot_fill_the_queue_for_the_others():
    turns = Turns(threads=1, most_for_a_client=1)
    turns.admit("a", may_refuse=True)
    with pytest.raises(BusyError):
        turns.admit("a", may_refuse=True)
    for client in "bcd":
        turns.admit(client, may_refuse=True)
    with pytest.raises(BusyError):
        turns.admit("e", may_refuse=True)


class Request:
    """Work under way for a client who may leave."""

    def __init__(self, threads, work, address="127.0.0.1"):
        self.messages = asyncio.Queue()

        async def run():
            current_caller.set(Caller({"headers": [], "client": (address, 1)}, self.messages.get))
            return await threads.run(work)

        self.task = asyncio.create_task(run())

    def leave(self):
        self.messages.put_nowait({"type": "http.disconnect"})


def endless(started):
    checkpoint(COSTLY)
    started.set()
    while True:
        checkpoint()
        time.sleep(0.001)


def test_cheap_work_passes_costly_work_which_is_refused_at_the_limit_and_stops_when_its_client_leaves():
    async def story():
        threads, started = Threads(Settings(costly_threads=1, max_waiting_requests=1)), Event()
        first = Request(threads, lambda: endless(started))
        await asyncio.to_thread(started.wait)
        assert await Request(threads, lambda: checkpoint() or "cheap").task == "cheap"
        with pytest.raises(BusyError):
            await Request(threads, lambda: checkpoint(COSTLY)).task
        first.leave()
        with pytest.raises(ClientDisconnect):
            await first.task
        assert await Request(threads, lambda: checkpoint(COSTLY) or "costly").task == "costly"

    asyncio.run(story())


def test_endless_work_lets_other_work_take_turns_and_meets_the_time_limit():
    async def story():
        threads, started = Threads(Settings(costly_threads=1, max_request_seconds=2)), Event()
        first = Request(threads, lambda: endless(started))
        await asyncio.to_thread(started.wait)
        assert await Request(threads, lambda: checkpoint(COSTLY) or "costly", "127.0.0.2").task == "costly"
        assert not first.task.done()
        with pytest.raises(LimitError, match="more than 2 seconds"):
            await first.task

    asyncio.run(story())


def test_a_shared_build_is_taken_over_when_its_first_caller_leaves():
    async def story():
        threads, memo, started, waiting = Threads(Settings(costly_threads=1)), Memo(100), Event(), Event()
        first = Request(threads, lambda: memo.get("key", lambda: endless(started), len))
        await asyncio.to_thread(started.wait)
        second = Request(threads, lambda: waiting.set() or memo.get("key", lambda: "built", len))
        await asyncio.to_thread(waiting.wait)
        first.leave()
        assert await second.task == "built"
        with pytest.raises(ClientDisconnect):
            await first.task

    asyncio.run(story())
