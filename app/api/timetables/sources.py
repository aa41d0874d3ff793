"""Downloading a timetable's source. Several files come as one zip, which can be uploaded in their place."""

import asyncio
import json
from collections.abc import Iterator
from itertools import chain
from typing import Any
from urllib.parse import quote
from zipfile import ZipFile, ZipInfo

from fastapi.responses import StreamingResponse

from app.http.file_schemas import ANY_BYTES
from app.runtime.services import Services
from solver.matrix.export import Outbox
from solver.timetables.osm.pbf import is_extract
from solver.timetables.readers.extracts import is_named_pbf
from solver.timetables.readers.labels import label_of
from worker.store.entries import Entry
from worker.store.sources import StoredSource

ZIP = "application/zip"


async def download_source(services: Services, entry: Entry) -> StreamingResponse:
    source = entry.require_source()
    (name,), (size,) = source.names, source.sizes
    pieces = source.pieces(services.backend.connections.store, 0)
    first = await asyncio.to_thread(next, pieces, b"")
    is_zip = first.startswith(b"PK\x03\x04")
    name = name or entry.id + (".zip" if is_zip else "")
    headers = _as_attachment(name) | {"Content-Length": str(size)}
    content = services.stream(chain([first], pieces))
    return StreamingResponse(content, headers=headers, media_type=ZIP if is_zip else ANY_BYTES)


def download_changes(services: Services, scenario: Entry) -> StreamingResponse:
    """The body that makes this scenario of its base."""
    body = {name: scenario.stored_record[name] for name in ("name", "changes")}
    content = services.stream(iter([json.dumps(body, indent=2, ensure_ascii=False).encode()]))
    headers = _as_attachment(f"{scenario.id}.json")
    return StreamingResponse(content, headers=headers, media_type=ANY_BYTES)


def _as_attachment(name: str) -> dict[str, str]:
    """The bytes are a user's, so no browser may take them for a page."""
    escaped = quote(name, safe="")
    named = f'filename="{name}"' if escaped == name else f"filename*=UTF-8''{escaped}"
    return {"Content-Disposition": f"attachment; {named}", "X-Content-Type-Options": "nosniff"}


def download_bundle(services: Services, entry: Entry) -> StreamingResponse:
    pieces = _zipped(entry.require_source(), services.backend.connections.store)
    headers = _as_attachment(f"{entry.id}.zip")
    return StreamingResponse(services.stream(pieces), headers=headers, media_type=ZIP)


def _zipped(source: StoredSource, store: Any) -> Iterator[bytes]:
    """Each feed is named by its label, so no path that a client sent gets into the zip."""
    outbox = Outbox()
    with ZipFile(outbox, "w") as archive:
        for file, name in enumerate(source.names):
            pieces = source.pieces(store, file)
            first = next(pieces, b"")
            is_streets = is_extract(first) or is_named_pbf(name)
            member = ZipInfo("streets.osm.pbf" if is_streets else f"{label_of(name) or 'feed'}.zip")
            member.file_size = source.sizes[file]
            with archive.open(member, "w") as content:
                for piece in chain([first], pieces):
                    content.write(piece)
                    yield outbox.take()
    yield outbox.take()
