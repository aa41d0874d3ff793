"""A route reads its query string itself, and FastAPI does all the rest."""

import pytest
from fastapi import Depends, FastAPI, HTTPException, Request
from fastapi.testclient import TestClient
from pydantic import Field

from app.http.models import Question
from app.http.problems import handle_problems
from app.http.routing import new_router
from tests.support.calls import ok, problem


class Asked(Question):
    source: str = Field(alias="from", description="Where it starts.")
    count: int = Field(1, ge=0)
    via: list[str] = Field([])


async def waiting(request: Request, name: str, query: Asked):
    return [name, query.source, query.count, query.via]


def blocking(request: Request, name: str, query: Asked):
    return [name, query.source, query.count, query.via]


def client_of(endpoint, **including):
    app, router = FastAPI(), new_router("", "test")
    router.get("/{name}")(endpoint)
    app.include_router(router, **including)
    handle_problems(app)
    return TestClient(app)


@pytest.mark.parametrize("endpoint", [waiting, blocking])
def test_a_query_is_read_or_refused(endpoint):
    client = client_of(endpoint)
    assert ok(client.get("/a?from=b&via=c&via=d")) == ["a", "b", 1, ["c", "d"]]
    for query, name in ("", "from"), ("from=b&count=-1", "count"), ("from=b&from=c", "from"), ("from=b&to=c", "to"):
        assert problem(client.get(f"/a?{query}"), 422)["errors"][0]["where"] == f"query parameter {name}"


def test_openapi_lists_the_parameters():
    path, source, count, via = ok(client_of(waiting).get("/openapi.json"))["paths"]["/{name}"]["get"]["parameters"]
    assert [(each["name"], each["required"]) for each in (path, source, via)] == [
        ("name", True),
        ("from", True),
        ("via", False),
    ]
    assert source["description"] == "Where it starts."
    assert count["schema"] == {"type": "integer", "minimum": 0, "default": 1, "title": "Count"}


def test_a_dependency_of_the_app_still_runs():
    def refuse():
        raise HTTPException(403, "Not for you.")

    problem(client_of(waiting, dependencies=[Depends(refuse)]).get("/a?from=b"), 403)
