"""Giving disk space back. The store's file only grows, even by a deletion, until Redis is told to rewrite it."""

import logging
import math
import shutil
import time
from pathlib import Path
from typing import Any

from redis import RedisError

_LOOK_SECONDS = 1
_REST_AFTER_FAILURE_SECONDS = 30
_LEAST_WASTE_BYTES = 1 << 20
_TOLERATED_SHARE = 0.1  # of the data: a rewrite costs as much for a small deletion as for a large one
_log = logging.getLogger(__name__)


class Compactor:
    def __init__(self, store: Any, folder: Path, margin: int) -> None:
        self._store, self._folder, self._margin = store, folder, margin
        self._next_look = 0.0
        self._data_at_last_rewrite = math.inf

    def tend(self) -> None:
        """Start a rewrite if one is worth while. Call it as often as you like."""
        if time.monotonic() < self._next_look:
            return
        self._next_look = time.monotonic() + _LOOK_SECONDS
        try:
            self._look(self._store.info())
        except (RedisError, OSError) as error:
            _log.debug("The store's file was not looked at: %s", error)

    def _look(self, info: dict[str, Any]) -> None:
        if info["loading"] or info["aof_rewrite_in_progress"]:
            return
        free, data = shutil.disk_usage(self._folder).free, info["used_memory_dataset"]
        if not self._is_worth_rewriting(info, free):
            return
        if free < data + _LEAST_WASTE_BYTES:
            _log.warning("The disk of %s is too full to give space back. Free %d bytes on it.", self._folder, data)
            self._next_look += _REST_AFTER_FAILURE_SECONDS
            return
        self._store.bgrewriteaof()
        self._data_at_last_rewrite = data
        if info["aof_last_bgrewrite_status"] != "ok":
            self._next_look += _REST_AFTER_FAILURE_SECONDS

    def _is_worth_rewriting(self, info: dict[str, Any], free: int) -> bool:
        data, file_size = info["used_memory_dataset"], info["aof_current_size"]
        tolerated = _TOLERATED_SHARE * data
        if free < 2 * (data + self._margin):
            tolerated = min(tolerated, self._margin / 8)
        tolerated = max(tolerated, _LEAST_WASTE_BYTES)
        # Memory only estimates the size of a fresh file, so something must also have changed since the last one.
        has_shrunk = data < self._data_at_last_rewrite - tolerated
        has_grown = file_size > info["aof_base_size"] + tolerated
        has_failed = info["aof_last_bgrewrite_status"] != "ok"
        return bool(file_size - data > tolerated and (has_shrunk or has_grown or has_failed))
