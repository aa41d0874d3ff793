"""The lock under which one process upgrades the store.

It lapses soon after its holder dies. A holder that only stalled may then go on beside the next, so each write
checks the lock in the same step.
"""

import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from redis import RedisError

from worker.runtime.heartbeat import every_heartbeat
from worker.store.connections import Connections

LOCK_KEY = "apnp:lock"
LOCK_SECONDS = 8
_POLL_SECONDS = 0.1

Command = tuple[Any, ...]


class LostLockError(Exception):
    pass


@dataclass(frozen=True)
class Lock:
    connections: Connections
    holder: str

    def write(self, *commands: Command) -> None:
        """Run all of these commands or none, even on a full store."""
        if not self.try_write(*commands):
            raise LostLockError

    def try_write(self, *commands: Command) -> bool:
        words = (word for command in commands for word in (len(command), *command))
        return bool(self.connections.run("write_under_lock", self.holder, *words))


@contextmanager
def locked(connections: Connections) -> Iterator[Lock]:
    """Wait for the lock, and keep renewing it."""
    lock, nobody = Lock(connections, secrets.token_hex(8)), Lock(connections, "")
    while not nobody.try_write(("SET", LOCK_KEY, lock.holder, "EX", LOCK_SECONDS)):
        time.sleep(_POLL_SECONDS)
    try:
        with every_heartbeat(lambda: lock.try_write(("EXPIRE", LOCK_KEY, LOCK_SECONDS))):
            yield lock
    finally:
        with suppress(RedisError):
            lock.try_write(("DEL", LOCK_KEY))
