"""Following and reading jobs."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Request
from fastapi.responses import StreamingResponse

from app.answers.job_results import matrix_bytes, succeeded, summary
from app.answers.starting import job_after_waiting
from app.http.routing import new_router
from app.models.files import MEDIA_TYPES, download
from app.models.jobs import JobList, JobSummary, JobView, Matrix, MatrixQuery, WaitQuery
from app.models.shared import PageQuery
from app.routes import job_removal, job_tables
from app.runtime.services import services_of
from solver.matrix.export import FORMATS

_reading = new_router("/v1/jobs", "jobs")
_MATRIX_FILE = download(*(MEDIA_TYPES[format] for format in FORMATS), json=Matrix)


@_reading.get("")
def list_jobs(request: Request, query: Annotated[PageQuery, Query()]) -> JobList:
    """Newest first."""
    jobs, total = services_of(request).backend.jobs.page(query.offset, query.limit)
    return JobList(items=list(map(JobView.of, jobs)), total=total)


@_reading.get("/{job_id}")
async def get_job(request: Request, job_id: str, query: Annotated[WaitQuery, Query()]) -> JobView:
    return await job_after_waiting(services_of(request), job_id, query.wait)


@_reading.get("/{job_id}/summary", response_model=JobSummary)
async def get_job_summary(request: Request, job_id: str, query: Annotated[PageQuery, Query()]) -> Any:
    """How many others each vertex or station reaches, and is reached by."""
    services = services_of(request)
    table = await summary(services, await succeeded(services, job_id))
    return {"items": table.slice(query.offset, query.limit).to_dicts(), "total": len(table)}


@_reading.get("/{job_id}/matrix", response_class=StreamingResponse, responses=_MATRIX_FILE)
async def get_job_matrix(request: Request, job_id: str, query: Annotated[MatrixQuery, Query()]) -> StreamingResponse:
    """A failure midway aborts the connection, so a short file never looks whole."""
    services = services_of(request)
    job = await succeeded(services, job_id)
    pieces = await matrix_bytes(services, job, query)
    headers = {"Content-Disposition": f'attachment; filename="matrix-{job.id}.{query.format}"'}
    return StreamingResponse(services.stream(pieces), headers=headers, media_type=MEDIA_TYPES[query.format])


router = APIRouter()
router.include_router(_reading)
router.include_router(job_tables.router)
router.include_router(job_removal.router)
