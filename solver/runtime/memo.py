"""The process's one cache of things that are costly to build, bounded in bytes."""

import weakref
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from threading import Lock
from typing import Any, TypeVar

from solver.runtime.cancellation import StoppedError, building, wait_for
from solver.runtime.machine import memory_bytes

Value = TypeVar("Value")

# A family may take so many bytes, or so many times its largest member if that is more.
_FAMILY_BYTES = 64 << 20
_FAMILY_MEMBERS = 2.5


class Memo:
    """Drops the least recently used first. Concurrent misses share one build."""

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self._held: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._building: dict[Hashable, Future[Any]] = {}
        self._family_of: dict[Hashable, Hashable] = {}
        self._size = 0
        self._retired: list[object] = []
        self._lock = Lock()

    def peek(self, key: Hashable) -> Any:
        with self._lock:
            if key not in self._held:
                return None
            self._held.move_to_end(key)
            return self._held[key][0]

    def get(
        self, key: Hashable, build: Callable[[], Value], size_of: Callable[[Value], int], family: Hashable = None
    ) -> Value:
        """`family` groups variants of one thing, of which callers can ask for any number. Only the latest few stay."""
        value: Value
        while True:
            with self._lock:
                if key in self._held:
                    self._held.move_to_end(key)
                    value = self._held[key][0]
                    return value
                other = self._building.get(key)
                if other is None:
                    own = self._building[key] = Future()
                    break
            wait_for(other)
            if not isinstance(other.exception(), StoppedError):  # else its caller left, and this one takes over
                value = other.result()
                return value
        value = self._build(key, build, size_of, own)
        if family is not None:
            self._thin_out(family, key)
        return value

    def _build(
        self, key: Hashable, build: Callable[[], Value], size_of: Callable[[Value], int], shared: Future[Value]
    ) -> Value:
        try:
            try:
                with building():
                    value = build()
                self._keep(key, value, size_of(value))
            finally:
                with self._lock:
                    del self._building[key]
        except BaseException as error:
            shared.set_exception(error)
            raise
        shared.set_result(value)
        return value

    def _thin_out(self, family: Hashable, newest: Hashable) -> None:
        with self._lock:
            self._family_of = {key: of for key, of in self._family_of.items() if key in self._held} | {newest: family}
            sizes = {key: size for key, (_, size) in self._held.items() if self._family_of.get(key) == family}
            surplus = sum(sizes.values()) - max(_FAMILY_BYTES, _FAMILY_MEMBERS * max(sizes.values(), default=0))
            for key, size in sizes.items():
                if surplus > 0 and key != newest:
                    self._size -= self._held.pop(key)[1]
                    surplus -= size

    def resize(self, capacity: int) -> None:
        with self._lock:
            self.capacity = capacity
            self._make_room(spared=0)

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
            self._held[key] = value, size
            self._size += size
            # The newest stays even when it is too large alone, or every use would build it again.
            self._make_room(spared=1)

    def _make_room(self, spared: int) -> None:
        self._drop_retired()
        while self._size > self.capacity and len(self._held) > spared:
            self._size -= self._held.popitem(last=False)[1][1]


MEMO = Memo(memory_bytes() // 8)
