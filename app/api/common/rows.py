"""A query's cells: from a cached matrix where a job has made one, or else worked out on the spot."""

import asyncio
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from redis import RedisError

from app.runtime.metrics import CACHE_HITS, CACHE_MISSES
from app.runtime.services import OpenedId, Services
from solver.kernels.arrays import Cells, UInt32s
from solver.matrix.task import MatrixTask
from solver.runtime.cancellation import checkpoint
from solver.runtime.memo import MEMO
from solver.values.names import Names
from worker.cache.matrices import Layout
from worker.jobs.plans import rows_key
from worker.runtime.errors import UnknownIdError
from worker.runtime.readings import ReplacedReadingError
from worker.store.entries import upload_key


@dataclass(frozen=True)
class _Cached:
    """Where a job's rows lie. Unlike a task, it does not keep the upload in memory."""

    job_id: str
    layout: Layout
    rows: dict[int, int] | None  # by source; None for all, in order
    columns: dict[int, int] | None

    def locate(self, source: int, target: int | None) -> tuple[int, int, int] | None:
        """The row, first column and number of cells. No target means the whole row."""
        row = source if self.rows is None else self.rows.get(source)
        if target is None:
            return None if row is None or self.columns is not None else (row, 0, self.layout.columns)
        column = target if self.columns is None else self.columns.get(target)
        return None if row is None or column is None else (row, column, 1)

    def memory(self) -> int:
        return 1000 + 100 * (len(self.rows or ()) + len(self.columns or ()))


class Rows:
    """The rows of one task. `job_id` names the job that served all read so far, if one did."""

    def __init__(self, services: Services, task: MatrixTask, key: str, job_ids: list[str]) -> None:
        self._services, self.task, self._key, self._job_ids = services, task, key, job_ids
        self._served_by: set[str | None] = set()

    @classmethod
    async def of(cls, services: Services, upload_id: OpenedId, task: MatrixTask, job_id: str | None = None) -> "Rows":
        """Served by that job, or with None by any that holds such rows."""
        key = rows_key(upload_id.reading, task)
        if job_id is not None:
            return cls(services, task, key, [job_id])
        served = await services.store.read("HGET", upload_key(upload_id), f"served:{key}")
        return cls(services, task, key, served.decode().split() if served else [])

    @property
    def job_id(self) -> str | None:
        return next(iter(self._served_by)) if len(self._served_by) == 1 else None

    async def cached(self, source: int, target: int | None = None) -> Cells | None:
        """One cell, or with no target the whole row."""
        for job_id in self._job_ids:
            job = MEMO.peek(("job", job_id, self._key)) or await asyncio.to_thread(self._describe, job_id)
            place = job and job.locate(source, target)
            if place and (codes := await self._read(job.layout, *place)) is not None:
                CACHE_HITS.inc()
                self._served_by.add(job_id)
                everyone = self.task.targets.names.everyone
                targets = everyone if target is None else everyone[target : target + 1]
                cells: Cells = self.task.packing.unpack(codes, targets)[0]
                return cells
        CACHE_MISSES.inc()
        self._served_by.add(None)
        return None

    async def cached_cells(self, source: int, targets: list[int]) -> list[int] | None:
        """None unless all are cached."""
        found = []
        for target in targets:
            if (cells := await self.cached(source, target)) is None:
                return None
            found.append(int(cells[0]))
        return found

    async def row(self, source: int) -> Cells:
        cells = await self.cached(source)
        return await self._services.compute(self.task.row, source) if cells is None else cells

    async def cell(self, source: int, target: int) -> int:
        cells = await self.cached(source, target)
        if cells is None:
            return await self._services.compute(self.task.cell, source, target)
        return int(cells[0])

    def many(self, sources: UInt32s) -> Iterator[tuple[UInt32s, Cells]]:
        """Whole rows, a block at a time. This blocks, so it belongs on a thread."""
        height = self.task.block_height
        jobs = [job for job in map(self._describe, self._job_ids) if job]
        for start in range(0, len(sources), height):
            part = sources[start : start + height]
            checkpoint(len(part) * len(self.task.targets.names))
            yield part, self._block(jobs, part)

    def _block(self, jobs: list[_Cached], sources: UInt32s) -> Cells:
        for job in jobs:
            places = [job.locate(source, None) for source in sources.tolist()]
            rows = np.array([place[0] for place in places if place])
            if all(places) and (codes := self._services.backend.matrices.read(job.layout, rows)) is not None:
                self._served_by.add(job.job_id)
                return self.task.packing.unpack(codes, self.task.targets.names.everyone)
        self._served_by.add(None)
        return self.task.whole_rows(sources).cells

    async def _read(self, layout: Layout, row: int, column: int, count: int) -> Cells | None:
        services = self._services
        if services.backend.matrices.is_resting:
            return None
        try:
            pieces = [await services.cache.read(span) for span in layout.spans(row, 1, column, count)]
        except RedisError as error:
            services.backend.matrices.note_failure(error)
            return None
        return layout.codes_from(pieces, 1, column, count)

    def _describe(self, job_id: str) -> Any:
        def build() -> _Cached:
            job = self._services.backend.jobs.get(job_id)
            if job.fields["rows"] != self._key:
                raise ReplacedReadingError
            rows = _positions(self.task.sources.names, job.options["sources"])
            columns = _positions(self.task.targets.names, job.options["targets"])
            return _Cached(job_id, job.layout, rows, columns)

        try:
            return MEMO.get(("job", job_id, self._key), build, _Cached.memory)
        except UnknownIdError:
            return None


def _positions(names: Names, chosen: list[str] | None) -> dict[int, int] | None:
    """By index in `names`, the place of each chosen name in its list."""
    return None if chosen is None else {names.find(name): at for at, name in enumerate(chosen)}
