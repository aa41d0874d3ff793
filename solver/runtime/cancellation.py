"""The points at which long work can be paused or stopped.

The solver marks them, and whoever runs it on a thread may set a `Supervisor` for that thread. Without one, as in
the library, they do nothing.
"""

from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from threading import local
from typing import Any


class StoppedError(Exception):
    """Work was stopped for its caller's sake. Nothing is wrong with the work itself, so another caller may redo it."""


class Supervisor:
    def checkpoint(self, items: int, may_pause: bool) -> None:
        """The work is between two steps, and the next goes through so many items. This may block or raise."""

    def wait_for(self, other_work: Future[Any]) -> None:
        """Block until work on another thread has ended. This may raise."""
        other_work.exception()


class _Thread(local):
    supervisor = Supervisor()
    builds_under_way = 0


_this_thread = _Thread()


def checkpoint(items: int = 0) -> None:
    """Call it between steps of long work, and never while holding a lock."""
    _this_thread.supervisor.checkpoint(items, may_pause=not _this_thread.builds_under_way)


def wait_for(other_work: Future[Any]) -> None:
    _this_thread.supervisor.wait_for(other_work)


@contextmanager
def supervised_by(supervisor: Supervisor) -> Iterator[None]:
    usual, _this_thread.supervisor = _this_thread.supervisor, supervisor
    try:
        yield
    finally:
        _this_thread.supervisor = usual


@contextmanager
def building() -> Iterator[None]:
    """Marks work that holds much memory until it ends, and so should not be paused for other work."""
    _this_thread.builds_under_way += 1
    try:
        yield
    finally:
        _this_thread.builds_under_way -= 1
