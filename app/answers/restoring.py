"""Waiting for the workers to put a job's rows back into the cache."""

import asyncio
import json
import time

from app.runtime.pauses import pause_after
from app.runtime.services import Services
from solver.compiled import Array
from worker.errors import UnavailableError
from worker.jobs import Job, Status, job_key
from worker.restorations import RESTORATION_SUFFIX


async def restore(services: Services, job: Job, rows: Array | None) -> None:
    """Returns when these rows, or with None all, are cached, or when the workers or the cache cannot help."""
    backend = services.backend
    if not await asyncio.to_thread(backend.restore, job, rows):
        return
    started = time.monotonic()
    while True:
        status, error = await services.store.read("HMGET", job_key(job.id) + RESTORATION_SUFFIX, "status", "error")
        if status is None:
            await asyncio.to_thread(backend.jobs.get, job.id)  # it went with its job, so this raises
            return
        if Status(status.decode()) is Status.FAILED:
            raise UnavailableError(f"The workers could not work the matrix out again. {json.loads(error)['detail']}")
        if Status(status.decode()).has_ended or not await asyncio.to_thread(backend.worker_count):
            return
        waited = time.monotonic() - started
        if services.closing() or waited > services.settings.max_request_seconds:
            raise UnavailableError("The matrix left the cache, and the workers are still restoring it. Ask again.")
        await asyncio.sleep(pause_after(waited))
