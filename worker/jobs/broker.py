"""A kombu transport that connects just as the other clients do. kombu would read a Redis URL by rules of its own."""

from contextlib import suppress
from typing import Any

from kombu.transport import redis as kombu_redis
from redis.exceptions import OutOfMemoryError

from worker.runtime.redis_address import RedisAddress


class _Channel(kombu_redis.Channel):  # type: ignore[misc]
    def _connparams(self, asynchronous: bool = False) -> dict[str, Any]:
        address: RedisAddress = self.connection.client.transport_options["address"]
        self.connection_class = address.connection_class
        own = super()._connparams(asynchronous)
        defaults = {"db": 0, "health_check_interval": self.health_check_interval}
        # kombu has derived a class from ours, which tells its event loop of a lost connection.
        return defaults | address.options | {"connection_class": own["connection_class"]}

    def _size(self, queue: str) -> int:
        """kombu counts inside MULTI, which a full store refuses, and a worker could then not start."""
        with self.conn_or_acquire() as client:
            return sum(client.llen(self._q_for_pri(queue, priority)) for priority in self.priority_steps)

    def _queue_bind(self, *arguments: Any) -> None:
        """A full store refuses to note the binding. Messages name their queue, so they arrive without it."""
        with suppress(OutOfMemoryError):
            super()._queue_bind(*arguments)


class Transport(kombu_redis.Transport):  # type: ignore[misc]
    """It connects to the transport option `address`, whatever the broker's URL."""

    Channel = _Channel
