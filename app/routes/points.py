"""Uploading, listing and deleting points."""

from typing import Annotated, Any

from fastapi import Query, Request, Response

from app.http.routing import new_router
from app.models.points import Points, PointsList, PointsUploadQuery
from app.models.shared import PageQuery
from app.routes.receiving import store_upload, upload_body
from app.runtime.services import services_of
from worker.kinds import POINTS

router = new_router("/v1/points", "points")
_JSON = {
    "type": "object",
    "additionalProperties": True,
    "description": "A GeoJSON FeatureCollection, or `points`: objects with lat, lon, and maybe id and numbers.",
}
_EXAMPLE = {"points": [{"id": "home", "lat": 46.907, "lon": 7.022, "jobs": 12}]}


@router.post("", status_code=201, response_model=Points, openapi_extra=upload_body(POINTS, _JSON, _EXAMPLE))
async def upload_points(request: Request, response: Response, query: Annotated[PointsUploadQuery, Query()]) -> Any:
    """Store places for a timetable's job to name as `origins` or `destinations`. The body is a table or GeoJSON."""
    return await store_upload(request, response, POINTS, query)


@router.get("", response_model=PointsList)
def list_points(request: Request, query: Annotated[PageQuery, Query()]) -> Any:
    """Newest first."""
    return services_of(request).backend.uploads.page(POINTS, query.offset, query.limit)


@router.get("/{points_id}", response_model=Points)
async def get_points(request: Request, points_id: str) -> Any:
    return await services_of(request).record(POINTS, points_id)


@router.delete("/{points_id}", status_code=204)
async def delete_points(request: Request, points_id: str) -> None:
    """The jobs that name them go too, with their matrices."""
    await services_of(request).delete(POINTS, points_id)
