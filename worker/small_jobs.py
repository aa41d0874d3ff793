"""A worker's second thread, which takes only small jobs, so that they never wait for a long block."""

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Event, Lock, Thread

from redis import RedisError

from worker.backend import Backend
from worker.tasks import Turn
from worker.workspace import Prepared

_WAIT_SECONDS = 1  # less than the connection's timeout
_SWITCH_SECONDS = 0.001
_log = logging.getLogger(__name__)


@contextmanager
def lane_for_small_jobs(backend: Backend, stopping: Callable[[], bool]) -> Iterator[None]:
    """Leaving the context waits until the thread has finished its block, or handed it back."""
    closed, in_turn = Event(), Lock()

    @contextmanager
    def prepare(job_id: str) -> Iterator[Prepared]:
        yield Prepared(backend.matrix_of(backend.jobs.get(job_id)), threads=1)

    def is_closing() -> bool:
        return closed.is_set() or stopping()

    def serve_one() -> None:
        offered = backend.connections.store.bzpopmin("apnp:small", _WAIT_SECONDS)
        if offered is None:
            return
        job_id = offered[1].decode()
        with in_turn:
            if is_closing() or Turn(backend, job_id, is_closing, prepare).take():
                backend.connections.run("offer_small_job", job_id)

    def serve() -> None:
        while not is_closing():
            try:
                serve_one()
            except RedisError:  # the heartbeat logs the outage
                closed.wait(_WAIT_SECONDS)
            except Exception:
                _log.exception("A turn at a small job failed")
                closed.wait(_WAIT_SECONDS)

    # A small job gives up the GIL at each call to Redis or a kernel, and a long one may be running Python.
    sys.setswitchinterval(_SWITCH_SECONDS)
    Thread(target=serve, name="small-jobs", daemon=True).start()
    try:
        yield
    finally:
        with in_turn:
            closed.set()
