"""The garbage collector and the allocators at a process's start."""

import ctypes
import gc
import os
import platform

_MOST_ARENAS = -8  # M_ARENA_MAX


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
        ctypes.CDLL(None).mallopt(_MOST_ARENAS, 1)
