"""Everything that a process reaches through Redis."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from redis import RedisError, ResponseError

from solver.kernels.arrays import Ints
from solver.matrix.task import MatrixTask
from solver.runtime.cancellation import StoppedError
from solver.runtime.errors import InputError, UnknownNameError
from solver.runtime.memo import MEMO
from solver.timetables.analysis.matrices import travel_time_task
from solver.timetables.model.live import NO_LIVE, Live
from solver.timetables.options import MatrixOptions
from worker.cache.matrices import Layout, Matrices
from worker.jobs import leases
from worker.jobs.plans import Plan, make_plan, unchecked_plan
from worker.jobs.queue import Queue
from worker.jobs.records import NAMED_UPLOADS, Job, Jobs, restoration_of
from worker.kinds import KINDS, TIMETABLE, Kind
from worker.live.state import Pin
from worker.live.store import LiveStore
from worker.live.versions import LiveVersions
from worker.runtime.errors import WrongStateError, problem_of
from worker.runtime.readings import Reading, ReplacedReadingError
from worker.runtime.settings import Settings
from worker.store.aliases import Aliases
from worker.store.connections import Connections
from worker.store.uploads import Uploads


@dataclass(frozen=True)
class JobMatrix:
    """What a process may keep of a job, for as long as the job has this layout and is not outdated."""

    job_id: str
    task: MatrixTask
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

    def make_task(self, kind: Kind[Any], model: Any, options: dict[str, Any], live: Live = NO_LIVE) -> MatrixTask:
        """A job's task, with any points and demand that its options name."""
        if kind is not TIMETABLE:
            return kind.make_task(model, options)
        named = {name: self._named(of_kind, options.get(name)) for name, of_kind in NAMED_UPLOADS.items()}
        return travel_time_task(model, MatrixOptions(**options), live, **named)

    def plan(self, kind: Kind[Any], reading: Reading, task: MatrixTask, pin: Pin | None = None) -> Plan:
        return make_plan(kind.name, reading, task, self.matrices, self.settings.worker_memory_bytes, pin)

    def start(self, plan: Plan) -> Job:
        """The job for this plan. A small one is also offered to the workers' threads for those."""
        job = self.jobs.start(plan)
        if plan.small_seconds is not None:
            with suppress(RedisError):  # it is in the queue all the same
                self.connections.run("offer_small_job", job.id, plan.small_seconds)
        return job

    def restore(self, job: Job, rows: Ints | None) -> bool:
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
            messages = self.connections.run("restore_blocks", job.id, layout.key, *missing)
        except ResponseError:  # a full store takes no record, and must still be read
            return False
        self.queue.wake([restoration_of(job.id)] * (messages or 0))
        return True

    def up_to_date(self, job: Job) -> Job:
        """The job, planned anew if it is outdated."""
        return self._with_task(job)[0] if job.is_outdated else job

    def matrix_of(self, job: Job) -> JobMatrix:
        job, task = self._with_task(job)
        return JobMatrix(job.id, task, job.layout)

    def worker_count(self) -> int:
        return int(self.connections.run("count_workers"))

    def recover(self) -> None:
        leases.recover(self.connections, self.queue)

    def _with_task(self, job: Job) -> tuple[Job, MatrixTask]:
        """The job and its task, both of one reading, even if that is replaced meanwhile."""
        while True:
            reading = job.reading
            try:
                task = self._task_of(job)
            except ReplacedReadingError:
                job = self.jobs.get(job.id)
                if job.reading == reading:
                    raise
                continue
            if job.is_outdated:
                job = self.jobs.replan(job, unchecked_plan(job.kind, reading, task))
            if job.reading == reading:
                return job, task

    def _task_of(self, job: Job) -> MatrixTask:
        kind = KINDS[job.kind]
        model = self.uploads.load(kind, job.reading)
        live = NO_LIVE if job.live_state is None else self.live_versions.for_job(job.reading, model, job.live_state)
        try:
            return self.make_task(kind, model, job.options, live)
        except StoppedError:
            raise
        except (InputError, UnknownNameError) as error:  # it names a station that has gone, say
            cause = problem_of(error)["detail"]
            raise WrongStateError(f"The job no longer fits its {kind.noun}. {cause} Start a new one.") from error

    def _named(self, kind: Kind[Any], upload_id: str | None) -> Any:
        """A process may still hold an upload that was deleted, so `create_job.lua` has the last word on that."""
        return None if upload_id is None else self.uploads.load(kind, Reading(upload_id, kind.reader_version))
