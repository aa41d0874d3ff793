"""OPT, paths and reach in a graph. Each answer tells the options and the job that it came from."""

from functools import partial
from typing import Annotated, Any

import numpy as np
from fastapi import Request, Response
from typing_extensions import TypedDict

from app.api.common.option_models import options_from
from app.api.common.rows import Rows
from app.api.common.sending import send_whole_or_in_pieces
from app.api.graphs.models import GraphQuery, PairQuery, PairsRequest, PathQuery, PathsQuery, ReachableQuery
from app.http.routing import new_router, send
from app.runtime.services import OpenedId, Services, services_of
from solver.graphs.measures.task import GraphTask
from solver.graphs.model.graph import GraphModel
from solver.graphs.model.options import GraphOptions, PathOptions
from solver.graphs.queries.answers import (
    PairOpt,
    PairPath,
    ReachablePage,
    SolvedPairs,
    opt_answer,
    path_answer,
    reachable_answer,
)
from solver.graphs.queries.paths import PathFinder
from solver.graphs.routing.paths import check_path_edges
from solver.library.graph_tasks import graph_task
from solver.runtime.errors import InputError, shown
from solver.runtime.options import EchoOf
from solver.runtime.schema import About, Notice, listed_warnings
from worker.kinds import GRAPH
from worker.runtime.errors import UnknownIdError, WrongStateError

_JobId = Annotated[str | None, About("The job whose matrix served this, or null if it was worked out now.")]


class Served(TypedDict):
    options: Annotated[dict[str, Any], EchoOf(GraphOptions, "ResolvedRules")]
    job_id: _JobId
    warnings: list[Notice]


class OptAnswer(PairOpt, Served):
    pass


class ServedPaths(TypedDict):
    options: Annotated[dict[str, Any], EchoOf(PathOptions, "ResolvedPathRules")]
    job_id: _JobId
    warnings: list[Notice]


class PathAnswer(PairPath, ServedPaths):
    pass


class PairsAnswer(ServedPaths):
    items: list[PairPath] | list[PairOpt]


class ReachableVertices(Served, ReachablePage):
    pass


def served(rows: Rows) -> Served:
    """Call it after the rows have been read, when it is known which job served them."""
    return {
        "options": rows.task.resolved.echo(),
        "job_id": rows.job_id,
        "warnings": listed_warnings(rows.task.warnings),
    }


def served_paths(rows: Rows, shortest: bool) -> ServedPaths:
    answer = served(rows)
    return {**answer, "options": answer["options"] | {"shortest": shortest}}


def pairs_answer(
    task: GraphTask, rows: Rows, pairs: list[tuple[str, str]], most_path_edges: int | None, shortest: bool
) -> PairsAnswer:
    """OPT for each pair of names, and with `most_path_edges` a path too. This blocks."""
    ends = np.array([task.sources.names.find(name) for pair in pairs for name in pair], np.uint32)
    solved = SolvedPairs(task, ends[0::2], ends[1::2], rows.many)
    items = solved.opts() if most_path_edges is None else solved.paths(shortest, most_path_edges)
    return {**served_paths(rows, shortest), "items": items}


router = new_router("/v1/graphs/{graph_id}", "graph queries")
_SHORT_PATH = 200  # edges; a longer one is not described on the event loop
_RULES = GraphQuery.model_fields.keys() - {"job_id"}


@router.get("/opt", response_model=OptAnswer)
async def get_opt(request: Request, graph_id: str, query: PairQuery) -> Response:
    """The least last weight of a non-decreasing path, or the best by another `measure`."""
    task, rows = await _open(request, graph_id, query)
    source, target = task.sources.names.find(query.source), task.sources.names.find(query.to)
    cell = await rows.cell(source, target)
    answer: OptAnswer = {**opt_answer(task, source, target, cell), **served(rows)}
    return send(answer)


