"""A worker process."""

import logging
import os
import socket
import time
import warnings
from contextlib import suppress
from typing import Any

from celery import signals
from celery.exceptions import SecurityWarning
from celery.worker import state
from celery.worker.consumer import Consumer
from redis import RedisError

from worker.backend import Backend
from worker.compiling import Compiling
from worker.jobs.leases import LEASE_SECONDS
from worker.jobs.queue import TASK_NAME
from worker.opening import open_store
from worker.runtime.heartbeat import every_heartbeat
from worker.runtime.settings import Settings
from worker.runtime.start_up import resume_collection
from worker.small_jobs import lane_for_small_jobs
from worker.tasks import Turn
from worker.workspace import Workspace

_log = logging.getLogger(__name__)


class _Consumer(Consumer):  # type: ignore[misc]
    def ensure_connected(self, connection: Any) -> Any:
        """Try every second. Celery would wait ever longer, up to half a minute after the store is back."""
        return connection.ensure_connection(interval_start=1, interval_step=0, callback=state.maybe_shutdown)


def run_worker(settings: Settings) -> None:
    backend = Backend(settings)
    wait_for_store(backend)
    compiling = Compiling(_is_stopping)
    compiling.load_common_parts()
    name = f"{os.getpid()}@{socket.gethostname()}"
    workspace = Workspace(backend)

    def work(job_id: str) -> None:
        if Turn(backend, job_id, _is_stopping, workspace.turn_at).take():
            backend.queue.wake([job_id])

    def announce(**_: object) -> None:
        backend.connections.run("announce_worker", name, LEASE_SECONDS)

    def keep_house() -> None:
        announce()
        backend.recover()
        workspace.drop_ended_jobs()

    celery = backend.queue.celery
    celery.task(name=TASK_NAME)(work)
    signals.worker_ready.connect(announce)
    signals.setup_logging.connect(lambda **_: None, weak=False)  # keeps Celery from replacing ours
    warnings.simplefilter("ignore", SecurityWarning)  # about root, for queues that take pickles; ours takes JSON
    # The solo pool: the kernels use threads of their own, which share one copy of each upload.
    worker = celery.Worker(
        hostname=name,
        pool_cls="solo",
        consumer_cls=_Consumer,
        concurrency=1,
        quiet=True,
        redirect_stdouts=False,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    resume_collection()
    try:
        with compiling.running(), every_heartbeat(keep_house), lane_for_small_jobs(backend, _is_stopping):
            worker.start()
    finally:
        with suppress(RedisError):
            backend.connections.store.zrem("apnp:workers", name)
    raise SystemExit(worker.exitcode)


def _is_stopping() -> bool:
    return state.should_stop is not None and state.should_stop is not False


def wait_for_store(backend: Backend) -> None:
    while True:
        try:
            return open_store(backend.connections, retry_refused=True)
        except RedisError as error:
            _log.warning("Waiting for the store: %s", error)
            time.sleep(1)


def has_worker_here(backend: Backend) -> bool:
    """Whether a worker on this host has announced itself lately. A container's health check asks."""
    names = backend.connections.store.zrangebyscore("apnp:workers", backend.connections.store.time()[0], "+inf")
    return any(name.decode().endswith(f"@{socket.gethostname()}") for name in names)
