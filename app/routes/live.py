"""Sending, listing and deleting a timetable's live sources."""

import asyncio
from typing import Annotated, Any

from fastapi import Query, Request

from app.answers.live_data import state_after_waiting, update_source
from app.http.routing import limited_body, new_router
from app.models.live import LiveQuery, LiveSourceList, LiveUpdate, LiveUpdateQuery, shown_source
from app.models.live_bodies import LIVE_BODY
from app.runtime.services import services_of
from worker.kinds import TIMETABLE
from worker.live.store import check_source_name

router = new_router("/v1/timetables/{timetable_id}/live", "live data")


@router.put("/{source}", response_model=LiveUpdate, openapi_extra=LIVE_BODY)
async def put_live_source(
    request: Request, timetable_id: str, source: str, query: Annotated[LiveUpdateQuery, Query()]
) -> Any:
    """Replace all that this source said before. Every query that starts after the answer sees it."""
    services = services_of(request)
    check_source_name(source)
    with services.parsers.admission():
        body = b"".join([piece async for piece in limited_body(request, "max_live_bytes")])
        record, state = await update_source(services, timetable_id, source, body, query.feed, query.max_age)
    return shown_source(record, state) | {"version": state.version}


@router.get("", response_model=LiveSourceList)
async def list_live_sources(request: Request, timetable_id: str, query: Annotated[LiveQuery, Query()]) -> Any:
    """By name. A source that has lapsed is listed until it is replaced or deleted."""
    known = None if query.after in ("", "null") else query.after  # as a client's template would write null
    state = await state_after_waiting(services_of(request), timetable_id, known, query.wait)
    items = [shown_source(record, state) for record in state.records]
    return {"version": state.version, "items": items, "total": len(items)}


@router.delete("/{source}", status_code=204)
async def delete_live_source(request: Request, timetable_id: str, source: str) -> None:
    """Jobs that used the source keep their matrices."""
    services = services_of(request)
    reading = await services.resolve(TIMETABLE, timetable_id)
    await asyncio.to_thread(services.backend.live_store.delete, reading.upload_id, source)