@router.get("/path", response_model=PathAnswer)
async def get_path(request: Request, graph_id: str, query: PathQuery) -> Response:
    """An optimal path of uploaded edges. It is simple, except under `max_wait`."""
    task, rows = await _open(request, graph_id, query)
    source, target = task.sources.names.find(query.source), task.sources.names.find(query.to)
    services = services_of(request)
    finder = PathFinder(task, query.shortest)
    row = await rows.cached(source) if finder.uses_rows else None
    edges_to = await services.compute(finder.paths_from, source) if row is None else finder.paths_from(source, row)
    edges = edges_to(target)
    check_path_edges(len(edges), services.settings.max_path_edges)

    def answer() -> Response:
        content: PathAnswer = {**path_answer(task, source, target, edges), **served_paths(rows, query.shortest)}
        return send_whole_or_in_pieces(services, content)

    return answer() if len(edges) <= _SHORT_PATH else await services.compute(answer)


@router.get("/reachable", response_model=ReachableVertices)
async def list_reachable_vertices(request: Request, graph_id: str, query: ReachableQuery) -> Response:
    """Every other vertex that the source reaches, the best OPT first."""
    task, rows = await _open(request, graph_id, query)
    row = await rows.row(task.sources.names.find(query.source))

    def answer() -> Response:
        page = reachable_answer(task, row, query.offset, query.limit)
        content: ReachableVertices = {**served(rows), **page}
        return send_whole_or_in_pieces(services_of(request), content)

    return await services_of(request).compute(answer)


@router.post("/pairs", response_model=PairsAnswer)
async def query_pairs(request: Request, graph_id: str, query: PathsQuery, body: PairsRequest) -> Response:
    """Many pairs at once. Options may stand in the query string or in the body."""
    services = services_of(request)
    services.settings.limits.check("max_pairs", len(body.pairs), "pairs")
    given = _given(request, query)
    for option in given.keys() & body.model_fields_set:
        raise InputError(f"`{option}` is in both the query string and the body. Give it once.")
    asked = body.model_copy(update=given)
    task, rows = await _open(request, graph_id, asked)
    most_path_edges = services.settings.max_path_edges if body.paths else None
    answer = partial(pairs_answer, task, rows, body.pairs, most_path_edges, asked.shortest)
    return await services.compute(lambda: send_whole_or_in_pieces(services, answer()))


async def _open(request: Request, graph_id: str, query: GraphQuery) -> tuple[GraphTask, Rows]:
    services = services_of(request)
    upload_id, graph = await services.open(GRAPH, graph_id)
    if query.job_id is not None:
        given = _given(request, query)
        if isinstance(query, PairsRequest):
            given |= query.model_dump(include=query.model_fields_set & _RULES)
        return await _open_job(services, upload_id, graph, query.job_id, given)
    task = await _make_task(services, graph, options_from(query, GraphOptions))
    return task, await Rows.of(services, upload_id, task)


async def _make_task(services: Services, graph: GraphModel, options: GraphOptions) -> GraphTask:
    """Only `fastest` reads the edges as it is made, which must not hold up the event loop."""
    return (
        await services.compute(graph_task, graph, options)
        if options.measure == "fastest"
        else graph_task(graph, options)
    )


async def _open_job(
    services: Services, upload_id: OpenedId, graph: GraphModel, job_id: str, given: dict[str, Any]
) -> tuple[GraphTask, Rows]:
    job = await services.job(job_id)
    if job.upload_id != upload_id:
        raise UnknownIdError(f"The job {shown(job_id)} belongs to another upload.")
    own: dict[str, Any] = job.require_success().options | {"sources": None, "targets": None}
    if own.get("criticality") is not None:
        raise WrongStateError(f"A job with `criticality` keeps no matrix. GET /v1/jobs/{job_id}/criticality.")
    task = await _make_task(services, graph, GraphOptions(**own))
    asked = await _make_task(
        services, graph, GraphOptions(**own | {rule: given[rule] for rule in _RULES if rule in given})
    )
    if asked.resolved.row_options() != task.resolved.row_options():
        raise InputError("With `job_id`, the job's own options hold. Leave the others out.")
    return task, await Rows.of(services, upload_id, task, job_id)


def _given(request: Request, query: GraphQuery) -> dict[str, Any]:
    """The options that the query string names."""
    named = (option for option in PathsQuery.model_fields if option in request.query_params)
    return {option: getattr(query, option) for option in named}
