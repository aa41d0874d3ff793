"""Starting jobs, and waiting for them."""

import asyncio
import logging
import time
from contextlib import suppress
from typing import Any

from fastapi import Response

from app.models.jobs import JobView
from app.runtime.services import Services
from worker.jobs import Status, job_key
from worker.kinds import Kind
from worker.plans import Plan
from worker.readings import Reading, ReplacedReadingError

_log = logging.getLogger(__name__)


async def job_for(
    services: Services, response: Response, kind: Kind[Any], reference: str, options: dict[str, Any], wait: float
) -> JobView:
    def plan_for(reading: Reading, network: Any) -> Plan:
        return services.backend.plan(kind, reading, kind.pose(network, options))

    while True:
        upload_id, network = await services.open(kind, reference)
        plan = await services.compute(plan_for, upload_id.reading, network)
        with suppress(ReplacedReadingError):  # it was read anew meanwhile, so plan for the new reading
            return await start_job(services, response, plan, wait)


async def start_job(services: Services, response: Response, plan: Plan, wait: float) -> JobView:
    job = await asyncio.to_thread(services.backend.start, plan)
    _log.info("Job asked for", extra={"job_id": job.id, "upload_id": job.upload_id})
    response.headers["Location"] = f"/v1/jobs/{job.id}"
    return await job_after_waiting(services, job.id, wait) if wait else JobView.of(job)


def pause_after(waited: float) -> float:
    """The seconds until the next look. An answer is late by a twentieth at most, and long waits cost little."""
    return min(max(0.002, waited / 20), 0.25)


async def job_after_waiting(services: Services, job_id: str, seconds: float) -> JobView:
    started = time.monotonic()
    while (waited := time.monotonic() - started) < seconds and not services.closing():
        status = await services.store.read("HGET", job_key(job_id), "status")
        if status is None or Status(status.decode()).has_ended:
            break
        await asyncio.sleep(min(pause_after(waited), seconds - waited))
    return JobView.of(await asyncio.to_thread(services.backend.jobs.get, job_id))
