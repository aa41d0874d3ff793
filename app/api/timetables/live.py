"""Sending, listing and deleting a timetable's live sources."""

import asyncio
from datetime import UTC, datetime
from typing import Any

from fastapi import Request
from pydantic import Field

from app.api.common.live_data import state_after_waiting, update_source
from app.http.file_schemas import ANY_BYTES, JSON, UPLOADED_BYTES
from app.http.models import Answer, Question
from app.http.routing import limited_body, new_router
from app.runtime.services import services_of
from solver.runtime.schema import Notice
from worker.kinds import TIMETABLE
from worker.live.state import LiveState, SourceRecord
from worker.live.store import check_source_name

_VERSION = "It changes with each update, deletion, lapse and move of a source. Null while no source is in force."


class LiveUpdateQuery(Question):
    feed: str | None = Field(None, description="In a timetable of several feeds, the label of the one that is meant.")
    max_age: int | None = Field(
        None,
        ge=0,
        le=10**9,
        description="Seconds until the source lapses, or 0 for never. Default: 600, and 0 for plain updates.",
    )


class LiveQuery(Question):
    after: str | None = Field(None, description="The version that the caller knows. Leave it out if that is null.")
    wait: float = Field(0, ge=0, le=60, description="Answer when the version differs, or after this many seconds.")


class LiveSourceView(Answer):
    model_config = Answer.model_config | {"title": "LiveSource"}

    source: str = Field(examples=["trips"])
    feed: str | None
    alias: str | None = Field(description="The alias that it was sent through, and follows.", examples=["current"])
    received: datetime = Field(description="When the last message came that renewed it.")
    max_age: int = Field(description="0 if it never lapses.", examples=[600])
    lapsed: bool
    timestamp: int | None = Field(description="The message's own, in seconds since 1970.", examples=[1904277600])
    applied: int = Field(description="Trip updates that were applied.", examples=[212])
    ignored: int = Field(description="Trip updates that could not be. `warnings` says why.", examples=[3])
    alerts: int = Field(examples=[2])
    warnings: list[Notice]


class LiveUpdate(LiveSourceView):
    model_config = Answer.model_config | {"title": "LiveUpdate"}

    version: str | None = Field(description=_VERSION, examples=["9c1185a5c5e9fc54"])


class LiveSourceList(Answer):
    version: str | None = Field(description=_VERSION, examples=["9c1185a5c5e9fc54"])
    items: list[LiveSourceView]
    total: int


def shown_source(record: SourceRecord, state: LiveState) -> dict[str, Any]:
    """The fields of a `LiveSourceView`."""
    return {
        "source": record.name,
        "feed": record.feed,
        "alias": record.alias,
        "received": datetime.fromtimestamp(record.received, UTC),
        "max_age": record.max_age,
        "lapsed": record.has_lapsed(state.now),
        "timestamp": record.timestamp,
        "applied": record.applied,
        "ignored": record.ignored,
        "alerts": record.alerts,
        "warnings": record.warnings,
    }


# The solver reads the body, and not FastAPI, so it is described here.
_PLAIN_UPDATE = {
    "type": "object",
    "required": ["run"],
    "additionalProperties": False,
    "properties": {
        "run": {"type": "string", "description": "A run's name, as journeys and boards give it."},
        "delay": {"type": "integer", "description": "Seconds."},
        "from": {"type": "string", "description": "The station from whose departure on the delay holds."},
        "cancelled": {"type": "boolean"},
        "skip": {"type": "array", "items": {"type": "string"}, "description": "Stations that the train passes."},
    },
}
_PLAIN_UPDATES = {
    "title": "PlainUpdates",
    "type": "object",
    "required": ["updates"],
    "additionalProperties": False,
    "properties": {"updates": {"type": "array", "items": _PLAIN_UPDATE}},
}
_ANY_OBJECT = {"type": "object", "additionalProperties": True}  # openapi-typescript would allow no field otherwise
_FEED_MESSAGE = {
    "title": "FeedMessage",
    "description": "GTFS-Realtime in its JSON form, with names in snake case or camel case.",
    "type": "object",
    "required": ["header"],
    "properties": {"header": _ANY_OBJECT, "entity": {"type": "array", "items": _ANY_OBJECT}},
}
_EXAMPLE = {
    "header": {"gtfs_realtime_version": "2.0"},
    "entity": [{"id": "1", "trip_update": {"trip": {"trip_id": "R1-east", "start_date": "20300506"}, "delay": 300}}],
}
_BYTES = UPLOADED_BYTES | {"description": "GTFS-Realtime as protobuf, or any body in gzip, however it is labelled."}

LIVE_BODY: dict[str, Any] = {
    "requestBody": {
        "required": True,
        "content": {
            JSON: {"schema": {"anyOf": [_PLAIN_UPDATES, _FEED_MESSAGE]}, "example": _EXAMPLE},
            ANY_BYTES: {"schema": _BYTES},
        },
    }
}

router = new_router("/v1/timetables/{timetable_id}/live", "live data")


@router.put("/{source}", response_model=LiveUpdate, openapi_extra=LIVE_BODY)
async def put_live_source(request: Request, timetable_id: str, source: str, query: LiveUpdateQuery) -> Any:
    """Replace all that this source said before. Every query that starts after the answer sees it."""
    services = services_of(request)
    check_source_name(source)
    with services.parsers.admission():
        body = b"".join([piece async for piece in limited_body(request, "max_live_bytes")])
        record, state = await update_source(services, timetable_id, source, body, query.feed, query.max_age)
    return shown_source(record, state) | {"version": state.version}


@router.get("", response_model=LiveSourceList)
async def list_live_sources(request: Request, timetable_id: str, query: LiveQuery) -> Any:
    """By name. A source that has lapsed is listed until it is replaced or deleted."""
    known = None if query.after in ("", "null") else query.after  # as a client's template would write null
    state = await state_after_waiting(services_of(request), timetable_id, known, query.wait)
    items = [shown_source(record, state) for record in state.records]
    return {"version": state.version, "items": items, "total": len(items)}


@router.delete("/{source}", status_code=204)
async def delete_live_source(request: Request, timetable_id: str, source: str) -> None:
    """Jobs that used the source keep their matrices."""
    services = services_of(request)
    await services.resolve(TIMETABLE, timetable_id)
    await asyncio.to_thread(services.backend.live_store.delete, timetable_id, source)
