"""The process's one cache of things that are costly to build, bounded in bytes."""

import weakref
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from threading import Lock
from typing import Any, TypeVar

from solver.machine import memory_bytes

Value = TypeVar("Value")


class Memo:
    """Drops the least recently used first. Concurrent misses share one build."""

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self._held: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._building: dict[Hashable, Future[Any]] = {}
        self._size = 0
        self._retired: list[object] = []
        self._lock = Lock()

    def peek(self, key: Hashable) -> Any:
        with self._lock:
            if key not in self._held:
                return None
            self._held.move_to_end(key)
            return self._held[key][0]

    def get(self, key: Hashable, build: Callable[[], Value], size_of: Callable[[Value], int]) -> Value:
        value: Value
        with self._lock:
            if key in self._held:
                self._held.move_to_end(key)
                value = self._held[key][0]
                return value
            other = self._building.get(key)
            if other is None:
                own = self._building[key] = Future()
        if other is not None:
            value = other.result()
            return value
        try:
            value = build()
            self._keep(key, value, size_of(value))
            own.set_result(value)
            return value
        except BaseException as error:
            own.set_exception(error)
            raise
        finally:
            with self._lock:
                del self._building[key]

    def forget(self, key: Hashable) -> None:
        with self._lock:
            self._size -= self._held.pop(key, (None, 0))[1]

    def new_owner(self, holder: object) -> object:
        """What is kept under keys `(owner, ...)` goes soon after `holder` does."""
        owner = object()
        # Only noted, since the holder may go while the lock is held.
        weakref.finalize(holder, self._retired.append, owner)
        return owner

    def _drop_retired(self) -> None:
        owners = {self._retired.pop() for _ in range(len(self._retired))}
        for key in list(self._held) if owners else ():
            if isinstance(key, tuple) and key[0] in owners:
                self._size -= self._held.pop(key)[1]

    def _keep(self, key: Hashable, value: Any, size: int) -> None:
        with self._lock:
            self._drop_retired()
            self._held[key] = value, size
            self._size += size
            # The newest stays even when it is too large alone, or every use would build it again.
            while self._size > self.capacity and len(self._held) > 1:
                self._size -= self._held.popitem(last=False)[1][1]


MEMO = Memo(memory_bytes() // 8)
