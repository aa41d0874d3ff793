"""Uploading, listing and deleting points."""

from typing import Annotated, Any, ClassVar

from fastapi import Request, Response
from pydantic import Field
from typing_extensions import TypedDict

from app.api.common.job_models import ReadingQuery
from app.api.common.receiving import store_upload, upload_body
from app.http.models import Created, PageQuery
from app.http.routing import new_router
from app.runtime.services import services_of
from solver.runtime.schema import About, Notice
from worker.kinds import POINTS


class PointsUploadQuery(ReadingQuery):
    reading_fields: ClassVar[set[str]] = {"columns", "crs", "layer"}

    columns: str | None = Field(
        None, description="Id, lat and lon, by header name or position: 1,3,2. Two are lat and lon, and one is the id."
    )
    crs: str | None = Field(None, description="Such as EPSG:3067. Default: what the file states, or else WGS 84.")
    layer: str | None = Field(None, description="Which one of a GeoPackage, or of several zipped shapefiles.")


class UploadedPoint(TypedDict):
    id: Annotated[str, About(example="ald-1")]
    lat: Annotated[float, About(example=46.905)]
    lon: Annotated[float, About(example=7.02)]
    values: Annotated[dict[str, int | float], About("By numeric column.", {"population": 289, "jobs": 351})]


class Points(TypedDict):
    id: Annotated[str, About(example="6f1ed002ab5595859014ebf0951522d9")]
    name: str | None
    point_count: Annotated[int, About(example=379)]
    columns: Annotated[list[str], About("The numeric ones, which accessibility can sum.", ["population", "jobs"])]
    first_points: Annotated[list[UploadedPoint], About("As they were read, to check the columns by.")]
    warnings: list[Notice]


class ListedPoints(Points):
    created: Created


class PointsList(TypedDict):
    items: list[ListedPoints]
    total: int


router = new_router("/v1/points", "points")
_JSON = {
    "type": "object",
    "additionalProperties": True,
    "description": "A GeoJSON FeatureCollection, or `points`: objects with lat, lon, and maybe id and numbers.",
}
_EXAMPLE = {"points": [{"id": "home", "lat": 46.907, "lon": 7.022, "jobs": 12}]}


@router.post("", status_code=201, response_model=Points, openapi_extra=upload_body(POINTS, _JSON, _EXAMPLE))
async def upload_points(request: Request, response: Response, query: PointsUploadQuery) -> Any:
    """Store places for a timetable's job to name as `origins` or `destinations`.

    The body is a table, GeoJSON, a GeoPackage, GeoParquet or a zipped shapefile.
    """
    return await store_upload(request, response, POINTS, query)


@router.get("", response_model=PointsList)
def list_points(request: Request, query: PageQuery) -> Any:
    """Newest first."""
    return services_of(request).backend.uploads.page(POINTS, query.offset, query.limit)


@router.get("/{points_id}", response_model=Points)
async def get_points(request: Request, points_id: str) -> Any:
    """Their number and columns, and how they were read."""
    return await services_of(request).record(POINTS, points_id)


@router.delete("/{points_id}", status_code=204)
async def delete_points(request: Request, points_id: str) -> None:
    """The jobs that name them go too, with their matrices."""
    await services_of(request).delete(POINTS, points_id)
