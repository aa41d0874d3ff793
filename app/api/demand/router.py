"""Uploading, listing and deleting demand."""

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
from worker.kinds import DEMAND


class DemandUploadQuery(ReadingQuery):
    reading_fields: ClassVar[set[str]] = {"columns"}

    columns: str | None = Field(None, description="From, to and travellers, by header name or position: 1,2,4.")


DemandPair = TypedDict(
    "DemandPair",
    {
        "from": Annotated[str, About(example="ALD")],
        "to": Annotated[str, About(example="BIR")],
        "travellers": Annotated[float, About(example=24)],
    },
)


class Demand(TypedDict):
    id: Annotated[str, About(example="6f1ed002ab5595859014ebf0951522d9")]
    name: str | None
    place_count: Annotated[int, About("The ids that have travellers.", 11)]
    pair_count: Annotated[int, About("The pairs that have travellers.", 108)]
    travellers: Annotated[int | float, About("Of all pairs together.", 1863)]
    first_pairs: Annotated[list[DemandPair], About("In the order of their ids, to check the columns by.")]
    warnings: list[Notice]


class ListedDemand(Demand):
    created: Created


class DemandList(TypedDict):
    items: list[ListedDemand]
    total: int


router = new_router(DEMAND.path, "demand")
_JSON = {"type": "object", "additionalProperties": True, "description": "`demand`: objects with from, to, travellers."}
_EXAMPLE = {"demand": [{"from": "ALD", "to": "DUN", "travellers": 160}]}


@router.post("", status_code=201, response_model=Demand, openapi_extra=upload_body(DEMAND, _JSON, _EXAMPLE))
async def upload_demand(request: Request, response: Response, query: DemandUploadQuery) -> Any:
    """Store the travellers between places, for a timetable's job or a comparison to name as `demand`.

    The body is a table with from, to and travellers, or a square table with origins down its side.
    """
    return await store_upload(request, response, DEMAND, query)


@router.get("", response_model=DemandList)
def list_demand(request: Request, query: PageQuery) -> Any:
    """Newest first."""
    return services_of(request).backend.uploads.page(DEMAND, query.offset, query.limit)


@router.get("/{demand_id}", response_model=Demand)
async def get_demand(request: Request, demand_id: str) -> Any:
    """Its size, and how it was read."""
    return await services_of(request).record(DEMAND, demand_id)


@router.delete("/{demand_id}", status_code=204)
async def delete_demand(request: Request, demand_id: str) -> None:
    """The jobs that name it go too, with their results."""
    await services_of(request).delete(DEMAND, demand_id)
