"""Following, reading, cancelling and purging jobs."""

import asyncio
from functools import partial
from typing import Any

from fastapi import APIRouter, Request
from fastapi.responses import StreamingResponse
from pydantic import Field

from app.api.common.job_models import JobList, JobListQuery, JobSummary, JobView, Matrix, MatrixQuery, Reach, WaitQuery
from app.api.common.plan_only import as_header, job_views, job_warnings
from app.api.common.starting import job_after_waiting
from app.api.jobs import studies
from app.api.jobs import tables as job_tables
from app.api.jobs.results import matrix_bytes, succeeded, summary
from app.http.file_schemas import MEDIA_TYPES, download
from app.http.models import PageQuery, Question
from app.http.routing import new_router
from app.runtime.services import Services, services_of
from solver.matrix.export import MATRIX_FORMATS
from solver.runtime.errors import InputError
from worker.kinds import GRAPH, TIMETABLE

_MATRIX_FILE = download(*(MEDIA_TYPES[format] for format in MATRIX_FORMATS), json=Matrix)
_jobs = new_router("/v1/jobs", "jobs")


@_jobs.get("")
async def list_jobs(request: Request, query: JobListQuery) -> JobList:
    """Newest first."""
    services = services_of(request)
    store = services.backend.jobs
    upload_id = await _upload_named_in(services, query)
    page = store.page if upload_id is None else partial(store.page_of, upload_id)
    jobs, total = await asyncio.to_thread(page, query.offset, query.limit)
    return JobList(items=await job_views(services, jobs), total=total)


async def _upload_named_in(services: Services, query: JobListQuery) -> str | None:
    if query.timetable_id is not None and query.graph_id is not None:
        raise InputError("Give `timetable_id` or `graph_id`, not both.")
    for kind, reference in (TIMETABLE, query.timetable_id), (GRAPH, query.graph_id):
        if reference is not None:
            return str((await services.record(kind, reference))["id"])
    return None


@_jobs.get("/{job_id}")
async def get_job(request: Request, job_id: str, query: WaitQuery) -> JobView:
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
    headers = {"Content-Disposition": f'attachment; filename="matrix-{job.id}.{query.format}"', **as_header(warnings)}
    return StreamingResponse(services.stream(pieces), headers=headers, media_type=MEDIA_TYPES[query.format])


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
