"""Starting jobs, and waiting for them."""

import asyncio
import logging
import time
from typing import Any

from fastapi import Response

from app.models.jobs import JobView
from app.runtime.services import Services
from worker.jobs import Status, job_key
from worker.kinds import Kind
from worker.plans import Plan

_log = logging.getLogger(__name__)


async def job_for(
    services: Services, response: Response, kind: Kind[Any], reference: str, options: dict[str, Any], wait: float
) -> JobView:
    upload_id, network = await services.open(kind, reference)
    plan = await services.compute(lambda: services.backend.plan(kind, upload_id, kind.pose(network, options)))
    return await start_job(services, response, plan, wait)


async def start_job(services: Services, response: Response, plan: Plan, wait: float) -> JobView:
    job = await asyncio.to_thread(services.backend.jobs.start, plan)
    _log.info("Job asked for", extra={"job_id": job.id, "upload_id": plan.upload_id})
    response.headers["Location"] = f"/v1/jobs/{job.id}"
    return await job_after_waiting(services, job.id, wait) if wait else JobView.of(job)


async def job_after_waiting(services: Services, job_id: str, seconds: float) -> JobView:
    started = time.monotonic()
    while (waited := time.monotonic() - started) < seconds and not services.closing():
        status = await services.store.read("HGET", job_key(job_id), "status")
        if status is None or Status(status.decode()).has_ended:
            break
        # The answer is late by at most a twentieth of the wait, and long waits cost little.
        await asyncio.sleep(min(max(0.002, waited / 20), 0.25, seconds - waited))
    return JobView.of(await asyncio.to_thread(services.backend.jobs.get, job_id))
