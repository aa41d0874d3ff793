"""Starting jobs, and waiting for them."""

import asyncio
import logging
import time
from typing import Any

from fastapi import Response

from app.api.common.job_models import JobView
from app.api.common.live_data import open_timetable
from app.api.common.plan_only import job_view
from app.runtime.redis_reads import pause_after
from app.runtime.services import Services
from worker.jobs.plans import Plan
from worker.jobs.records import Status, job_key
from worker.kinds import TIMETABLE, Kind
from worker.runtime.errors import WrongStateError
from worker.runtime.readings import Reading

_log = logging.getLogger(__name__)


async def job_for(
    services: Services, response: Response, kind: Kind[Any], reference: str, options: dict[str, Any], wait: float
) -> JobView:
    """If the upload is read anew, or its alias moves and it goes, before the answer, the job starts again."""
    deadline = time.monotonic() + wait

    async def start(_: Reading) -> JobView:
        plan = await plan_for(services, kind, reference, options)
        return await start_job(services, response, plan, max(0, deadline - time.monotonic()))

    return await services.follow(kind, reference, start)


async def plan_for(services: Services, kind: Kind[Any], reference: str, options: dict[str, Any]) -> Plan:
    if options.get("live"):
        return await _live_plan(services, reference, options)
    upload_id, model = await services.open(kind, reference)
    backend = services.backend
    return await services.compute(
        lambda: backend.plan(kind, upload_id.reading, backend.make_task(kind, model, options))
    )


async def _live_plan(services: Services, reference: str, options: dict[str, Any]) -> Plan:
    opened = await open_timetable(services, reference, live=True)
    version = opened.version
    assert version is not None

    def plan() -> Plan:
        task = services.backend.make_task(TIMETABLE, opened.model, options, version.live)
        return services.backend.plan(TIMETABLE, opened.upload_id.reading, task, version.pin)

    return await services.compute(plan)


async def start_job(services: Services, response: Response, plan: Plan, wait: float) -> JobView:
    job = await asyncio.to_thread(services.backend.start, plan)
    _log.info("Job asked for", extra={"job_id": job.id, "upload_id": job.upload_id})
    response.headers["Location"] = f"/v1/jobs/{job.id}"
    return await job_after_waiting(services, job.id, wait) if wait else await job_view(services, job)


async def job_after_waiting(services: Services, job_id: str, seconds: float) -> JobView:
    started = time.monotonic()
    while (waited := time.monotonic() - started) < seconds and not services.closing():
        status = await services.store.read("HGET", job_key(job_id), "status")
        if status is None or Status(status.decode()).has_ended:
            break
        await asyncio.sleep(min(pause_after(waited), seconds - waited))
    try:
        job = await services.job(job_id)
    except WrongStateError:  # it cannot be planned anew, and is shown as it last stood
        job = await asyncio.to_thread(services.backend.jobs.get, job_id)
    return await job_view(services, job)
