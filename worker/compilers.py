"""Child processes that compile kernels into the cache. Threads would not do: numba's compiler has a global lock."""

import asyncio
import fcntl
import multiprocessing
import pkgutil
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Lock

from solver.kernels.once import Kernel, Signature
from solver.runtime.cancellation import StoppedError, wait_for
from solver.runtime.machine import core_count, memory_bytes
from worker.runtime.start_up import prepare_compiler

POLL_SECONDS = 0.02

_BYTES_EACH = 1 << 30  # a compiler takes about half of this
_MOST_AWAITED = 32


@contextmanager
def compilers(least: int = 1) -> Iterator[ProcessPoolExecutor]:
    """One for each core, started as they get work. They end with the context or this process, even in mid-kernel."""
    count = max(least, min(core_count(), memory_bytes() // _BYTES_EACH))
    lifeline, own_end = multiprocessing.Pipe(duplex=False)
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), prepare_compiler, (lifeline,))
    with lifeline, pool, own_end:
        yield pool


@contextmanager
def compiling_elsewhere(stopping: Callable[[], bool]) -> Iterator[None]:
    """A thread that needs a missing kernel then only waits, so it can be stopped, and holds up no other thread."""
    with ThreadPoolExecutor(_MOST_AWAITED, "kernel") as waiters, compilers(least=2) as pool:
        Kernel.compile_elsewhere = _Orders(waiters, pool, stopping).wait_for_kernel
        try:
            yield
        finally:
            Kernel.compile_elsewhere = None


class _Orders:
    """Should a compiler fail, the thread goes on to compile the kernel itself, and so meets the cause."""

    def __init__(self, waiters: ThreadPoolExecutor, pool: ProcessPoolExecutor, stopping: Callable[[], bool]) -> None:
        self._waiters, self._pool, self._stopping = waiters, pool, stopping
        self._orders: dict[tuple[Kernel, Signature], Future[None]] = {}
        self._lock = Lock()

    def wait_for_kernel(self, kernel: Kernel, signature: Signature) -> None:
        if _is_on_event_loop():  # its kernels are so small that they compile sooner than a process starts
            return
        with self._lock, suppress(RuntimeError):  # the context has just ended
            if (kernel, signature) not in self._orders:
                self._orders[kernel, signature] = self._waiters.submit(self._obtain, kernel, signature)
        if order := self._orders.get((kernel, signature)):
            wait_for(order)
        if self._stopping():
            raise StoppedError

    def _obtain(self, kernel: Kernel, signature: Signature) -> None:
        wait_until_free(kernel.lock_file, self._stopping)
        if kernel.is_missing(signature) and not self._stopping():
            work = self._pool.submit(_compile, f"{kernel.__module__}:{kernel.__qualname__}", signature)
            # Another process may get there first, while ours starts.
            while kernel.is_missing(signature) and not self._stopping() and not work.done():
                wait([work], POLL_SECONDS)


def _compile(name: str, signature: Signature) -> None:
    pkgutil.resolve_name(name).compile(signature)


def wait_until_free(lock_file: Path, stopping: Callable[[], bool]) -> None:
    while _is_held(lock_file) and not stopping():
        time.sleep(POLL_SECONDS)


def _is_held(lock_file: Path) -> bool:
    try:
        with lock_file.open() as file:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False


def _is_on_event_loop() -> bool:
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        return False
    return True
