"""Runs."""

from typing import Annotated

from fastapi import Query, Request, Response

from app.answers.timetable_queries import answer_query
from app.http.routing import new_router
from app.models.derived import options_from
from app.models.runs import RunQuery
from solver.timetables.answers.run_types import Run
from solver.timetables.answers.runs import describe_run
from solver.timetables.options.runs import RunOptions

router = new_router("/v1/timetables/{timetable_id}", "timetable queries")


@router.get("/runs/{run}", response_model=Run)
async def get_run(request: Request, timetable_id: str, run: str, query: Annotated[RunQuery, Query()]) -> Response:
    """One train, from end to end."""
    options = options_from(query, RunOptions)
    return await answer_query(
        request, timetable_id, options.live, lambda model, live: describe_run(model, run, options, live)
    )
