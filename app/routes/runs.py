"""Runs."""

from typing import Annotated

from fastapi import Query, Request, Response

from app.answers.timetable_queries import answer_query
from app.http.routing import new_router
from app.models.derived import options_from
from app.models.runs import RunQuery, RunsQuery
from solver.timetables.answers.run_lists import list_runs
from solver.timetables.answers.run_types import Run, RunList
from solver.timetables.answers.runs import describe_run
from solver.timetables.options.runs import RunListOptions, RunOptions

router = new_router("/v1/timetables/{timetable_id}", "timetable queries")


@router.get("/runs", response_model=RunList)
async def find_runs(request: Request, timetable_id: str, query: Annotated[RunsQuery, Query()]) -> Response:
    """The trains of one date that have a number or belong to a route, in the order of their planned starts."""
    options = options_from(query, RunListOptions)
    return await answer_query(request, timetable_id, options.live, lambda model, live: list_runs(model, options, live))


@router.get("/runs/{run}", response_model=Run)
async def get_run(request: Request, timetable_id: str, run: str, query: Annotated[RunQuery, Query()]) -> Response:
    """One train, from end to end."""
    options = options_from(query, RunOptions)
    return await answer_query(
        request, timetable_id, options.live, lambda model, live: describe_run(model, run, options, live)
    )
