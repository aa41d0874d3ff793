"""Connections to the store and the cache, and the store's Lua scripts."""

from functools import cache, cached_property
from pathlib import Path
from typing import Any

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from worker.errors import NewerFormatError
from worker.settings import Settings

TIMEOUT_SECONDS = 2.0
CHUNK_BYTES = (1 << 20) - 64  # larger values stall other readers; with Redis's header, it just fits an allocation
STORE_FORMAT = 2
"""The version of everything in the store. docs/architecture.md says how to change it."""

_SCRIPTS = Path(__file__).parent / "lua"


class Connections:
    def __init__(self, settings: Settings) -> None:
        assert settings.redis_url is not None
        self.settings = settings
        self.store_url = settings.redis_url
        self.cache_url = settings.cache_url or settings.redis_url
        self.store, self.cache = _connect(self.store_url), _connect(self.cache_url)

    def run(self, script: str, *arguments: Any) -> Any:
        """Run `lua/<script>.lua` on the store, atomically."""
        return self._scripts[script](args=arguments)

    def check_format(self) -> None:
        """Stamp an empty or older store, so that older versions refuse it, and refuse one from a later version."""
        require_known_format(self.run("stamp_format", STORE_FORMAT), "The store")

    @cached_property
    def _scripts(self) -> dict[str, Any]:
        return {name: self.store.register_script(source) for name, source in _script_sources().items()}


def require_known_format(version: int, what: str) -> None:
    if version > STORE_FORMAT:
        raise NewerFormatError(
            f"{what} has format {version}, and this version of apnp reads up to {STORE_FORMAT}. "
            "Upgrade apnp. Nothing was changed."
        )


def memory_of(client: Any) -> tuple[int, int]:
    """The bytes that a Redis server uses, and its limit, which is 0 if it has none."""
    info = client.info("memory")
    return info["used_memory"], info.get("maxmemory", 0)


def _connect(url: str) -> Any:
    # Every pooled connection is checked before use, so a restarted server needs no retry.
    return redis.Redis.from_url(
        url,
        socket_timeout=TIMEOUT_SECONDS,
        socket_connect_timeout=TIMEOUT_SECONDS,
        retry=Retry(NoBackoff(), 0),
        protocol=2,
        max_connections=1024,
    )


@cache
def _script_sources() -> dict[str, str]:
    prelude = (_SCRIPTS / "prelude.lua").read_text()
    return {path.stem: prelude + path.read_text() for path in _SCRIPTS.glob("*.lua") if path.stem != "prelude"}
