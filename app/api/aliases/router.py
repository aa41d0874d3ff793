"""Aliases, so that a frontend's URLs outlive its feeds."""

from typing import Any

from fastapi import Request
from pydantic import Field

from app.api.aliases.switching import switch_alias
from app.http.models import Answer, PageQuery, Question, example
from app.http.routing import new_router
from app.runtime.services import services_of
from solver.runtime.errors import InputError
from solver.runtime.schema import Notice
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


class SwitchedAlias(Alias):
    warnings: list[Notice] = Field(description="Of live data that the alias's answers had, and now lack.")


class AliasList(Answer):
    items: list[Alias]
    total: int


router = new_router("/v1/aliases", "aliases")


@router.get("", response_model=AliasList)
def list_aliases(request: Request, query: PageQuery) -> Any:
    """By name."""
    aliases = services_of(request).backend.aliases.all()
    return {"items": aliases[query.offset :][: query.limit], "total": len(aliases)}


@router.put("/{name}", response_model=SwitchedAlias)
async def put_alias(request: Request, name: str, body: AliasTarget) -> Any:
    """Make or switch an alias, atomically. The name then works wherever the id does. Its live sources move too."""
    given = body.model_dump(exclude_none=True)
    if len(given) != 1:
        raise InputError("Give either `timetable_id` or `graph_id`.")
    field, reference = given.popitem()
    return await switch_alias(services_of(request), name, KINDS[field.removesuffix("_id")], reference)


@router.get("/{name}", response_model=Alias)
def get_alias(request: Request, name: str) -> Any:
    """The upload that it names."""
    return services_of(request).backend.aliases.get(name)


@router.delete("/{name}", status_code=204)
def delete_alias(request: Request, name: str) -> None:
    """The upload stays."""
    services_of(request).backend.aliases.delete(name)
