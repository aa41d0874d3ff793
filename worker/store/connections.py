"""Connections to the store and the cache, and the store's Lua scripts."""

from functools import cache, cached_property
from pathlib import Path
from typing import Any

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from worker.cache.client import Cache, is_cluster_node
from worker.runtime.errors import REFUSALS, NewerFormatError, UnfitServerError, refused_by_redis
from worker.runtime.redis_address import RedisAddress
from worker.runtime.settings import Settings

STORE_FORMAT = 3
"""The version of everything in the store. `migrations` says how to change it."""
FORMAT_KEY = "apnp:format"

OLDEST_REDIS = 7  # an older one passes over the files of a later one, and starts empty

_SCRIPTS = Path(__file__).parent / "lua"
_RUN_WHEN_FULL = {
    "announce_worker",
    "cancel_job",
    "delete_live_source",
    "delete_upload",
    "publish_upload",
    "purge_job",
    "put_chunk",
    "refuse_reading",
    "replan_job",
    "write_under_lock",
}


class Connections:
    def __init__(self, settings: Settings) -> None:
        assert settings.redis_url is not None
        self.settings = settings
        self.store_url = settings.redis_url
        self.cache_url = settings.cache_url or settings.redis_url
        self.store = _connect(self.store_url)
        self.cache = Cache(self.cache_url, _connect(self.cache_url))

    def run(self, script: str, *arguments: Any) -> Any:
        """Run `lua/<script>.lua` on the store, atomically."""
        return self._scripts[script](args=arguments)

    def check_format(self) -> int:
        """The store's format. An empty store gets this version's, and one from a later version is refused."""
        _require_recent(self.store, "APNP_REDIS_URL")
        found = int(self.store.get(FORMAT_KEY) or self.store.set(FORMAT_KEY, STORE_FORMAT, nx=True, get=True) or 0)
        if found > STORE_FORMAT:
            raise NewerFormatError(
                f"The store has format {found}, and this version of apnp reads up to {STORE_FORMAT}. "
                "Upgrade apnp. Nothing was changed."
            )
        return found or STORE_FORMAT

    @cached_property
    def _scripts(self) -> dict[str, Any]:
        return {name: self.store.register_script(source) for name, source in _script_sources().items()}


def check_server(url: str, setting: str) -> None:
    """Refuse a server that is unfit or turns the password down. One that does not answer may yet come up."""
    try:
        with _connect(url) as client:
            _require_recent(client, setting)
            if is_cluster_node(client):
                _require_fit_cluster(url, setting)
    except REFUSALS as error:
        raise refused_by_redis(error, setting) from error
    except redis.RedisError as error:
        if "cluster mode" in str(error):  # its answer to SELECT
            raise UnfitServerError(
                f"The server at {setting} is part of a Redis Cluster, which has only database 0. Leave out the number."
            ) from error


def _require_fit_cluster(url: str, setting: str) -> None:
    if setting != "APNP_CACHE_URL":
        raise UnfitServerError(
            f"The server at {setting} is part of a Redis Cluster, which only the cache may be. Name a single server."
        )
    if RedisAddress.parse(url).scheme == "unix":
        raise UnfitServerError(f"The server at {setting} is part of a Redis Cluster. Name it by its host and port.")


def _require_recent(client: Any, setting: str) -> None:
    version = str(client.info("server")["redis_version"])
    if int(version.partition(".")[0]) < OLDEST_REDIS:
        raise UnfitServerError(
            f"The server at {setting} is Redis {version}, and apnp needs {OLDEST_REDIS} or later. Upgrade it."
        )


def _connect(url: str) -> Any:
    address = RedisAddress.parse(url)
    # Every pooled connection is checked before use, so a restarted server needs no retry.
    pool = redis.ConnectionPool(address.connection_class, retry=Retry(NoBackoff(), 0), **address.options)
    return redis.Redis.from_pool(pool)


@cache
def _script_sources() -> dict[str, str]:
    bodies = {path.stem: path.read_text() for path in _SCRIPTS.glob("*.lua")}
    prelude = bodies.pop("prelude")
    return {name: _flags_of(name) + prelude + body for name, body in bodies.items()}


def _flags_of(script: str) -> str:
    return "#!lua flags=allow-oom\n" if script in _RUN_WHEN_FULL else ""
