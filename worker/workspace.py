"""A worker's memory: the jobs that it keeps prepared between turns, its running blocks, and the memo."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import Lock
from typing import NamedTuple

from solver.runtime.memo import MEMO
from worker.backend import Backend, JobMatrix
from worker.jobs.plans import small_job_bytes

_PROGRAM_BYTES = 300 << 20  # Python, the libraries and the compiled kernels


class Prepared(NamedTuple):
    matrix: JobMatrix
    threads: int  # how many blocks fit at once


class _Kept(NamedTuple):
    matrix: JobMatrix
    size: int


class Workspace:
    """The job whose turn it is comes first, then the other jobs under way, and the memo gets what is left."""

    def __init__(self, backend: Backend) -> None:
        self._backend, self._settings = backend, backend.settings
        memory = self._settings.worker_memory_bytes
        self._budget = max(memory // 2, memory - _PROGRAM_BYTES - small_job_bytes(memory))
        self._kept: dict[str, _Kept] = {}  # the jobs that are between turns, oldest first
        self._in_use = 0
        self._lock = Lock()
        self._reserve(0)

    @contextmanager
    def turn_at(self, job_id: str) -> Iterator[Prepared]:
        """One turn at a time."""
        with self._lock:
            kept = self._kept.pop(job_id, None)
        try:
            job = self._backend.jobs.get(job_id)
            if kept is None or job.is_outdated or job.layout != kept.matrix.layout:
                kept = None
                self._reserve(self._budget // 2)  # its size is known only once it is loaded
            matrix = kept.matrix if kept else self._backend.matrix_of(job)
            _, held, working = matrix.task.cost()
            most = min(self._settings.worker_threads, matrix.layout.blocks)
            threads = max(1, min(most, (self._budget - held) // max(1, working)))
            self._reserve(held + threads * working)
            matrix.task.prepare()
            yield Prepared(matrix, threads)
            with self._lock:
                self._kept[job_id] = _Kept(matrix, held)
        finally:
            self._reserve(0)

    def drop_ended_jobs(self) -> None:
        with self._lock:
            job_ids = list(self._kept)
        for job_id in job_ids:
            if not self._backend.connections.run("is_worked_on", job_id):
                with self._lock:
                    self._kept.pop(job_id, None)
                    self._limit_memo()

    def _reserve(self, size: int) -> None:
        with self._lock:
            self._in_use = size
            while size and self._kept and self._spare() < 0:
                # Turns go round, so the job that had the last one needs its memory back last.
                self._kept.popitem()
            self._limit_memo()

    def _spare(self) -> int:
        return self._budget - self._in_use - sum(kept.size for kept in self._kept.values())

    def _limit_memo(self) -> None:
        MEMO.resize(min(self._settings.memo_bytes, max(0, self._spare())))
