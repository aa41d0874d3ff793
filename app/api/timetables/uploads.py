"""Uploading, listing and deleting timetables, making scenarios of them, and starting their jobs."""

import asyncio
from typing import Any

from fastapi import Request, Response
from fastapi.responses import StreamingResponse
from pydantic import Field

from app.api.common.job_models import JobView, WaitQuery
from app.api.common.plan_only import plan_warnings
from app.api.common.receiving import receive_upload, upload_body
from app.api.common.starting import job_for
from app.api.timetables.models import TimetableJobOptions, TimetableUploadQuery
from app.api.timetables.sources import ZIP, download_bundle, download_changes, download_source
from app.http.file_schemas import download
from app.http.models import Answer, Created, PageQuery, Question, example
from app.http.routing import new_router
from app.runtime.services import Services, services_of
from solver.files.envelopes import ConnectionsEnvelope
from solver.runtime.schema import Notice, Time
from solver.timetables.model.feeds import FeedFacts
from solver.timetables.osm.reading import StreetFacts
from solver.timetables.scenarios.scenario import Changes
from worker.kinds import TIMETABLE
from worker.runtime.readings import Reading
from worker.store.scenarios import LONGEST_NAME


class Timetable(Answer):
    id: str = Field(examples=["3b5d5c3712955042212316173ccf37be"])
    name: str | None
    station_count: int = Field(examples=[64])
    trip_count: int = Field(examples=[185])
    timezone: str | None = Field(
        description="Null for a connection list, as the dates are.", examples=["Europe/Zurich"]
    )
    first_date: str | None = Field(examples=["2020-01-01"])
    last_date: str | None = Field(examples=["2079-12-31"])
    feeds: list[FeedFacts] = Field(description="In the order of their labels. Empty for a connection list.")
    streets: StreetFacts | None = Field(description="Null if it was given no extract of OpenStreetMap.")
    default_depart_at: Time
    default_max_duration: int | None = Field(examples=[86400])
    reader_version: int = Field(description="Of the reader that made its tables from its file.", examples=[3])
    base_id: str | None = Field(description="Of the timetable that a scenario changes. Else null.", examples=[None])
    changes: list[dict[str, Any]] | None = Field(description="A scenario's, as they were sent.", examples=[None])
    trips_touched: list[int] | None = Field(description="For each of the changes.", examples=[None])
    warnings: list[Notice]


class UploadedTimetable(Timetable):
    job: JobView | None


class ListedTimetable(Timetable):
    created: Created


class TimetableList(Answer):
    items: list[ListedTimetable]
    total: int


_NAME_HELP = "A label for lists. It gets a number if another scenario of the base has it."


class NewScenario(Question):
    model_config = example(name="No moor line", changes=[{"type": "remove", "routes": ["R2"]}])

    name: str | None = Field(None, max_length=LONGEST_NAME, description=_NAME_HELP)
    changes: Changes


class NewName(Question):
    model_config = example(name="No moor line")

    name: str = Field(min_length=1, max_length=LONGEST_NAME, description=_NAME_HELP)


async def save_scenario(services: Services, reference: str, body: NewScenario) -> dict[str, Any]:
    """The scenario's record. If the base is read anew or deleted meanwhile, it is looked up again."""
    save = services.backend.uploads.scenarios.save

    async def save_on(base: Reading) -> dict[str, Any]:
        model = await services.model_of(TIMETABLE, base)
        return (await services.compute(save, base, model, body.name, body.changes)).record

    return await services.follow(TIMETABLE, reference, save_on)


async def _as_shown(services: Services, record: dict[str, Any]) -> dict[str, Any]:
    if record["base_id"] is None:
        return record
    return record | {"warnings": record["warnings"] + await plan_warnings(services, record["id"])}


router = new_router("/v1/timetables", "timetables")
_EXAMPLE = {"connections": [{"from": "A", "to": "B", "departure": "08:00", "arrival": "08:56", "trip": "IC 1"}]}


@router.post(
    "",
    status_code=202,
    response_model=UploadedTimetable,
    responses={201: {"model": UploadedTimetable, "description": "Stored, with no job"}},
    openapi_extra=upload_body(TIMETABLE, ConnectionsEnvelope.model_json_schema(), _EXAMPLE),
)
async def upload_timetable(request: Request, response: Response, query: TimetableUploadQuery) -> Any:
    """Store GTFS feeds, with or without streets, or a connection list, and start the job for its station matrix."""
    return await receive_upload(request, response, TIMETABLE, query)


@router.get("", response_model=TimetableList)
def list_timetables(request: Request, query: PageQuery) -> Any:
    """Newest first."""
    return services_of(request).backend.uploads.page(TIMETABLE, query.offset, query.limit)


@router.get("/{timetable_id}", response_model=Timetable)
async def get_timetable(request: Request, timetable_id: str) -> Any:
    """Its size, dates, feeds and defaults, and how it was read."""
    services = services_of(request)
    return await _as_shown(services, await services.record(TIMETABLE, timetable_id))


@router.get("/{timetable_id}/source", response_class=StreamingResponse, responses=download(ZIP))
async def get_timetable_source(request: Request, timetable_id: str) -> StreamingResponse:
    """The file as it was uploaded, or a zip of several. A timetable that was stored without it gets 409.

    An extract of OpenStreetMap may come back trimmed to its streets.
    A scenario's source is the JSON of its name and changes.
    """
    services = services_of(request)
    entry = await services.entry(TIMETABLE, timetable_id)
    if entry.base_id is not None:
        return download_changes(services, entry)
    if len(entry.require_source().names) > 1:
        return download_bundle(services, entry)
    return await download_source(services, entry)


@router.patch("/{timetable_id}", response_model=Timetable)
async def rename_scenario(request: Request, timetable_id: str, body: NewName) -> Any:
    """Its id and its jobs stay. A timetable that is no scenario gets 409."""
    services = services_of(request)
    record = await services.record(TIMETABLE, timetable_id)
    entry = await asyncio.to_thread(services.backend.uploads.scenarios.rename, record["id"], body.name)
    return await _as_shown(services, entry.record)


@router.delete("/{timetable_id}", status_code=204)
async def delete_timetable(request: Request, timetable_id: str) -> None:
    """Its source, jobs and matrices go too. One that an alias names, or that is a scenario's base, gets 409."""
    await services_of(request).delete(TIMETABLE, timetable_id)


@router.post("/{timetable_id}/scenarios", status_code=201, response_model=Timetable)
async def create_scenario(request: Request, response: Response, timetable_id: str, body: NewScenario) -> Any:
    """A new timetable: this one with some changes. The same changes give the same id."""
    record = await save_scenario(services_of(request), timetable_id, body)
    response.headers["Location"] = f"/v1/timetables/{record['id']}"
    return await _as_shown(services_of(request), record)


@router.post("/{timetable_id}/jobs", status_code=202)
async def start_timetable_job(
    request: Request,
    response: Response,
    timetable_id: str,
    query: WaitQuery,
    body: TimetableJobOptions,
) -> JobView:
    """Travel times between stations, from one moment or as a percentile over a window."""
    return await job_for(services_of(request), response, TIMETABLE, timetable_id, body.model_dump(), query.wait)
