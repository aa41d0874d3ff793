"""A finished job's accessibility, and its comparison with another job."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from app.answers.job_results import has_matrix, job_slabs
from app.answers.restoring import restore
from app.runtime.services import Services
from solver.compiled import Array
from solver.matrix.comparison import compare, table_of
from solver.matrix.matching import Matching
from solver.matrix.place_tables import PlaceTable, accessibility_table
from solver.memo import MEMO
from worker.backend import Backend, JobMatrix
from worker.errors import WrongStateError
from worker.jobs import Job


async def accessibility(services: Services, job: Job) -> PlaceTable:
    if has_matrix(job):
        raise WrongStateError(
            f"The job was started without `accessibility`. Start one with it, or GET /v1/jobs/{job.id}/matrix."
        )
    key = "accessibility", job.id
    table: PlaceTable | None = MEMO.peek(key)
    if table is not None:
        return table
    await restore(services, job, rows=None)
    return await services.compute(MEMO.get, key, partial(_accessibility, services.backend, job), _table_bytes)


async def comparison(services: Services, job: Job, base: Job) -> PlaceTable:
    """It is kept, so that further pages and formats do not read the matrices again."""
    key = "comparison", job.id, base.id
    table: PlaceTable | None = MEMO.peek(key)
    if table is not None:
        return table
    backend = services.backend
    now = await services.compute(backend.matrix_of, job)
    before = await services.compute(backend.matrix_of, base)
    matching = await services.compute(Matching, now.problem, before.problem)
    await restore(services, job, matching.rows.now)
    await restore(services, base, matching.rows.base)

    def work_out() -> PlaceTable:
        slabs = _rows(backend, now, matching.rows.now), _rows(backend, before, matching.rows.base)
        return table_of(compare(matching, *slabs))

    return await services.compute(MEMO.get, key, work_out, _table_bytes)


def _accessibility(backend: Backend, job: Job) -> PlaceTable:
    matrix = backend.matrix_of(job)
    return accessibility_table(matrix.problem, _rows(backend, matrix, np.arange(matrix.layout.rows)))


def _rows(backend: Backend, matrix: JobMatrix, rows: Array) -> Iterator[Array]:
    return (cells for _, cells in job_slabs(backend, matrix, rows, None))


def _table_bytes(table: PlaceTable) -> int:
    return int(table.frame.estimated_size())
