"""Finding a Redis server, or installing one without root."""

import asyncio
import fcntl
import os
import shutil
import subprocess
import sys
from pathlib import Path

from solver.machine import cache_folder
from worker.errors import UnavailableError

_INSTALL_SECONDS = 600


def find_redis_server() -> str:
    found = shutil.which("redis-server") or shutil.which("valkey-server")
    if found:
        return found
    prefix = cache_folder() / "redis"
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
        raise UnavailableError(
            f"Redis could not be installed from conda-forge ({cause[-300:]}). Put redis-server or valkey-server "
            "on PATH (apt install redis-server, or brew install redis), or set APNP_REDIS_URL."
        )


async def _download(prefix: Path) -> None:
    import rattler

    machine = rattler.VirtualPackage.detect()
    records = await rattler.solve(["conda-forge"], ["redis-server>=7"], virtual_packages=machine)
    await rattler.install(records, prefix, show_progress=False)
    (prefix / "installed").touch()


if __name__ == "__main__":
    asyncio.run(_download(Path(sys.argv[1])))
    os._exit(0)
