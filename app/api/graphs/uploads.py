"""Uploading, listing and deleting graphs, and starting their jobs."""

from typing import Any

import polars as pl
from fastapi import Request, Response

from app.api.common.job_models import JobView, WaitQuery
from app.api.common.receiving import receive_upload, upload_body
from app.api.common.starting import job_for
from app.api.graphs.models import (
    Graph,
    GraphJobOptions,
    GraphList,
    GraphUploadQuery,
    UploadedGraph,
    VertexList,
    VerticesQuery,
)
from app.http.models import PageQuery
from app.http.routing import new_router
from app.runtime.services import services_of
from solver.files.envelopes import GraphEnvelope
from solver.runtime.cancellation import checkpoint
from worker.kinds import GRAPH

router = new_router("/v1/graphs", "graphs")
_EXAMPLE = {"edges": [["A", "B", 1], {"from": "B", "to": "C", "weight": 2}], "directed": True, "vertices": ["D"]}


@router.post(
    "",
    status_code=202,
    response_model=UploadedGraph,
    responses={201: {"model": UploadedGraph, "description": "Stored, with no job"}},
    openapi_extra=upload_body(GRAPH, GraphEnvelope.model_json_schema(), _EXAMPLE),
)
async def upload_graph(request: Request, response: Response, query: GraphUploadQuery) -> Any:
    """Store a graph and start its job. The body is JSON, an edge list, Parquet or .xlsx."""
    return await receive_upload(request, response, GRAPH, query)


@router.get("", response_model=GraphList)
def list_graphs(request: Request, query: PageQuery) -> Any:
    """Newest first."""
    return services_of(request).backend.uploads.page(GRAPH, query.offset, query.limit)


@router.get("/{graph_id}", response_model=Graph)
async def get_graph(request: Request, graph_id: str) -> Any:
    """Its size, and how it was read."""
    return await services_of(request).record(GRAPH, graph_id)


@router.delete("/{graph_id}", status_code=204)
async def delete_graph(request: Request, graph_id: str) -> None:
    """Its jobs and matrices go too. One that an alias names gets 409."""
    await services_of(request).delete(GRAPH, graph_id)


@router.get("/{graph_id}/vertices")
async def list_vertices(request: Request, graph_id: str, query: VerticesQuery) -> VertexList:
    """In the order of the matrix. With `q`, those that begin with it come first."""
    services = services_of(request)
    _, graph = await services.open(GRAPH, graph_id)
    names = await services.compute(_containing, graph.names.texts, query.q.strip()) if query.q else graph.names.texts
    return {"items": names.slice(query.offset, query.limit).to_list(), "total": len(names)}


def _containing(names: pl.Series, text: str) -> pl.Series:
    checkpoint(len(names))
    place = names.str.to_lowercase().str.find(text.lower(), literal=True)
    return pl.concat([names.filter(place == 0), names.filter(place > 0)])


@router.post("/{graph_id}/jobs", status_code=202)
async def start_graph_job(
    request: Request, response: Response, graph_id: str, query: WaitQuery, body: GraphJobOptions
) -> JobView:
    """The same options give the same job while it is under way or its matrix is cached."""
    return await job_for(services_of(request), response, GRAPH, graph_id, body.model_dump(), query.wait)
