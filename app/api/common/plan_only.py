"""Saying that a job or a scenario is of the plan. That is judged when it is shown, since live data comes and goes."""

import asyncio
from collections.abc import Sequence
from contextlib import suppress

from app.api.common.job_models import JobView
from app.api.common.live_data import look_up
from app.runtime.services import Services
from solver.runtime.schema import Notice, listed_warnings
from solver.timetables.model.plan_only import JOB_OF_THE_PLAN, SCENARIO_OF_THE_PLAN
from worker.jobs.records import Job
from worker.kinds import TIMETABLE
from worker.runtime.errors import UnknownIdError


async def plan_warnings(services: Services, timetable_id: str, is_job: bool = False) -> list[Notice]:
    with suppress(UnknownIdError):  # it was deleted just now
        _, state, base_has_live = await look_up(services, timetable_id)
        if state.in_force:
            return listed_warnings([JOB_OF_THE_PLAN] if is_job else [])
        if base_has_live:
            return listed_warnings([SCENARIO_OF_THE_PLAN])
    return []


async def job_warnings(services: Services, job: Job) -> list[Notice]:
    if job.kind != TIMETABLE.name or job.live_state is not None:
        return []
    return await plan_warnings(services, job.upload_id, is_job=True)


async def job_view(services: Services, job: Job) -> JobView:
    view = JobView.of(job)
    view.warnings += await job_warnings(services, job)
    return view


async def job_views(services: Services, jobs: Sequence[Job]) -> list[JobView]:
    return await asyncio.gather(*(job_view(services, job) for job in jobs))
