"""Converting a store of an older format. No code outside this folder knows of those.

To add a format, raise `STORE_FORMAT`, write `format_N.py` and list its `migrate` here. A migration may be killed
between any two writes and is then run again from its start, so it must pass over or repeat what it has done. It
writes only through the lock, and spells out the keys and defaults that it needs, since today's may change.
"""

import logging
from collections.abc import Callable

from worker.store.connections import FORMAT_KEY, STORE_FORMAT, Connections
from worker.store.lock import Lock
from worker.store.migrations import format_3

MIGRATIONS: dict[int, Callable[[Lock], None]] = {3: format_3.migrate}
"""By the format that each leads to, in order."""

_UNMIGRATED_KEY = "apnp:unmigrated"
_log = logging.getLogger(__name__)


def is_migrated(connections: Connections) -> bool:
    return _format_of_data(connections) == STORE_FORMAT


def migrate(lock: Lock) -> None:
    found = _format_of_data(lock.connections)
    for target, migration in MIGRATIONS.items():
        if target > found:
            _log.info("Converting the store from format %d to %d", found, target)
            # The stamp comes first, so that no older version opens a store that is half converted.
            lock.write(("SET", FORMAT_KEY, STORE_FORMAT), ("SET", _UNMIGRATED_KEY, found))
            migration(lock)
            found = target
            if found == STORE_FORMAT:
                lock.write(("DEL", _UNMIGRATED_KEY))


def _format_of_data(connections: Connections) -> int:
    stamp = connections.check_format()
    return int(connections.store.get(_UNMIGRATED_KEY) or stamp)
