"""Job records. Each change of state is one script in `store/lua`.

A restoration puts a succeeded job's matrix back into the cache. It is leased and retried like a job, but it has a
record of its own, so the job's stays as it ended.
"""

import json
import secrets
from dataclasses import asdict, dataclass
from enum import StrEnum
from functools import cached_property
from typing import Any

from solver.runtime.errors import shown
from worker.cache.matrices import Layout, Matrices
from worker.jobs.plans import Plan
from worker.jobs.queue import Queue
from worker.kinds import DEMAND, KINDS, POINTS, Kind
from worker.live.state import LiveState
from worker.live.store import require_room_for_bodies
from worker.runtime.errors import BusyError, UnknownIdError, WrongStateError
from worker.runtime.readings import Reading, ReplacedReadingError
from worker.store.connections import Connections
from worker.store.disk import Disk
from worker.store.entries import upload_key

NAMED_UPLOADS: dict[str, Kind[Any]] = {"origins": POINTS, "destinations": POINTS, "demand": DEMAND}
"""The options that name further uploads, with which a job is deleted."""

_RESTORATION = ":restoration"


class Status(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    SUCCEEDED = "succeeded"
    FAILED = "failed"
    CANCELLED = "cancelled"

    @property
    def has_ended(self) -> bool:
        return self not in (Status.QUEUED, Status.RUNNING)


def job_key(job_id: str) -> str:
    return "apnp:job:" + job_id.replace(":", "?")


def restoration_of(job_id: str) -> str:
    return job_id + _RESTORATION


def restoration_key(job_id: str) -> str:
    return job_key(job_id) + _RESTORATION


def job_behind(work_id: str) -> str:
    """The job that a message or a lease is about. These name either a job or its restoration."""
    return work_id.removesuffix(_RESTORATION)


@dataclass(frozen=True)
class Job:
    fields: dict[str, str]
    partial_blocks: float = 0.0

    @property
    def id(self) -> str:
        return self.fields["id"]

    @property
    def kind(self) -> str:
        return self.fields["kind"]

    @property
    def upload_id(self) -> str:
        return self.fields["upload"]

    @property
    def reading(self) -> Reading:
        return Reading(self.upload_id, int(self.fields["reader"]))

    @property
    def is_outdated(self) -> bool:
        """Whether its layout, warnings and keys are not yet those of its reading."""
        return "outdated" in self.fields

    @property
    def status(self) -> Status:
        return Status(self.fields["status"])

    @cached_property
    def options(self) -> dict[str, Any]:
        return dict(json.loads(self.fields["options"]))

    @cached_property
    def live_state(self) -> LiveState | None:
        """The live sources that it holds on to, if any."""
        return LiveState.from_json(self.fields["live"]) if "live" in self.fields else None

    @cached_property
    def layout(self) -> Layout:
        return Layout(**json.loads(self.fields["layout"]))

    @property
    def target_count(self) -> int:
        return int(self.fields["targets"])

    @property
    def progress(self) -> int:
        if self.status is Status.SUCCEEDED:
            return 100
        return min(99, int(100 * (int(self.fields["done"]) + self.partial_blocks) / self.layout.blocks))

    @property
    def counters(self) -> dict[str, int]:
        fields = self.fields.items()
        return {name.removeprefix("counter:"): int(value) for name, value in fields if name.startswith("counter:")}

    def require_success(self) -> "Job":
        if self.status is not Status.SUCCEEDED:
            advice = "Start a new one." if self.status.has_ended else f"Wait with GET /v1/jobs/{self.id}?wait=30."
            raise WrongStateError(f"The job is {self.status}, so it has no matrix. {advice}")
        return self


class Jobs:
    def __init__(self, connections: Connections, matrices: Matrices, queue: Queue) -> None:
        self._connections, self._store = connections, connections.store
        self._matrices, self._queue = matrices, queue

    def start(self, plan: Plan) -> Job:
        """The job for this plan: one that is under way or still cached, or else a new one."""
        upload_id, reader_version = plan.reading
        latest = (self._store.hget(upload_key(upload_id), f"latest:{plan.layout.key}") or b"").decode()
        for job in self._read([latest] if latest else []):
            if not job.status.has_ended or (job.status is Status.SUCCEEDED and self._matrices.is_whole(job.layout)):
                return job
        fields = _fields_of(plan)
        named = {plan.options[name]: kind for name, kind in NAMED_UPLOADS.items() if plan.options.get(name) is not None}
        bodies = plan.pin.bodies if plan.pin else {}
        if plan.pin:
            fields |= {"live": plan.pin.state.to_json(), "pins": " ".join(bodies)}
            require_room_for_bodies(self._connections, sum(map(len, bodies.values())))
        Disk(self._connections).require_room_for_record(sum(len(str(value)) for value in fields.values()))
        most_queued = self._connections.settings.max_queued_jobs
        outcome, *details = self._connections.run(
            "create_job",
            *(secrets.token_hex(12), upload_id, reader_version, plan.layout.key, latest, most_queued),
            *(" ".join(sorted(named)), len(bodies)),
            *(part for pinned in bodies.items() for part in pinned),
            *(part for field in fields.items() for part in field),
        )
        if outcome == b"unknown":
            raise KINDS[plan.kind].unknown(upload_id)
        if outcome == b"unknown named":
            raise named[details[0].decode()].unknown(details[0].decode())
        if outcome == b"replaced":
            raise ReplacedReadingError
        if outcome == b"busy":
            raise BusyError(f"{most_queued:,} jobs are under way (APNP_MAX_QUEUED_JOBS). Try again later.")
        job = self.get(details[0].decode())
        if outcome == b"created":
            self._queue.wake([job.id] * max(1, min(details[1], plan.layout.blocks)))
        return job

    def replan(self, job: Job, plan: Plan) -> Job:
        """Put the plan in the place of an outdated job's own, and return the job as it then stands."""
        fields = (part for field in _fields_of(plan).items() for part in field)
        self._connections.run("replan_job", job.id, plan.reading.reader_version, plan.layout.key, *fields)
        if job.layout.key != plan.layout.key:
            self._matrices.drop(job.layout)
        return self.get(job.id)

    def get(self, job_id: str) -> Job:
        for job in self._read([job_id]):
            return job
        raise _unknown_job(job_id)

    def page(self, offset: int, limit: int) -> tuple[list[Job], int]:
        ids = self._store.zrevrangebyscore("apnp:jobs", "+inf", "-inf", offset, limit)
        return self._read([job_id.decode() for job_id in ids]), self._store.zcard("apnp:jobs")

    def page_of(
        self, upload_id: str, offset: int, limit: int, options: dict[str, Any] | None = None
    ) -> tuple[list[Job], int]:
        """Like `page`, for the jobs of one upload, or those of them that have these resolved options."""
        ids = list(self._store.smembers(upload_key(upload_id) + ":jobs"))
        if options is not None:
            ids = self._having(ids, json.loads(json.dumps(options)))
        times = self._store.zmscore("apnp:jobs", ids) if ids else []
        dated = [(time, job_id) for time, job_id in zip(times, ids, strict=True) if time is not None]
        chosen = sorted(dated, reverse=True)[offset : offset + limit]
        return self._read([job_id.decode() for _, job_id in chosen]), len(dated)

    def cancel(self, job_id: str) -> Job:
        cancelled = self._connections.run("cancel_job", job_id)
        job = self.get(job_id)
        if not cancelled:
            raise WrongStateError(f"The job has already ended as {job.status}, so it cannot be cancelled.")
        return job

    def purge(self, job_id: str) -> Job:
        """Remove a job in any state, and return it as it last stood."""
        purged = self._connections.run("purge_job", job_id)
        if purged is None:
            raise _unknown_job(job_id)
        fields, has_own_matrix = purged
        texts = [part.decode() for part in fields]
        job = Job(dict(zip(texts[::2], texts[1::2], strict=True)))
        if has_own_matrix:
            self._matrices.drop(job.layout)
        return job

    def _having(self, job_ids: list[bytes], options: dict[str, Any]) -> list[bytes]:
        pipeline = self._store.pipeline(transaction=False)
        for job_id in job_ids:
            pipeline.hget(job_key(job_id.decode()), "options")
        stored = zip(job_ids, pipeline.execute(), strict=True)
        return [job_id for job_id, own in stored if own and json.loads(own) == options]

    def _read(self, job_ids: list[str]) -> list[Job]:
        pipeline = self._store.pipeline(transaction=False)  # a full store refuses MULTI
        for job_id in job_ids:
            pipeline.hgetall(job_key(job_id)).hvals(job_key(job_id) + ":partial")
        replies = pipeline.execute()
        return [
            Job({name.decode(): value.decode() for name, value in fields.items()}, sum(map(float, partial)))
            for fields, partial in zip(replies[::2], replies[1::2], strict=True)
            if fields
        ]


def _fields_of(plan: Plan) -> dict[str, str | int]:
    return {
        "kind": plan.kind,
        "algorithm": plan.algorithm,
        "rows": plan.rows_key,
        "blocks": plan.layout.blocks,
        "targets": plan.target_count,
        "options": json.dumps(plan.options),
        "layout": json.dumps(asdict(plan.layout)),
        "warnings": json.dumps(plan.warnings),
    }


def _unknown_job(job_id: str) -> UnknownIdError:
    return UnknownIdError(f"There is no job {shown(job_id)}. GET /v1/jobs lists them.")
