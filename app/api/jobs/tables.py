"""A job's tables with a row for each source: accessibility, and comparisons."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from fastapi import Request
from fastapi.responses import StreamingResponse
from pydantic import ConfigDict, Field

from app.api.common.plan_only import job_warnings
from app.api.jobs.results import has_matrix, job_slabs, restore, send_file, succeeded
from app.http.file_schemas import MEDIA_TYPES, download
from app.http.models import Answer, RarelyWarned, WholeListQuery
from app.http.routing import new_router
from app.runtime.services import Services, services_of
from solver.kernels.arrays import Cells, Int64s
from solver.matrix.comparison import compare, table_of
from solver.matrix.export import PLACE_FORMATS, PlaceFormat, export
from solver.matrix.matching import Matching
from solver.matrix.tables import PlaceTable, accessibility_table
from solver.runtime.memo import MEMO
from solver.runtime.schema import Notice
from solver.timetables.demand.changes import traveller_changes
from worker.backend import Backend, JobMatrix
from worker.jobs.records import Job
from worker.kinds import DEMAND
from worker.runtime.errors import WrongStateError


class TableQuery(WholeListQuery):
    format: PlaceFormat = Field(
        "json",
        description="All but json are flat, with a column for each value. Geojson, gpkg and parquet keep polygons.",
    )


class ComparisonQuery(TableQuery):
    base: str = Field(description="The job to compare with. A change is this job's value minus that one's.")
    demand: str | None = Field(
        None, description="The id of the travellers to count. Default: that of this job, or else of the base."
    )


class SourcePlace(Answer):
    id: str = Field(examples=["DUN"])
    lat: float | None = Field(description="Null where the source has no coordinates.", examples=[47.01])
    lon: float | None = Field(examples=[7.49])


class SourceValues(SourcePlace):
    values: dict[str, int | float] = Field(
        description="By column, cutoff and any percentile.", examples=[{"jobs_1800": 122478}]
    )


class AccessibilityTable(RarelyWarned):
    items: list[SourceValues]
    total: int


class PairChanges(Answer):
    faster: int = Field(description="Pairs that are reachable in both, and now sooner.", examples=[0])
    slower: int = Field(examples=[12])
    same: int = Field(description="Pairs that are reachable in both, with equal values.", examples=[140])
    gained: int = Field(description="Pairs that are reachable only now.", examples=[0])
    lost: int = Field(description="Pairs that are reachable only in the base.", examples=[26])
    mean_change: float | None = Field(
        description="Over the pairs that are reachable in both, or null. Times are in seconds.", examples=[47.4]
    )


def _with_demand(description: str, example: float) -> Any:
    return Field(default_factory=float, description=f"Only with `demand`. {description}", examples=[example])


class ChangesToTravellers(Answer):
    model_config = ConfigDict(json_schema_serialization_defaults_required=False)

    travellers: float = _with_demand("Those of the pairs that were compared.", 2000)
    seconds_gained: float = _with_demand("Together, by those who arrive sooner or only now.", 86400)
    seconds_lost: float = _with_demand("One who no longer arrives counts as arriving at `max_duration`.", 12600)
    travellers_faster: float = _with_demand("They arrive in both, and now sooner.", 24)
    travellers_slower: float = _with_demand("They arrive in both, and now later.", 42)
    travellers_gained: float = _with_demand("They arrive only now.", 0)
    travellers_lost: float = _with_demand("They arrive only in the base.", 0)


class SourceChanges(ChangesToTravellers, PairChanges, SourcePlace):
    pass


class MatrixComparison(ChangesToTravellers, PairChanges):
    items: list[SourceChanges]
    total: int
    warnings: list[Notice]


class SourceChangesByPercentile(SourcePlace):
    values: dict[str, int | float | None] = Field(description="As in `totals`.", examples=[{"slower_p25": 2}])


class PercentileComparison(Answer):
    """Of matrices, where either has a list of percentiles."""

    totals: dict[str, int | float | None] = Field(
        description="The counts and the mean of a comparison, for each percentile, and any travellers once.",
        examples=[{"slower_p25": 12}],
    )
    items: list[SourceChangesByPercentile]
    total: int
    warnings: list[Notice]


class AccessibilityComparison(Answer):
    mean_changes: dict[str, float] = Field(description="Over the shared sources.", examples=[{"jobs_1800": -310.5}])
    items: list[SourceValues] = Field(description="Each value is a change.")
    total: int
    warnings: list[Notice]


async def accessibility(services: Services, job: Job) -> PlaceTable:
    if has_matrix(job):
        raise WrongStateError(
            f"The job was started without `accessibility`. Start one with it, or GET /v1/jobs/{job.id}/matrix."
        )
    key = "accessibility", job.id, job.reading
    table: PlaceTable | None = MEMO.peek(key)
    if table is not None:
        return table
    await restore(services, job, rows=None)
    return await services.compute(MEMO.get, key, partial(_accessibility, services.backend, job), _table_bytes)


async def comparison(services: Services, job: Job, base: Job, demand_id: str | None) -> PlaceTable:
    """It is kept, so that further pages and formats do not read the matrices again."""
    if demand_id is None:
        demand_id = job.options.get("demand") or base.options.get("demand")
    demand = None if demand_id is None else (await services.open(DEMAND, demand_id))[1]
    key = "comparison", job.id, job.reading, base.id, base.reading, demand_id
    table: PlaceTable | None = MEMO.peek(key)
    if table is not None:
        return table
    backend = services.backend
    now = await services.compute(backend.matrix_of, job)
    before = await services.compute(backend.matrix_of, base)
    matching = await services.compute(Matching, now.task, before.task)
    await restore(services, job, matching.rows.now)
    await restore(services, base, matching.rows.base)

    def work_out() -> PlaceTable:
        now_rows, base_rows = partial(_rows, backend, now), partial(_rows, backend, before)
        travellers = None if demand is None else traveller_changes(matching, demand, now_rows, base_rows)
        return table_of(compare(matching, now_rows(matching.rows.now), base_rows(matching.rows.base), travellers))

    return await services.compute(MEMO.get, key, work_out, _table_bytes)


def _accessibility(backend: Backend, job: Job) -> PlaceTable:
    matrix = backend.matrix_of(job)
    return accessibility_table(matrix.task, _rows(backend, matrix, np.arange(matrix.layout.rows)))


def _rows(backend: Backend, matrix: JobMatrix, rows: Int64s) -> Iterator[Cells]:
    return (cells for _, cells in job_slabs(backend, matrix, rows, None))


def _table_bytes(table: PlaceTable) -> int:
    return int(table.to_frame().estimated_size())


router = new_router("/v1/jobs/{job_id}", "jobs")
_TYPES = [MEDIA_TYPES[format] for format in PLACE_FORMATS]
_ACCESSIBILITY_FILE = download(*_TYPES, json=AccessibilityTable)
_COMPARISON_FILE = download(*_TYPES, json=MatrixComparison | PercentileComparison | AccessibilityComparison)


@router.get("/accessibility", response_class=StreamingResponse, responses=_ACCESSIBILITY_FILE)
async def get_job_accessibility(request: Request, job_id: str, query: TableQuery) -> StreamingResponse:
    """For each origin, the sums over the destinations that it reaches within each cutoff."""
    services = services_of(request)
    job = await succeeded(services, job_id)
    table = await accessibility(services, job)
    return _send(services, table, query, f"accessibility-{job.id}", await job_warnings(services, job))


@router.get("/comparison", response_class=StreamingResponse, responses=_COMPARISON_FILE)
async def get_job_comparison(request: Request, job_id: str, query: ComparisonQuery) -> StreamingResponse:
    """What has changed from the job `base`. Both have matrices of one kind, or both have accessibility."""
    services = services_of(request)
    job = await succeeded(services, job_id)
    base = await succeeded(services, query.base)
    table = await comparison(services, job, base, query.demand)
    # Against a live job, the plan is what was meant.
    warnings = [] if base.live_state else await job_warnings(services, job)
    return _send(services, table, query, f"comparison-{job.id}-{base.id}", warnings)


def _send(
    services: Services, table: PlaceTable, query: TableQuery, name: str, warnings: list[Notice]
) -> StreamingResponse:
    warnings = [*table.head.get("warnings", []), *warnings]
    if warnings:
        table = replace(table, head={**table.head, "warnings": warnings})
    pieces = export(query.format, table.page(query.offset, query.limit))
    return send_file(services, pieces, query.format, None if query.format == "json" else name, warnings)
