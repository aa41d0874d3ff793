"""An upload's way in, the same for every kind."""

import asyncio
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from fastapi import Request, Response

from app.api.common.job_models import ReadingQuery, UploadQuery
from app.api.common.starting import job_for, start_job
from app.http.file_schemas import ANY_BYTES, JSON, UPLOADED_BYTES
from app.http.routing import limited_body
from app.intake.ingest import Ingested, Order
from app.runtime.services import services_of
from worker.kinds import Kind
from worker.runtime.errors import DiskFullError
from worker.runtime.readings import ReplacedReadingError
from worker.store.disk import Disk

_WRITE_BYTES = 2 << 20


async def receive_upload(request: Request, response: Response, kind: Kind[Any], query: UploadQuery) -> dict[str, Any]:
    services = services_of(request)
    ingested = await _ingest(request, kind, query, query.options(), query.solve)
    if ingested.plan is None:
        return _created(response, kind, ingested) | {"job": None}
    if not query.options().get("live"):  # the parser plans without live data
        with suppress(ReplacedReadingError):  # another version has read it anew meanwhile
            return ingested.record | {"job": await start_job(services, response, ingested.plan, query.wait)}
    job = await job_for(services, response, kind, ingested.record["id"], query.options(), query.wait)
    return ingested.record | {"job": job}


async def store_upload(request: Request, response: Response, kind: Kind[Any], query: ReadingQuery) -> dict[str, Any]:
    """For a kind that has no jobs."""
    return _created(response, kind, await _ingest(request, kind, query, options={}, solve=False))


async def _ingest(
    request: Request, kind: Kind[Any], query: ReadingQuery, options: dict[str, Any], solve: bool
) -> Ingested:
    services, reading = services_of(request), query.reading()
    parsers = services.parsers
    included = sorted({(await services.resolve(kind, each)).upload_id for each in reading.pop("include", ())})
    with parsers.admission(), tempfile.NamedTemporaryFile(prefix="apnp-upload-", buffering=0) as spool:
        await _spool(request, spool)
        label = request.headers.get("content-type", "")
        return await parsers.parse(
            Order(kind.name, Path(spool.name), label, query.name, reading, options, solve, included)
        )


def _created(response: Response, kind: Kind[Any], ingested: Ingested) -> dict[str, Any]:
    response.status_code = 201
    response.headers["Location"] = f"{kind.path}/{ingested.record['id']}"
    return ingested.record


async def _spool(request: Request, file: IO[bytes]) -> None:
    """Pieces are gathered, since a trip to a thread for each costs more than writing it."""

    def write() -> None:
        disk.require_room_for_file(Path(file.name), len(gathered))
        try:
            written = file.write(gathered)
        except OSError as error:
            raise DiskFullError from error
        if written < len(gathered):
            raise DiskFullError
        gathered.clear()

    disk = Disk(services_of(request).backend.connections)
    gathered = bytearray()
    async for piece in limited_body(request, "max_upload_bytes"):
        gathered += piece
        if len(gathered) >= _WRITE_BYTES:
            await asyncio.to_thread(write)
    await asyncio.to_thread(write)


def upload_body(kind: Kind[Any], json_schema: dict[str, Any], example: dict[str, Any]) -> dict[str, Any]:
    """The OpenAPI description of a body that the route reads itself."""
    parts = "A part for each feed, labelled by its file's name, and maybe one for the streets, as an .osm.pbf."
    several = {"type": "array", "items": UPLOADED_BYTES, "description": parts}
    file = {"anyOf": [UPLOADED_BYTES, several]} if kind.takes_several_files else UPLOADED_BYTES
    form = {"type": "object", "properties": {"file": file}, "required": ["file"]}
    content = {
        JSON: {"schema": json_schema, "example": example},
        ANY_BYTES: {"schema": UPLOADED_BYTES},
        "multipart/form-data": {"schema": form},
    }
    return {"requestBody": {"required": True, "content": content}}
