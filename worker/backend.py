"""Everything that a process reaches through Redis."""

from dataclasses import dataclass
from typing import Any

from solver.matrix.problem import Problem
from solver.memo import MEMO
from worker import leases
from worker.aliases import Aliases
from worker.connections import Connections
from worker.jobs import Job, Jobs
from worker.kinds import KINDS, Kind
from worker.matrices import Layout, Matrices
from worker.plans import Plan, make_plan
from worker.queue import Queue
from worker.readings import Reading
from worker.settings import Settings
from worker.uploads import Uploads


@dataclass(frozen=True)
class JobMatrix:
    """The parts of a job that never change, so that a process may keep them."""

    job_id: str
    problem: Problem
    layout: Layout


class Backend:
    def __init__(self, settings: Settings) -> None:
        MEMO.capacity = settings.memo_bytes
        self.settings = settings
        self.connections = Connections(settings)
        self.queue = Queue(self.connections.store_url)
        self.matrices = Matrices(self.connections)
        self.uploads = Uploads(self.connections, self.matrices)
        self.aliases = Aliases(self.connections)
        self.jobs = Jobs(self.connections, self.matrices, self.queue)

    def plan(self, kind: Kind[Any], reading: Reading, problem: Problem) -> Plan:
        return make_plan(kind.name, reading, problem, self.matrices, self.settings.worker_memory_bytes)

    def matrix_of(self, job: Job) -> JobMatrix:
        kind = KINDS[job.kind]
        return JobMatrix(job.id, kind.pose(self.uploads.load(kind, job.reading), job.options), job.layout)

    def worker_count(self) -> int:
        return int(self.connections.run("count_workers"))

    def recover(self) -> None:
        leases.recover(self.connections, self.queue)
