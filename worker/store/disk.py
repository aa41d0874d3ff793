"""Room on the store's disk. Redis ends when it cannot write, so writes are refused well before that.

Space comes back only when Redis writes all its data to a new file, so room for that is always kept too.
"""

import fcntl
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from worker.cache.server import memory_of
from worker.runtime.errors import DiskFullError
from worker.store.connections import Connections

_COPIES = 2  # what is stored takes its room once now, and once more in a rewrite


class Disk:
    """It refuses nothing unless APNP_STORE_FOLDER says where the store's files are."""

    def __init__(self, connections: Connections) -> None:
        self._store = connections.store
        self._folder = connections.settings.store_folder
        self._margin = connections.settings.min_free_disk_bytes

    @contextmanager
    def room_for_upload(self, size: int) -> Iterator[None]:
        """Uploads take turns here, in all processes, so that no two count on the same room."""
        if self._folder is None:
            yield
            return
        descriptor = os.open(self._folder, os.O_RDONLY)
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX)
            self._require(_COPIES * size + self._margin)
            yield
        finally:
            os.close(descriptor)

    def require_room_for_record(self, size: int) -> None:
        """Jobs and aliases may use half the margin, so that they work on when uploads have stopped."""
        self._require(_COPIES * size + self._margin // 2)

    def require_room_for_file(self, path: Path, size: int) -> None:
        """A temporary file matters only if it shares the store's disk."""
        if self._folder is not None and path.stat().st_dev == self._folder.stat().st_dev:
            self._require(size + self._margin)

    def _require(self, size: int) -> None:
        if self._folder is None:
            return
        rewrite_size = memory_of(self._store)[0]
        if shutil.disk_usage(self._folder).free < size + rewrite_size:
            raise DiskFullError
