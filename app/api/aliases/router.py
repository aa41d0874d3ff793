"""Aliases, so that a frontend's URLs outlive its feeds."""

import asyncio
from typing import Any

from fastapi import Request
from pydantic import Field

from app.http.models import Answer, PageQuery, Question, example
from app.http.routing import new_router
from app.runtime.services import services_of
from solver.runtime.errors import InputError
from worker.kinds import KINDS


class AliasTarget(Question):
    """Give one of the two."""

    model_config = example(timetable_id="3b5d5c3712955042212316173ccf37be")

    timetable_id: str | None = None
    graph_id: str | None = None


class Alias(Answer):
    name: str = Field(examples=["current"])
    timetable_id: str | None = Field(None, examples=["3b5d5c3712955042212316173ccf37be"])
    graph_id: str | None = None


class AliasList(Answer):
    items: list[Alias]
    total: int


router = new_router("/v1/aliases", "aliases")


@router.get("", response_model=AliasList)
def list_aliases(request: Request, query: PageQuery) -> Any:
    """By name."""
    aliases = services_of(request).backend.aliases.all()
    return {"items": aliases[query.offset :][: query.limit], "total": len(aliases)}


@router.put("/{name}", response_model=Alias)
async def put_alias(request: Request, name: str, body: AliasTarget) -> Any:
    """Make or switch an alias, atomically. The name then works wherever the id does."""
    given = body.model_dump(exclude_none=True)
    if len(given) != 1:
        raise InputError("Give either `timetable_id` or `graph_id`.")
    services, (field, reference) = services_of(request), given.popitem()
    kind = KINDS[field.removesuffix("_id")]
    upload_id, _ = await services.open(kind, reference)  # loaded before the traffic arrives
    return await asyncio.to_thread(services.backend.aliases.put, name, kind, upload_id)


@router.get("/{name}", response_model=Alias)
def get_alias(request: Request, name: str) -> Any:
    return services_of(request).backend.aliases.get(name)


@router.delete("/{name}", status_code=204)
def delete_alias(request: Request, name: str) -> None:
    """The upload stays."""
    services_of(request).backend.aliases.delete(name)
