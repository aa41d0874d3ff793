"""A timetable's runs."""

from fastapi import Request, Response

from app.api.common.option_models import options_from, with_options
from app.api.timetables.answering import answer_query
from app.http.models import Question
from app.http.routing import new_router
from solver.timetables.options import RunListOptions, RunOptions
from solver.timetables.queries.runs import Run, RunList, describe_run, list_runs


@with_options(RunOptions)
class RunQuery(Question):
    pass


@with_options(RunListOptions)
class RunsQuery(Question):
    pass


router = new_router("/v1/timetables/{timetable_id}", "timetable queries")


@router.get("/runs", response_model=RunList)
async def find_runs(request: Request, timetable_id: str, query: RunsQuery) -> Response:
    """The trains of one date that have a number or belong to a route, in the order of their planned starts."""
    options = options_from(query, RunListOptions)
    return await answer_query(request, timetable_id, options.live, lambda model, live: list_runs(model, options, live))


@router.get("/runs/{run}", response_model=Run)
async def get_run(request: Request, timetable_id: str, run: str, query: RunQuery) -> Response:
    """One train, from end to end."""
    options = options_from(query, RunOptions)
    return await answer_query(
        request, timetable_id, options.live, lambda model, live: describe_run(model, run, options, live)
    )
