"""Loads and criticality: the sum of a job's cached tallies, as tables."""

import json
from collections.abc import Iterator
from functools import partial

from fastapi import Request
from fastapi.responses import StreamingResponse
from pydantic import Field

from app.api.common.plan_only import job_warnings
from app.api.jobs.results import restore, send_file, succeeded
from app.api.jobs.study_models import GraphCriticality, Loads, TimetableCriticality
from app.http.file_schemas import MEDIA_TYPES, download
from app.http.models import WholeListQuery
from app.http.routing import new_router
from app.runtime.services import Services, services_of
from solver.matrix.export import STUDY_FORMATS, StudyFormat, export
from solver.matrix.studies import LoadsBy, StudyTable, Tally, merged
from solver.matrix.study_pages import StudyPage
from solver.runtime.cancellation import checkpoint
from solver.runtime.memo import MEMO
from worker.backend import Backend, JobMatrix
from worker.jobs.records import Job


class CriticalityQuery(WholeListQuery):
    format: StudyFormat = Field("json", description="Geojson is for tables of hops and of stations.")


class LoadsQuery(CriticalityQuery):
    by: LoadsBy = Field("run", description="What an item is about.")


async def _table(services: Services, job: Job, by: LoadsBy | None) -> StudyTable:
    """The tally and the tables are kept, so that further views, pages and formats do not read the cache again."""
    backend, key = services.backend, ("study", job.id, job.layout.key)
    table: StudyTable | None = MEMO.peek((*key, by))
    if table is not None:
        return table
    kept: Tally | None = MEMO.peek(key)
    if kept is None:
        await restore(services, job, rows=None)

    def work_out() -> StudyTable:
        matrix = backend.matrix_of(job)
        study = matrix.task.study
        assert study is not None
        tally = kept or MEMO.get(key, lambda: merged(_tallies(backend, matrix)), _tally_bytes)
        held = matrix.task.cost().held_bytes  # a table keeps its task in memory
        return MEMO.get((*key, by), partial(study.table, tally, by), lambda made: made.memory + held, family=key)

    return await services.compute(work_out)


def _tallies(backend: Backend, matrix: JobMatrix) -> Iterator[Tally]:
    """Blocks that the workers could not restore are worked out here."""
    task, layout = matrix.task, matrix.layout
    for block in range(layout.blocks):
        checkpoint()
        tally = backend.matrices.read_tally(layout, block)
        if tally is None:
            sources = task.sources.indices[layout.rows_of(block)]
            checkpoint(len(sources) * len(task.targets))
            tally = task.solve_block(sources).tally
        assert tally is not None
        yield tally


def _tally_bytes(tally: Tally) -> int:
    return sum(int(table.estimated_size()) for table in tally.values())


async def _send(services: Services, job: Job, query: CriticalityQuery, by: LoadsBy | None) -> StreamingResponse:
    warnings = [*json.loads(job.fields["warnings"]), *await job_warnings(services, job)]
    page = StudyPage(await _table(services, job, by), warnings, query.offset, query.limit)
    pieces = await services.compute(export, query.format, page)
    name = "criticality" if by is None else f"loads-by-{by}"
    return send_file(services, pieces, query.format, None if query.format == "json" else f"{name}-{job.id}", warnings)


router = new_router("/v1/jobs/{job_id}", "jobs")
_TYPES = [MEDIA_TYPES[format] for format in STUDY_FORMATS]
_LOADS_FILE = download(*_TYPES, json=Loads)
_CRITICALITY_FILE = download(*_TYPES, json=TimetableCriticality | GraphCriticality)


@router.get("/loads", response_class=StreamingResponse, responses=_LOADS_FILE)
async def get_job_loads(request: Request, job_id: str, query: LoadsQuery) -> StreamingResponse:
    """Who is on each train, if each pair's travellers take a journey that arrives first, with the fewest rides."""
    services = services_of(request)
    return await _send(services, await succeeded(services, job_id, study="loads"), query, query.by)


@router.get("/criticality", response_class=StreamingResponse, responses=_CRITICALITY_FILE)
async def get_job_criticality(request: Request, job_id: str, query: CriticalityQuery) -> StreamingResponse:
    """What is lost without each run, route, station or vertex alone, the costliest first."""
    services = services_of(request)
    return await _send(services, await succeeded(services, job_id, study="criticality"), query, by=None)
