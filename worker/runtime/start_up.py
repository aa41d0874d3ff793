"""A process's start: the garbage collector, the allocators, and a child's tie to its parent."""

import ctypes
import gc
import multiprocessing
import os
import platform
import signal
from collections.abc import Callable
from multiprocessing.connection import Connection
from threading import Thread

# glibc's mallopt: M_ARENA_MAX; M_MMAP_THRESHOLD, above which an array has pages of its own; and M_TRIM_THRESHOLD.
_MALLOC_SETTINGS = {-8: 1, -3: 4 << 20, -1: 32 << 20}
_COMPILER_GARBAGE = 200_000  # objects between collections; at the usual 700, these take an eighth of the time


def pause_collection() -> None:
    """Imports make no garbage, and looking for some takes a fifth of their time."""
    gc.disable()


def resume_collection() -> None:
    """What exists by now is set aside, or each full collection would walk it, which shows in the slowest requests."""
    gc.freeze()
    gc.enable()


def return_freed_memory() -> None:
    """Keep the allocators from holding on to what each of many threads once used. Call it before polars is imported."""
    os.environ.setdefault("_RJEM_MALLOC_CONF", "narenas:1,dirty_decay_ms:200,muzzy_decay_ms:0")  # polars' jemalloc
    if platform.libc_ver()[0] == "glibc":
        for setting, value in _MALLOC_SETTINGS.items():
            ctypes.CDLL(None).mallopt(setting, value)


def end_with_parent() -> None:
    """For a process of a pool. It ends when its parent does, and leaves Ctrl-C to that."""
    parent = multiprocessing.parent_process()
    assert parent is not None
    _end_after(parent.join)


def prepare_compiler(lifeline: Connection) -> None:
    """For a process of a pool. It ends when the other end of `lifeline` is closed."""
    _end_after(lambda: lifeline.poll(None))
    gc.set_threshold(_COMPILER_GARBAGE)


def _end_after(wait: Callable[[], object]) -> None:
    def watch() -> None:
        wait()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Thread(target=watch, daemon=True).start()
