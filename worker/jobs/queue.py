"""The Celery queue.

A message only says "this job has blocks waiting"; the job's record says which. So a message may be
lost or repeated without harm, and Celery can acknowledge early, with no result backend. Late
acknowledgement brings a killed worker's task back only after minutes, and a fatal task for ever.
"""

import logging
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from celery import Celery
from kombu.exceptions import KombuError
from kombu.transport import redis as kombu_redis
from redis import RedisError
from redis.exceptions import OutOfMemoryError

from worker.runtime.celery_variables import forget_celery_variables
from worker.runtime.redis_address import RedisAddress

TASK_NAME = "apnp.work"
QUEUE_NAME = "apnp.jobs"
_log = logging.getLogger(__name__)


class _Channel(kombu_redis.Channel):  # type: ignore[misc]
    """It connects just as the other clients do, and opens on a full store."""

    def __init__(self, connection: Any, **options: Any) -> None:
        self.connection_class = _connection_to(connection.client.transport_options["address"])
        super().__init__(connection, **options)

    def queue_declare(self, queue: str, *_: Any, **__: Any) -> tuple[str, int, int]:
        """A list needs no declaring, and kombu would count its messages inside MULTI, which a full store refuses."""
        return queue, 0, 0  # with the counts of messages and consumers, which nothing here reads

    def queue_bind(self, *arguments: Any, **options: Any) -> None:
        """A full store refuses to note the binding. Messages name their queue, so they arrive without it."""
        with suppress(OutOfMemoryError):
            super().queue_bind(*arguments, **options)


def _connection_to(address: RedisAddress) -> type:
    """A class of connections that pass over kombu's arguments, since it reads a URL by rules of its own."""
    options = {name: value for name, value in address.options.items() if name != "max_connections"}

    class Connection(address.connection_class):  # type: ignore[name-defined, misc]
        def __init__(self, health_check_interval: int, **_: Any) -> None:
            super().__init__(**{"health_check_interval": health_check_interval} | options)

    return Connection


class Transport(kombu_redis.Transport):  # type: ignore[misc]
    """It connects to the transport option `address`, whatever the broker's URL."""

    Channel = _Channel


class Queue:
    def __init__(self, url: str) -> None:
        forget_celery_variables()
        address = RedisAddress.parse(url)
        self.celery = Celery("apnp", broker="redis://store", set_as_current=False, fixups=[])
        self.celery.conf.update(
            accept_content=["json"],
            task_serializer="json",
            task_default_queue=QUEUE_NAME,
            task_ignore_result=True,
            task_publish_retry=False,
            broker_connection_timeout=address.timeout_seconds,
            broker_connection_retry_on_startup=True,
            broker_connection_max_retries=None,
            broker_transport="worker.jobs.queue:Transport",
            broker_transport_options={
                "address": address,
                # Acknowledging in Redis can fail, and a worker then never takes another message.
                "ack_emulation": False,
            },
            worker_cancel_long_running_tasks_on_connection_loss=True,
            worker_disable_prefetch=True,
            worker_prefetch_multiplier=1,
            worker_enable_remote_control=False,
            worker_hijack_root_logger=False,
        )
        self._sender = self.celery.connection_for_write(transport_options={"max_retries": 0})
        self._producers = self._sender.Pool(limit=None)

    def wake(self, job_ids: Iterable[str]) -> None:
        """Send a message for each id. One that cannot be sent now is sent later by `recover`."""
        connection = self._producers.acquire()
        try:
            for job_id in job_ids:
                self.celery.send_task(TASK_NAME, [job_id], connection=connection, ignore_result=True)
        except (KombuError, RedisError, OSError) as error:
            _log.warning("The workers were not told of a job: %s", error)
            connection.collect()
        finally:
            connection.release()
