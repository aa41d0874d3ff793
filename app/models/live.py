"""Live sources, as sent and as shown."""

from datetime import UTC, datetime
from typing import Any

from pydantic import Field

from app.models.shared import Answer, Question
from solver.schema import Notice
from worker.live.state import LiveState, SourceRecord

_VERSION = "It changes with each update, deletion and lapse. Null while no source is in force."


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
    received: datetime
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
        "received": datetime.fromtimestamp(record.received, UTC),
        "max_age": record.max_age,
        "lapsed": record.has_lapsed(state.now),
        "timestamp": record.timestamp,
        "applied": record.applied,
        "ignored": record.ignored,
        "alerts": record.alerts,
        "warnings": record.warnings,
    }
