"""A finished job's matrix, as a download or a summary. The workers restore what has left the cache."""

import asyncio
import json
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import polars as pl
from fastapi.responses import StreamingResponse

from app.api.common.job_models import MatrixQuery
from app.http.file_schemas import MEDIA_TYPES
from app.runtime.redis_reads import pause_after
from app.runtime.services import Services
from solver.kernels.arrays import Cells, Ints, UInt32s
from solver.matrix.export import export
from solver.matrix.tables import PairTable, summarise
from solver.matrix.task import MatrixTask
from solver.runtime.cancellation import checkpoint
from solver.runtime.errors import InputError, shown
from solver.runtime.memo import MEMO
from solver.runtime.schema import Notice
from worker.backend import Backend, JobMatrix
from worker.jobs.records import Job, Status, restoration_key
from worker.runtime.errors import UnavailableError, WrongStateError

_SLAB_CELLS = 1 << 19  # a download holds so many while its client reads


@dataclass(frozen=True)
class _WarnedTable(PairTable):
    warnings: Sequence[Notice] = ()

    def json(self, is_flat: bool = False) -> Mapping[str, Any]:
        return {**({"warnings": self.warnings} if self.warnings else {}), **super().json(is_flat)}


async def restore(services: Services, job: Job, rows: Ints | None) -> None:
    """Returns when these rows, or with None all, are cached, or when the workers or the cache cannot help."""
    backend = services.backend
    if not await asyncio.to_thread(backend.restore, job, rows):
        return
    started = time.monotonic()
    while True:
        status, error = await services.store.read("HMGET", restoration_key(job.id), "status", "error")
        if status is None:
            await asyncio.to_thread(backend.jobs.get, job.id)  # raises if it went with its job
            return
        if Status(status.decode()) is Status.FAILED:
            raise UnavailableError(f"The workers could not work the matrix out again. {json.loads(error)['detail']}")
        if Status(status.decode()).has_ended or not await asyncio.to_thread(backend.worker_count):
            return
        waited = time.monotonic() - started
        if services.closing() or waited > services.settings.max_request_seconds:
            raise UnavailableError("The matrix left the cache, and the workers are still restoring it. Ask again.")
        await asyncio.sleep(pause_after(waited))


async def succeeded(services: Services, job_id: str, study: str | None = None) -> Job:
    """`study` is the option that it must have been started with. By default it must keep rows."""
    job = await services.job(job_id)
    own = next((option for option in ("loads", "criticality") if job.options.get(option)), None)
    if study is None and own is not None:
        raise WrongStateError(f"A job with `{own}` keeps no matrix. GET /v1/jobs/{job.id}/{own}.")
    if own != study:
        route = own or ("matrix" if has_matrix(job) else "accessibility")
        raise WrongStateError(
            f"The job was started without `{study}`. Start one with it, or GET /v1/jobs/{job.id}/{route}."
        )
    return job.require_success()


def has_matrix(job: Job) -> bool:
    return job.options.get("accessibility") is None


async def matrix_bytes(services: Services, job: Job, query: MatrixQuery, warnings: list[Notice]) -> Iterator[bytes]:
    """Checks the query at once; the rows are read as the bytes are asked for."""
    _require_matrix(job)
    rows, pieces = await services.compute(_export, services.backend, job, query, warnings)
    await restore(services, job, rows)
    return pieces


async def summary(services: Services, job: Job) -> pl.DataFrame:
    _require_matrix(job)
    key = "summary", job.id, job.reading
    table: pl.DataFrame | None = MEMO.peek(key)
    if table is not None:
        return table
    await restore(services, job, rows=None)
    return await services.compute(MEMO.get, key, partial(_summarise, services.backend, job), _table_bytes)


def send_file(
    services: Services, pieces: Iterator[bytes], format: str, name: str | None, warnings: Sequence[Notice]
) -> StreamingResponse:
    """With a `name`, it is an attachment. A header lists the warnings, since a format may have no place for them."""
    headers = {"X-Warnings": ", ".join(dict.fromkeys(warning["code"] for warning in warnings))} if warnings else {}
    if name is not None:
        headers["Content-Disposition"] = f'attachment; filename="{name}.{format}"'
    return StreamingResponse(services.stream(pieces), headers=headers, media_type=MEDIA_TYPES[format])


def _require_matrix(job: Job) -> None:
    if not has_matrix(job):
        raise WrongStateError(f"A job with `accessibility` keeps no matrix. GET /v1/jobs/{job.id}/accessibility.")


def _table_bytes(table: pl.DataFrame) -> int:
    return int(table.estimated_size())


def _export(backend: Backend, job: Job, query: MatrixQuery, warnings: list[Notice]) -> tuple[Ints, Iterator[bytes]]:
    """The rows that the download needs, and its bytes."""
    matrix = backend.matrix_of(job)
    task = matrix.task
    rows = _positions(query.sources, task.sources.find, task.sources.position_of, "sources")
    columns = _positions(query.targets, task.targets.find, task.targets.position_of, "targets")
    rows = np.arange(matrix.layout.rows) if rows is None else rows
    targets = task.targets.indices if columns is None else task.targets.indices[columns]
    slabs = job_slabs(backend, matrix, rows, columns)
    table = _WarnedTable(task, task.sources.indices[rows], targets, slabs, query.complete, warnings)
    return rows, export(query.format, table)


def _summarise(backend: Backend, job: Job) -> pl.DataFrame:
    matrix = backend.matrix_of(job)
    slabs = job_slabs(backend, matrix, np.arange(matrix.layout.rows), None)
    return summarise(matrix.task, slabs)


def job_slabs(backend: Backend, matrix: JobMatrix, rows: Ints, columns: Ints | None) -> Iterator[tuple[UInt32s, Cells]]:
    """These rows and columns of a job's cells or sums. Rows that the workers could not restore are worked out here."""
    task = matrix.task
    slab_height = max(1, _SLAB_CELLS // max(1, matrix.layout.columns))
    start = 0
    while start < len(rows):
        checkpoint()
        part = rows[start : start + slab_height]
        codes = backend.matrices.read(matrix.layout, part)
        if codes is None:
            part = rows[start : start + matrix.layout.height]
            checkpoint(len(part) * len(task.targets))
            cells = _solved_rows(task, part)
        elif task.reduction is not None:
            cells = codes
        else:
            cells = task.packing.unpack(codes, task.targets.indices)
        yield task.sources.indices[part], cells if columns is None else cells[:, task.cell_columns(columns)]
        start += len(part)


def _solved_rows(task: MatrixTask, rows: Ints) -> Cells:
    """A download may name a source twice, and a block must not."""
    distinct, places = np.unique(rows, return_inverse=True)
    cells = task.solve_block(task.sources.indices[distinct]).cells
    return cells if np.array_equal(distinct, rows) else cells[places]


def _positions(
    names: list[str], find: Callable[[str], list[int]], position_of: Callable[[int], int | None], option: str
) -> Ints | None:
    """The rows or columns of the job's matrix that these names stand for. None if there are no names."""
    positions = []
    for name in names:
        found = [position for position in map(position_of, find(name)) if position is not None]
        if not found:
            raise InputError(f"{shown(name)} is not among the job's `{option}`.")
        positions += found
    return np.array(positions) if names else None
