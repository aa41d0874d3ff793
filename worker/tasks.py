"""The one Celery task: work on a job's blocks for a while."""

import logging
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from threading import Lock, local

import numpy as np
from redis import RedisError

from solver.compiled import Array
from worker.backend import Backend, JobMatrix
from worker.errors import EXPECTED, UnknownIdError, problem_of
from worker.leases import Lease, claim, every_heartbeat

_TURN_SECONDS = 0.5
_log = logging.getLogger(__name__)


class _InterruptedError(Exception):
    pass


class Turn:
    """A worker's turn at one job. It then goes to the back of the queue, so small jobs pass large ones.

    A worker runs one job at a time, so a job that kills it costs no other job an attempt.
    """

    def __init__(self, backend: Backend, job_id: str, stopping: Callable[[], bool]) -> None:
        self._backend, self._job_id, self._stopping = backend, job_id, stopping
        self._matrix: JobMatrix | None = None
        self._lock, self._own = Lock(), local()
        self._deadline = time.monotonic() + _TURN_SECONDS

    def take(self, pool: ThreadPoolExecutor) -> None:
        try:
            first = claim(self._backend.connections, self._job_id)
            if first is None:
                return
            helpers = self._backend.settings.worker_threads - 1
            # Helpers start once the memory that a block takes is known.
            with every_heartbeat(first.renew):
                helpers = min(helpers, self._blocks_that_fit() - 1)
            shares = [pool.submit(self._work_through, None) for _ in range(helpers)]
            waiting = [self._work_through(first), *(share.result() for share in shares)]
            if any(waiting):
                self._backend.queue.wake([self._job_id])
        except RedisError as error:
            _log.warning("The store did not answer; the job's leases will lapse: %s", error, extra=self._tags)

    @property
    def _tags(self) -> dict[str, str]:
        return {"job_id": self._job_id}

    def _blocks_that_fit(self) -> int:
        with suppress(Exception):  # `_run` meets the same error, and reports it
            return self._backend.settings.worker_memory_bytes // max(1, self._job_matrix().problem.working_bytes())
        return 1

    def _work_through(self, lease: Lease | None) -> bool:
        """Returns whether blocks are left waiting."""
        lease = lease or claim(self._backend.connections, self._job_id)
        while lease is not None:
            with every_heartbeat(lease.renew):
                waiting = self._run(lease)
            if waiting <= 0 or self._stopping() or time.monotonic() > self._deadline:
                return waiting > 0
            lease = claim(self._backend.connections, self._job_id)
        return False

    def _run(self, lease: Lease) -> int:
        try:
            matrix = self._job_matrix()
            totals = self._solve(matrix, lease)
        except _InterruptedError:
            lease.release()
            return 0 if lease.lost else 1
        except RedisError:
            raise
        except Exception as error:
            _log.error("A job failed: %s", error, exc_info=not isinstance(error, EXPECTED), extra=self._tags)
            lease.fail(problem_of(error))
            return 0
        waiting = lease.finish(totals)
        if waiting < 0:
            self._drop_if_deleted(matrix)
        _log.debug("Finished block %d", lease.block, extra=self._tags)
        return waiting

    def _solve(self, matrix: JobMatrix, lease: Lease) -> dict[str, int]:
        def report(fraction: float) -> None:
            lease.fraction = fraction
            if lease.lost or self._stopping():
                raise _InterruptedError

        problem = matrix.problem
        sources = problem.sources[matrix.layout.rows_of(lease.block)]
        block = problem.solve_block(sources, report, self._room(len(sources) * len(problem.targets)), packed=True)
        cached = self._backend.matrices.write(matrix.layout, lease.block, block.cells)
        counters = {f"counter:{name}": count for name, count in block.counters.items()}
        return {"pairs": problem.count_pairs(sources, block.cells), "uncached": int(not cached), **counters}

    def _room(self, cells: int) -> Array:
        """A thread's blocks share their memory, since fresh pages cost as much as filling them."""
        if len(getattr(self._own, "room", ())) < cells:
            self._own.room = np.empty(cells, np.uint32)
        room: Array = self._own.room[:cells]
        return room

    def _job_matrix(self) -> JobMatrix:
        with self._lock:
            if self._matrix is None:
                self._matrix = self._backend.matrix_of(self._backend.jobs.get(self._job_id))
            return self._matrix

    def _drop_if_deleted(self, matrix: JobMatrix) -> None:
        """The block may have been written after deleting the upload, or reading it anew, cleared the cache."""
        try:
            self._backend.jobs.get(self._job_id)
        except UnknownIdError:
            self._backend.matrices.drop(matrix.layout)
