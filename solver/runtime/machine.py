"""What this machine offers: cores, memory and a cache folder."""

import os
import stat
import tempfile
from functools import cache
from pathlib import Path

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
    """The user's cache folder. If that cannot be written, a private temporary one, if there can be one."""
    usual = Path(os.environ.get("XDG_CACHE_HOME") or _home() / ".cache") / "apnp"
    return usual if can_write(usual) else _private_temporary_folder() or usual


def can_write(folder: Path) -> bool:
    """Makes the folder if it is missing. Only trying tells: permissions say nothing of a read-only disk."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def _home() -> Path:
    try:
        return Path.home()
    except RuntimeError:  # a container may run under a user id that has no account
        return Path(os.devnull)


def _private_temporary_folder() -> Path | None:
    """Its name is fixed, so that processes share it. What it holds gets run, so it must be this user's alone."""
    if not hasattr(os, "getuid"):
        return None
    try:
        folder = Path(tempfile.gettempdir()) / f"apnp-cache-{os.getuid()}"
        folder.mkdir(mode=0o700, exist_ok=True)
        found = folder.lstat()
    except OSError:
        return None
    is_private = stat.S_ISDIR(found.st_mode) and found.st_uid == os.getuid() and not found.st_mode & 0o077
    return folder if is_private and can_write(folder) else None
