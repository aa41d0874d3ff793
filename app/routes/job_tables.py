"""A job's tables with a row for each source: accessibility, and comparisons."""

from typing import Annotated

from fastapi import Query, Request
from fastapi.responses import StreamingResponse

from app.answers.job_results import succeeded
from app.answers.job_tables import accessibility, comparison
from app.http.routing import new_router
from app.models.files import MEDIA_TYPES, download
from app.models.job_tables import (
    AccessibilityComparison,
    AccessibilityTable,
    ComparisonQuery,
    MatrixComparison,
    TableQuery,
)
from app.runtime.services import Services, services_of
from solver.matrix.place_tables import PlaceTable
from solver.matrix.table_export import TABLE_FORMATS, export_table

router = new_router("/v1/jobs/{job_id}", "jobs")
_TYPES = [MEDIA_TYPES[format] for format in TABLE_FORMATS]
_ACCESSIBILITY_FILE = download(*_TYPES, json=AccessibilityTable)
_COMPARISON_FILE = download(*_TYPES, json=MatrixComparison | AccessibilityComparison)


@router.get("/accessibility", response_class=StreamingResponse, responses=_ACCESSIBILITY_FILE)
async def get_job_accessibility(
    request: Request, job_id: str, query: Annotated[TableQuery, Query()]
) -> StreamingResponse:
    """For each origin, the sums over the destinations that it reaches within each cutoff."""
    services = services_of(request)
    job = await succeeded(services, job_id)
    return _send(services, await accessibility(services, job), query, f"accessibility-{job.id}")


@router.get("/comparison", response_class=StreamingResponse, responses=_COMPARISON_FILE)
async def get_job_comparison(
    request: Request, job_id: str, query: Annotated[ComparisonQuery, Query()]
) -> StreamingResponse:
    """What has changed from the job `base`. Both have matrices of one kind, or both have accessibility."""
    services = services_of(request)
    job = await succeeded(services, job_id)
    base = await succeeded(services, query.base)
    return _send(services, await comparison(services, job, base), query, f"comparison-{job.id}-{base.id}")


def _send(services: Services, table: PlaceTable, query: TableQuery, name: str) -> StreamingResponse:
    pieces = export_table(query.format, table, query.offset, query.limit)
    attachment = {"Content-Disposition": f'attachment; filename="{name}.{query.format}"'}
    headers = None if query.format == "json" else attachment
    return StreamingResponse(services.stream(pieces), headers=headers, media_type=MEDIA_TYPES[query.format])
