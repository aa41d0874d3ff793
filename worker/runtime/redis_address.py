"""A Redis URL, parsed once for every client: the blocking one, the event loop's and the queue's."""

from dataclasses import dataclass, field
from typing import Any, Self

import redis
import redis.asyncio
from redis.connection import parse_url

TIMEOUT_SECONDS = 2.0

_CONNECTION_CLASSES: dict[str, tuple[Any, Any]] = {
    "redis": (redis.Connection, redis.asyncio.Connection),
    "rediss": (redis.SSLConnection, redis.asyncio.SSLConnection),
    "unix": (redis.UnixDomainSocketConnection, redis.asyncio.UnixDomainSocketConnection),
}
_DEFAULTS = {"socket_timeout": TIMEOUT_SECONDS, "socket_connect_timeout": TIMEOUT_SECONDS, "max_connections": 1024}
_FIXED = {"protocol": 2, "decode_responses": False}  # the shape of every reply depends on these


@dataclass(frozen=True)
class RedisAddress:
    scheme: str
    options: dict[str, Any] = field(repr=False)
    """The arguments of a connection pool. They may hold a password."""

    @classmethod
    def parse(cls, url: str) -> Self:
        """The errors never quote the URL, for the sake of its password."""
        scheme, separator, _ = url.partition("://")
        if not separator or scheme not in _CONNECTION_CLASSES:
            raise ValueError("must start with redis://, rediss:// or unix://")
        try:
            given = dict(parse_url(url))
        except ValueError:
            raise ValueError(
                "has a port or an option's value that cannot be read. In a password, write / ? # as %2F %3F %23"
            ) from None
        given.pop("connection_class", None)
        address = cls(scheme, _DEFAULTS | given | _FIXED)
        address._check_options()
        return address

    @property
    def connection_class(self) -> Any:
        return _CONNECTION_CLASSES[self.scheme][0]

    @property
    def async_connection_class(self) -> Any:
        return _CONNECTION_CLASSES[self.scheme][1]

    @property
    def timeout_seconds(self) -> float:
        return float(self.options["socket_timeout"])

    def _check_options(self) -> None:
        if min(self.timeout_seconds, self.options["socket_connect_timeout"]) <= 0:
            raise ValueError("must have timeouts above 0")
        try:  # neither of these connects
            redis.ConnectionPool(self.connection_class, **self.options).make_connection()
            redis.asyncio.ConnectionPool(self.async_connection_class, **self.options).make_connection()
        except (TypeError, ValueError, redis.RedisError) as error:
            raise ValueError(f"has an option that {self.scheme}:// does not take ({error})") from None
