"""The commands of the two private Redis servers.

They are two because evicting matrices could evict the queue, and persisting them stalls reads.
"""

import tempfile
from pathlib import Path

_LONGEST_SOCKET_FOLDER = 70  # a socket's whole path may have about 100 bytes


def socket_folder() -> tempfile.TemporaryDirectory[str]:
    short_enough = len(tempfile.gettempdir().encode()) < _LONGEST_SOCKET_FOLDER
    return tempfile.TemporaryDirectory(prefix="apnp-", dir=None if short_enough else "/tmp")


def store_command(server: str, socket: Path, folder: Path, capacity: int) -> list[str]:
    durable = {"appendonly": "yes", "appendfsync": "always", "maxmemory-policy": "noeviction"}
    durable["aof-use-rdb-preamble"] = "no"  # plain commands load in any Redis or Valkey; a snapshot only in newer ones
    durable["aof-load-truncated"] = "yes"  # a write that a crash left unfinished was never acknowledged
    return _command(server, socket, folder, capacity, durable)


def cache_command(server: str, socket: Path, folder: Path, capacity: int) -> list[str]:
    return _command(server, socket, folder, capacity, {"appendonly": "no", "maxmemory-policy": "allkeys-lru"})


def _command(server: str, socket: Path, folder: Path, capacity: int, own: dict[str, str]) -> list[str]:
    folder.mkdir(parents=True, exist_ok=True)
    options = {
        "port": "0",
        "unixsocket": str(socket),
        "unixsocketperm": "700",
        "dir": str(folder),
        "logfile": "redis.log",
        "save": "",
        "maxmemory": str(capacity),
    } | own
    return [server, *(part for name, value in options.items() for part in (f"--{name}", value))]
