"""Following, reading, cancelling and purging jobs."""

import asyncio
from typing import Any

from fastapi import APIRouter, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import StreamingResponse
from pydantic import Field, ValidationError

from app.api.common.job_models import JobList, JobListQuery, JobSummary, JobView, Matrix, MatrixQuery, Reach, WaitQuery
from app.api.common.option_models import with_options
from app.api.common.plan_only import job_views, job_warnings
from app.api.common.starting import job_after_waiting, plan_for
from app.api.jobs import studies
from app.api.jobs import tables as job_tables
from app.api.jobs.results import matrix_bytes, send_file, succeeded, summary
from app.http.file_schemas import MEDIA_TYPES, download
from app.http.models import PageQuery, Question
from app.http.routing import new_router
from app.runtime.services import Services, services_of
from solver.graphs.model.options import GraphOptions
from solver.matrix.export import MATRIX_FORMATS
from solver.runtime.errors import InputError
from solver.timetables.options import MatrixOptions
from worker.jobs.records import Job
from worker.kinds import GRAPH, TIMETABLE

_MATRIX_FILE = download(*(MEDIA_TYPES[format] for format in MATRIX_FORMATS), json=Matrix)
_jobs = new_router("/v1/jobs", "jobs")


@with_options(MatrixOptions)
class _OfTimetable(Question):
    pass


@with_options(GraphOptions)
class _OfGraph(Question):
    pass


@_jobs.get("")
async def list_jobs(request: Request, query: JobListQuery) -> JobList:
    """Newest first."""
    services = services_of(request)
    jobs, total = await _page(services, query)
    return JobList(items=await job_views(services, jobs), total=total)


async def _page(services: Services, query: JobListQuery) -> tuple[list[Job], int]:
    store = services.backend.jobs
    if query.timetable_id is not None and query.graph_id is not None:
        raise InputError("Give `timetable_id` or `graph_id`, not both.")
    kind, reference = (TIMETABLE, query.timetable_id) if query.graph_id is None else (GRAPH, query.graph_id)
    if reference is None:
        if query.options is not None:
            raise InputError("With `options`, give `timetable_id` or `graph_id`.")
        return await asyncio.to_thread(store.page, query.offset, query.limit)
    upload_id, resolved = (await services.record(kind, reference))["id"], None
    if query.options is not None:
        options = _read_options(_OfTimetable if kind is TIMETABLE else _OfGraph, query.options)
        resolved = (
            await services.follow(kind, upload_id, lambda _: plan_for(services, kind, upload_id, options))
        ).options
    return await asyncio.to_thread(store.page_of, upload_id, query.offset, query.limit, resolved)


def _read_options(model: type[Question], text: str) -> dict[str, Any]:
    try:
        return model.model_validate_json(text).model_dump()
    except ValidationError as error:
        faults = [fault | {"loc": ("query", "options", *fault["loc"])} for fault in error.errors()]
        raise RequestValidationError(faults) from error


@_jobs.get("/{job_id}")
async def get_job(request: Request, job_id: str, query: WaitQuery) -> JobView:
    """Its status, progress and warnings, and once it has ended its result or error."""
    return await job_after_waiting(services_of(request), job_id, query.wait)


@_jobs.get("/{job_id}/summary", response_model=JobSummary)
async def get_job_summary(request: Request, job_id: str, query: PageQuery) -> Any:
    """How many others each vertex or station reaches, and is reached by."""
    services = services_of(request)
    job = await succeeded(services, job_id)
    table = await summary(services, job)
    items = table.slice(query.offset, query.limit).to_dicts()
    if by_percentile := [name for name in table.columns if name not in Reach.model_fields]:
        items = [item | {"values": {name: item[name] for name in by_percentile}} for item in items]
    return {"items": items, "total": len(table), "warnings": await job_warnings(services, job)}


@_jobs.get("/{job_id}/matrix", response_class=StreamingResponse, responses=_MATRIX_FILE)
async def get_job_matrix(request: Request, job_id: str, query: MatrixQuery) -> StreamingResponse:
    """A failure midway aborts the connection, so a short file never looks whole."""
    services = services_of(request)
    job = await succeeded(services, job_id)
    warnings = await job_warnings(services, job)
    pieces = await matrix_bytes(services, job, query, warnings)
    return send_file(services, pieces, query.format, f"matrix-{job.id}", warnings)


class RemovalQuery(Question):
    purge: bool = Field(False, description="Also remove the job and its matrix, whatever its status.")


@_jobs.delete("/{job_id}")
def cancel_job(request: Request, job_id: str, query: RemovalQuery) -> JobView:
    """Without `purge`, a job that has ended gets 409. With it, the answer is the job as it last stood."""
    jobs = services_of(request).backend.jobs
    return JobView.of(jobs.purge(job_id) if query.purge else jobs.cancel(job_id))


router = APIRouter()
router.include_router(_jobs)
router.include_router(job_tables.router)
router.include_router(studies.router)
