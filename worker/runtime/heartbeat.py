"""Upkeep that a process repeats every second."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Event, Thread

from redis import RedisError

HEARTBEAT_SECONDS = 1.0
_log = logging.getLogger(__name__)


@contextmanager
def every_heartbeat(action: Callable[[], object]) -> Iterator[None]:
    """Repeat `action` on a thread, through Redis's outages, while the context lasts."""
    stop = Event()

    def repeat() -> None:
        while not stop.wait(HEARTBEAT_SECONDS):
            try:
                action()
            except RedisError as error:
                _log.warning("The store did not answer: %s", error)
            except Exception:
                _log.exception("A heartbeat failed")

    Thread(target=repeat, daemon=True).start()
    try:
        yield
    finally:
        stop.set()
