"""Cancelling and purging jobs."""

from typing import Annotated

from fastapi import Query, Request
from pydantic import Field

from app.api.common.job_models import JobView
from app.http.models import Question
from app.http.routing import new_router
from app.runtime.services import services_of

router = new_router("/v1/jobs", "jobs")


class RemovalQuery(Question):
    purge: bool = Field(False, description="Also remove the job and its matrix, whatever its status.")


@router.delete("/{job_id}")
def cancel_job(request: Request, job_id: str, query: Annotated[RemovalQuery, Query()]) -> JobView:
    """Without `purge`, a job that has ended gets 409. With it, the answer is the job as it last stood."""
    jobs = services_of(request).backend.jobs
    return JobView.of(jobs.purge(job_id) if query.purge else jobs.cancel(job_id))
