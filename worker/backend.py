"""Everything that a process reaches through Redis."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from redis import RedisError, ResponseError

from solver.kernels.compiled import Array
from solver.matrix.task import Problem
from solver.runtime.memo import MEMO
from solver.timetables.analysis.matrices import pose_matrix
from solver.timetables.model.live import NO_LIVE, Live
from solver.timetables.model.points import PointsModel
from solver.timetables.options import MatrixOptions
from worker.cache.matrices import Layout, Matrices
from worker.jobs import leases
from worker.jobs.plans import Plan, make_plan
from worker.jobs.queue import Queue
from worker.jobs.records import SIDES, Job, Jobs, restoration_of
from worker.kinds import KINDS, POINTS, TIMETABLE, Kind
from worker.live.state import Pin
from worker.live.store import LiveStore
from worker.live.versions import LiveVersions
from worker.runtime.readings import Reading
from worker.runtime.settings import Settings
from worker.store.aliases import Aliases
from worker.store.connections import Connections
from worker.store.uploads import Uploads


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
        self.matrices = Matrices(self.connections.cache, settings)
        self.uploads = Uploads(self.connections, self.matrices)
        self.aliases = Aliases(self.connections)
        self.live_store = LiveStore(self.connections)
        self.live_versions = LiveVersions(self.live_store)
        self.jobs = Jobs(self.connections, self.matrices, self.queue)

    def pose(self, kind: Kind[Any], network: Any, options: dict[str, Any], live: Live = NO_LIVE) -> Problem:
        """A job's problem, with any points that its options name."""
        if kind is not TIMETABLE:
            return kind.pose(network, options)
        origins, destinations = (self._points(options.get(side)) for side in SIDES)
        return pose_matrix(network, MatrixOptions(**options), live, origins, destinations)

    def plan(self, kind: Kind[Any], reading: Reading, problem: Problem, pin: Pin | None = None) -> Plan:
        return make_plan(kind.name, reading, problem, self.matrices, self.settings.worker_memory_bytes, pin)

    def start(self, plan: Plan) -> Job:
        """The job for this plan. A small one is also offered to the workers' lanes for those."""
        job = self.jobs.start(plan)
        if plan.small_seconds is not None:
            with suppress(RedisError):  # it is in the queue all the same
                self.connections.run("offer_small_job", job.id, plan.small_seconds)
        return job

    def restore(self, job: Job, rows: Array | None) -> bool:
        """Ask the workers for those of a succeeded job's rows that have left the cache. None means all rows.

        Returns whether there is anything to wait for.
        """
        layout = job.layout
        wanted = range(layout.blocks) if rows is None else np.unique(rows // layout.height).tolist()
        missing = self.matrices.missing_blocks(layout, wanted)
        if not missing or not self.matrices.could_hold(layout, wanted):
            return False
        try:
            if not self.worker_count():
                return False
            messages = self.connections.run("restore_blocks", job.id, *missing)
        except ResponseError:  # a full store takes no record, and must still be read
            return False
        self.queue.wake([restoration_of(job.id)] * (messages or 0))
        return True

    def matrix_of(self, job: Job) -> JobMatrix:
        kind = KINDS[job.kind]
        network = self.uploads.load(kind, job.reading)
        if job.live_state is None:
            return JobMatrix(job.id, self.pose(kind, network, job.options), job.layout)
        live = self.live_versions.for_job(job.reading, network, job.live_state)
        return JobMatrix(job.id, self.pose(kind, network, job.options, live), job.layout)

    def worker_count(self) -> int:
        return int(self.connections.run("count_workers"))

    def recover(self) -> None:
        leases.recover(self.connections, self.queue)

    def _points(self, points_id: str | None) -> PointsModel | None:
        """A process may still hold points that were deleted, so `create_job.lua` has the last word on that."""
        return None if points_id is None else self.uploads.load(POINTS, Reading(points_id, POINTS.reader_version))
