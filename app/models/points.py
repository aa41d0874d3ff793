"""Requests about points, and the records of uploaded ones."""

from typing import Annotated, ClassVar

from pydantic import Field
from typing_extensions import TypedDict

from app.models.jobs import ReadingQuery
from app.models.shared import Created
from solver.schema import About, Notice


class PointsUploadQuery(ReadingQuery):
    reading_fields: ClassVar[set[str]] = {"columns"}

    columns: str | None = Field(
        None, description="Id, lat and lon, by header name or position: 1,3,2. Two are lat and lon, and one is the id."
    )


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
