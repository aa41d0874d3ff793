"""Jobs, as asked for and as shown."""

import json
from datetime import UTC, datetime
from typing import Any, ClassVar

from pydantic import Field

from app.api.common.option_models import with_options
from app.http.models import Answer, PageQuery, Question, RarelyWarned
from app.http.problems import ProblemDetails
from solver.files.options import FileOptions
from solver.matrix.export import MatrixFormat
from solver.runtime.schema import Notice
from worker.jobs.records import Job, Status


class WaitQuery(Question):
    wait: float = Field(0, ge=0, le=60, description="Answer when the job ends, or after this many seconds.")


@with_options(FileOptions)
class ReadingQuery(Question):
    """A subclass adds any fields of its own that say how to read the file."""

    reading_fields: ClassVar[set[str]] = set()

    name: str | None = Field(None, max_length=200, description="A label for lists.")

    def reading(self) -> dict[str, Any]:
        return self.model_dump(include=self.reading_fields | set(FileOptions().as_dict()))


class UploadQuery(ReadingQuery, WaitQuery):
    """A subclass also adds its kind's job options."""

    solve: bool = Field(True, description="False stores the upload without starting a job.")

    def options(self) -> dict[str, Any]:
        return self.model_dump(exclude=self.reading_fields | set(UploadQuery.model_fields))


class JobListQuery(PageQuery):
    timetable_id: str | None = Field(None, description="Only the jobs of this timetable. An alias will do.")
    graph_id: str | None = Field(None, description="Only the jobs of this graph. An alias will do.")
    options: str | None = Field(
        None, description="With either id: only the jobs that have these options, as the JSON that would start one."
    )


class MatrixQuery(Question):
    format: MatrixFormat = "json"
    sources: list[str] = Field([], description="Repeat it to cut out rows.")
    targets: list[str] = Field([], description="Repeat it to cut out columns.")
    complete: bool = Field(False, description="For csv and parquet: a row for every pair, reachable or not.")


class Matrix(RarelyWarned):
    """A matrix in the format `json`."""

    sources: list[str] = Field(examples=[["A", "B"]])
    targets: list[str] = Field(examples=[["A", "B"]])
    percentiles: list[int] = Field([], description="Left out unless the job's `percentile` is a list.")
    values: list[list[int | float | str | list[int | None] | None]] = Field(
        description="A row for each source, with a value for each target, or a list with one for each of "
        "`percentiles`. Null where nothing leads there.",
        examples=[[[None, 1], [None, None]]],
    )


class JobResult(Answer):
    algorithm: str = Field(examples=["sweep"])
    source_count: int = Field(examples=[1899])
    target_count: int = Field(examples=[1899])
    reachable_pairs: int = Field(examples=[1792450])
    seconds: float = Field(examples=[0.02])
    counters: dict[str, int] = Field(examples=[{"steps": 239340}])


class JobView(Answer):
    model_config = Answer.model_config | {"title": "Job"}

    id: str = Field(examples=["5f0c7a1d9be24c60a3d18e47"])
    status: Status
    progress: int = Field(ge=0, le=100, examples=[100])
    graph_id: str | None
    timetable_id: str | None
    options: dict[str, Any] = Field(examples=[{"algorithm": "sweep", "strict": False}])
    live_version: str | None = Field(description="Of the live data that it holds on to. Null if it uses none.")
    created: datetime
    started: datetime | None
    finished: datetime | None
    attempts: int = Field(description="The most that any block needed.", examples=[1])
    warnings: list[Notice]
    error: ProblemDetails | None
    result: JobResult | None

    @classmethod
    def of(cls, job: Job) -> "JobView":
        fields = job.fields
        times = {
            name: datetime.fromtimestamp(float(fields[name]), UTC) if name in fields else None
            for name in ("created", "started", "finished")
        }
        return cls.model_validate(
            {
                "id": job.id,
                "status": job.status,
                "progress": job.progress,
                "graph_id": None,
                "timetable_id": None,
                f"{job.kind}_id": job.upload_id,
                "options": job.options,
                "live_version": job.live_state.version if job.live_state else None,
                **times,
                "attempts": fields["attempts"],
                "warnings": json.loads(fields["warnings"]) + _cache_warnings(job),
                "error": json.loads(fields.get("error") or "null"),
                "result": _result(job) if job.status is Status.SUCCEEDED else None,
            }
        )


def _result(job: Job) -> JobResult:
    return JobResult(
        algorithm=job.fields["algorithm"],
        source_count=job.layout.rows,
        target_count=job.target_count,
        reachable_pairs=int(job.fields["pairs"]),
        seconds=round(float(job.fields["finished"]) - float(job.fields["started"]), 6),
        counters=job.counters,
    )


def _cache_warnings(job: Job) -> list[Notice]:
    blocks = int(job.fields.get("uncached", 0))
    message = "The cache did not take some blocks. They are worked out again when asked for."
    return [Notice(code="not-cached", message=message, count=blocks, examples=[])] if blocks else []


class JobList(Answer):
    items: list[JobView]
    total: int


class Reach(Answer):
    id: str = Field(examples=["A"])
    reaches: int | None = Field(description="Null if it is not among the job's sources.", examples=[2])
    reached_by: int | None = Field(description="Null if it is not among the job's targets.", examples=[0])


class ReachByPercentile(Reach):
    """Where the job's `percentile` is a list. `reaches` and `reached_by` are those of the lowest."""

    values: dict[str, int | None] = Field(examples=[{"reaches_p25": 2, "reached_by_p25": 0}])


class JobSummary(Answer):
    items: list[ReachByPercentile | Reach]
    total: int
    warnings: list[Notice]
