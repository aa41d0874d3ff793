"""Leases on a job's blocks. A block whose worker stops renewing its lease is run again."""

import json
from dataclasses import dataclass
from typing import Any

from worker.jobs.queue import QUEUE_NAME, Queue
from worker.runtime.errors import problem
from worker.store.connections import Connections

LEASE_SECONDS = 8
MAX_ATTEMPTS = 3
_LOST = problem(
    500,
    "worker-lost",
    f"A worker died or stalled on the same block {MAX_ATTEMPTS} times, most likely for lack of memory. "
    "Narrow the job, or give the workers more memory.",
)


@dataclass
class Lease:
    connections: Connections
    job_id: str
    block: int
    attempt: int
    matrix_key: str
    fraction: float = 0.0
    lost: bool = False  # the job was cancelled, deleted or planned anew, or another worker has the block

    def renew(self) -> None:
        self.lost = not self._run("renew_lease", LEASE_SECONDS, self.fraction)

    def finish(self, totals: dict[str, int]) -> int:
        """Add to the job's totals. Returns how many blocks wait, or -1 if the lease was lost."""
        return self._run("finish_block", *(part for total in totals.items() for part in total))

    def fail(self, error: dict[str, Any]) -> None:
        self._run("fail_block", json.dumps(error))

    def release(self) -> None:
        self._run("release_block")

    def _run(self, script: str, *arguments: Any) -> int:
        return int(self.connections.run(script, self.job_id, self.block, self.attempt, self.matrix_key, *arguments))


def claim(connections: Connections, job_id: str) -> Lease | None:
    claimed = connections.run("claim_block", job_id, LEASE_SECONDS)
    if not claimed:
        return None
    block, attempt, matrix_key = claimed
    return Lease(connections, job_id, block, attempt, matrix_key.decode())


def recover(connections: Connections, queue: Queue) -> None:
    """Queue lapsed blocks and forgotten jobs again, and delete old jobs. Every process does this."""
    keep_seconds = connections.settings.job_keep_seconds
    job_ids = connections.run("recover", MAX_ATTEMPTS, json.dumps(_LOST), keep_seconds, QUEUE_NAME)
    if job_ids:
        queue.wake(job_id.decode() for job_id in job_ids)
