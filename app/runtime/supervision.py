"""One request's work on a thread: when it counts as costly, when it must wait, and when it stops."""

import time
from concurrent.futures import Future, wait
from threading import Event
from typing import Any

from app.runtime.callers import Caller
from app.runtime.scheduler import Turns
from solver.runtime.cancellation import StoppedError, Supervisor
from solver.runtime.errors import LimitError, Remedy
from worker.runtime.errors import BusyError

_CHEAP_SECONDS = 0.1
_CHEAP_ITEMS = 300_000
_TURN_SECONDS = 0.5
_OWN_TURN_SECONDS = 30
_POLL_SECONDS = 0.1


class AbandonedError(StoppedError):
    """Nobody waits for the answer any more."""


class _TooLongError(StoppedError, LimitError):
    pass


class _RefusedError(StoppedError, BusyError):
    pass


class RequestSupervisor(Supervisor):
    """Make it on the event loop, and enter it on the thread that does the work.

    Work starts at once. It joins the queue only when it proves costly, so cheap work never waits there.
    """

    def __init__(self, turns: Turns, caller: Caller, most_seconds: int | None) -> None:
        """Without `most_seconds` the work is part of an answer that has begun, which can no longer be refused."""
        self.is_abandoned = False
        self._turns = turns
        self._caller = caller
        self._most_seconds = most_seconds
        self._is_admitted = False
        self._ticket: Event | None = None

    def __enter__(self) -> None:
        self._resumed = time.monotonic()
        self._processor_start = time.thread_time()

    def __exit__(self, *_: object) -> None:
        self._caller.processor_seconds += time.thread_time() - self._processor_start
        self._pause()
        if self._is_admitted:
            self._turns.dismiss(self._caller.client)

    def checkpoint(self, items: int, may_pause: bool) -> None:
        self._stop_if_unwanted()
        working = time.monotonic() - self._resumed
        if self._most_seconds is not None and self._caller.seconds_worked + working > self._most_seconds:
            message = f"The request needs more than {self._most_seconds:,} seconds of work."
            raise _TooLongError(message, remedy=Remedy("past-limit", "max_request_seconds"))
        if self._ticket is None:
            if items > _CHEAP_ITEMS or self._processor_seconds() > _CHEAP_SECONDS:
                self._wait_for_turn()
        elif may_pause and working > _TURN_SECONDS and self._must_give_way(working):
            self._wait_for_turn()

    def wait_for(self, other_work: Future[Any]) -> None:
        """Any turn is given up meanwhile, since the other work may need it."""
        self._pause()
        while not wait([other_work], _POLL_SECONDS).done:
            self._admit()
            self._stop_if_unwanted()
        self._resumed = time.monotonic()

    def _must_give_way(self, working: float) -> bool:
        """One client's requests mostly run one after another, since each that has begun holds memory."""
        waiting = self._turns.waiting_clients()
        return bool(waiting if working > _OWN_TURN_SECONDS else waiting - {self._caller.client})

    def _processor_seconds(self) -> float:
        """Not the time on the clock, which a busy machine stretches for cheap work too."""
        return self._caller.processor_seconds + time.thread_time() - self._processor_start

    def _wait_for_turn(self) -> None:
        self._pause()
        self._admit()
        self._ticket = self._turns.take_ticket(self._caller.client)
        while not self._ticket.wait(_POLL_SECONDS):
            self._stop_if_unwanted()
        self._resumed = time.monotonic()

    def _pause(self) -> None:
        now = time.monotonic()
        self._caller.seconds_worked += now - self._resumed
        self._resumed = now
        if self._ticket is not None:
            self._turns.give_back(self._caller.client, self._ticket)
            self._ticket = None

    def _admit(self) -> None:
        if self._is_admitted:
            return
        try:
            self._turns.admit(self._caller.client, may_refuse=self._most_seconds is not None)
        except BusyError as error:
            raise _RefusedError(*error.args) from None
        self._is_admitted = True

    def _stop_if_unwanted(self) -> None:
        if self.is_abandoned:
            raise AbandonedError
