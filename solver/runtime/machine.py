"""What this machine offers: cores, memory and a cache folder."""

import os
from functools import cache
from pathlib import Path

import platformdirs
import psutil

_CONTAINER_MEMORY = Path("/sys/fs/cgroup/memory.max")


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache  # asking takes as long as solving a small graph
def memory_bytes() -> int:
    total = psutil.virtual_memory().total
    try:
        return min(total, int(_CONTAINER_MEMORY.read_text()))
    except (OSError, ValueError):
        return total


def cache_folder() -> Path:
    return platformdirs.user_cache_path("apnp")
