"""The OpenAPI description of a live source's body, which the solver reads and not FastAPI."""

from typing import Any

from app.models.files import ANY_BYTES, JSON, UPLOADED_BYTES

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
