"""Finding a Redis server, or installing one without root."""

import asyncio
import fcntl
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from solver.runtime.machine import cache_folder
from worker.runtime.errors import UnavailableError
from worker.store.connections import OLDEST_REDIS

_INSTALL_SECONDS = 600
_ADVICE = (
    f"Put redis-server or valkey-server, version {OLDEST_REDIS} or later, on PATH "
    "(apt install redis-server, or brew install redis), or set APNP_REDIS_URL."
)


def find_redis_server() -> str:
    for server in _servers_on_path():
        version = _major_version(server)
        if version is not None and version >= OLDEST_REDIS:
            return server
        fault = "it does not tell its version" if version is None else f"it is version {version}"
        print(f"Not using {server}: {fault}, and apnp needs {OLDEST_REDIS} or later.", file=sys.stderr, flush=True)
    try:
        return _own_server()
    except (OSError, RuntimeError) as error:  # the latter if there is no home folder
        raise UnavailableError(
            f"Redis cannot be installed in the cache folder ({error}). "
            f"Set XDG_CACHE_HOME to a folder that can be written, or do without: {_ADVICE}"
        ) from error


def _servers_on_path() -> Iterator[str]:
    for name in "redis-server", "valkey-server":
        for folder in dict.fromkeys(os.get_exec_path()):
            if found := shutil.which(name, path=folder):
                yield found


def _major_version(server: str) -> int | None:
    try:
        answer = subprocess.run([server, "--version"], capture_output=True, timeout=10).stdout
    except (OSError, subprocess.TimeoutExpired):
        return None
    found = re.search(rb"\bv=(\d+)\.", answer)
    return int(found[1]) if found else None


def _own_server() -> str:
    prefix = cache_folder() / "redis"
    if not (prefix / "installed").exists():  # once it is there, the folder need not be writable
        prefix.parent.mkdir(parents=True, exist_ok=True)
        with (prefix.parent / "redis.lock").open("a") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not (prefix / "installed").exists():
                _install(prefix)
    return str(prefix / "bin" / "redis-server")


def _install(prefix: Path) -> None:
    print(f"Installing Redis from conda-forge into {prefix}, once.", file=sys.stderr, flush=True)
    shutil.rmtree(prefix, ignore_errors=True)
    # In a process of its own, and judged by its marker file: rattler sometimes crashes at exit.
    command = [sys.executable, "-P", "-m", __name__, str(prefix)]
    try:
        cause = subprocess.run(command, capture_output=True, text=True, timeout=_INSTALL_SECONDS).stderr.strip()
    except subprocess.TimeoutExpired:
        cause = "it took too long"
    if not (prefix / "installed").exists():
        raise UnavailableError(f"Redis could not be installed from conda-forge ({cause[-300:]}). {_ADVICE}")


async def _download(prefix: Path) -> None:
    import rattler

    machine = rattler.VirtualPackage.detect()
    records = await rattler.solve(["conda-forge"], [f"redis-server>={OLDEST_REDIS}"], virtual_packages=machine)
    await rattler.install(records, prefix, show_progress=False)
    (prefix / "installed").touch()


if __name__ == "__main__":
    asyncio.run(_download(Path(sys.argv[1])))
    os._exit(0)
