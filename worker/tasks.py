"""The one Celery task: work on a job's blocks for a while."""

import logging
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, ExitStack
from threading import local

import numpy as np
from redis import RedisError

from solver.kernels.arrays import UInt32s
from solver.runtime.cancellation import StoppedError
from worker.backend import Backend, JobMatrix
from worker.jobs.leases import Lease, claim
from worker.jobs.records import job_behind
from worker.runtime.errors import EXPECTED, UnknownIdError, problem_of
from worker.runtime.heartbeat import every_heartbeat
from worker.workspace import Prepared

_TURN_SECONDS = 0.5
_log = logging.getLogger(__name__)

Prepare = Callable[[str], AbstractContextManager[Prepared]]
"""Given a job's id, makes it ready for the length of one turn."""


class Turn:
    """A worker's turn at one job, or at its restoration. It then goes to the back of the queue, so jobs alternate.

    Small jobs aside, a worker runs one job at a time, so a job that kills it costs no other job an attempt.
    """

    def __init__(self, backend: Backend, work_id: str, stopping: Callable[[], bool], prepare: Prepare) -> None:
        self._backend, self._work_id, self._stopping, self._prepare = backend, work_id, stopping, prepare
        self._job_id = job_behind(work_id)
        self._is_restoration = work_id != self._job_id
        self._tags = {"job_id": self._job_id}
        self._own = local()

    def take(self) -> bool:
        """Returns whether blocks are left waiting."""
        try:
            first = claim(self._backend.connections, self._work_id)
            return first is not None and self._begin_with(first)
        except RedisError as error:
            _log.warning("The store did not answer; the job's leases will lapse: %s", error, extra=self._tags)
            return False

    def _begin_with(self, first: Lease) -> bool:
        began = time.monotonic()
        with ExitStack() as turn:
            try:
                with every_heartbeat(first.renew):
                    matrix, threads = turn.enter_context(self._prepare(self._job_id))
            except RedisError:
                raise
            except StoppedError:  # while it waited for a kernel
                first.release()
                return True
            except Exception as error:
                self._fail(first, error)
                return False
            # Jobs that do not fit in memory together are prepared at every turn, which must then be worth it.
            now = time.monotonic()
            deadline = now + max(_TURN_SECONDS, now - began)
            helpers = turn.enter_context(ThreadPoolExecutor(threads))
            shares = [helpers.submit(self._work_through, matrix, None, deadline) for _ in range(threads - 1)]
            waiting = [self._work_through(matrix, first, deadline), *(share.result() for share in shares)]
        return any(waiting)

    def _work_through(self, matrix: JobMatrix, lease: Lease | None, deadline: float) -> bool:
        """Returns whether blocks are left waiting."""
        lease = lease or claim(self._backend.connections, self._work_id)
        while lease is not None:
            if lease.matrix_key != matrix.layout.key:  # the job was planned anew, so the next turn starts afresh
                lease.release()
                return True
            with every_heartbeat(lease.renew):
                waiting = self._run(matrix, lease)
            if waiting <= 0 or self._stopping() or time.monotonic() > deadline:
                return waiting > 0
            lease = claim(self._backend.connections, self._work_id)
        return False

    def _run(self, matrix: JobMatrix, lease: Lease) -> int:
        try:
            totals = self._solve(matrix, lease)
        except StoppedError:
            lease.release()
            return 0 if lease.lost else 1
        except RedisError:
            raise
        except Exception as error:
            self._fail(lease, error)
            return 0
        waiting = lease.finish(totals)
        if waiting < 0:
            self._drop_if_deleted(matrix)
        _log.debug("%s block %d", "Restored" if self._is_restoration else "Finished", lease.block, extra=self._tags)
        return waiting

    def _fail(self, lease: Lease, error: Exception) -> None:
        _log.error("A job failed: %s", error, exc_info=not isinstance(error, EXPECTED), extra=self._tags)
        lease.fail(problem_of(error))

    def _solve(self, matrix: JobMatrix, lease: Lease) -> dict[str, int]:
        def report(fraction: float) -> None:
            lease.fraction = fraction
            if lease.lost or self._stopping():
                raise StoppedError

        # A download may have found it missing just before an earlier restoration wrote it.
        if self._is_restoration and self._backend.matrices.missing_blocks(matrix.layout, [lease.block]) == []:
            return {"skipped": 1}
        task = matrix.task
        sources = task.sources.indices[matrix.layout.rows_of(lease.block)]
        keeps_whole_rows = task.reduction is None and task.study is None and not task.targets.is_narrowed
        room = self._room(len(sources) * task.column_count) if keeps_whole_rows else None
        block = task.solve_block(sources, report, room, packed=True)
        if block.tally is None:
            cached = self._backend.matrices.write(matrix.layout, lease.block, block.cells)
        else:
            cached = self._backend.matrices.write_tally(matrix.layout, lease.block, block.tally)
        counters = {f"counter:{name}": count for name, count in block.counters.items()}
        return {"pairs": task.pairs_in(sources, block), "uncached": int(not cached), **counters}

    def _room(self, cells: int) -> UInt32s:
        """A thread's blocks share their memory, since fresh pages cost as much as filling them."""
        if len(getattr(self._own, "room", ())) < cells:
            self._own.room = np.empty(cells, np.uint32)
        room: UInt32s = self._own.room[:cells]
        return room

    def _drop_if_deleted(self, matrix: JobMatrix) -> None:
        """The block may have been written after deleting the upload cleared the cache."""
        try:
            self._backend.jobs.get(self._job_id)
        except UnknownIdError:
            self._backend.matrices.drop(matrix.layout)
