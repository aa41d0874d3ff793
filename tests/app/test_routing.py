"""A route's fast path never leaves out anything that FastAPI would do."""

from typing import Annotated, Any

import pytest
from fastapi import (
    APIRouter,
    BackgroundTasks,
    Cookie,
    Depends,
    FastAPI,
    Header,
    HTTPException,
    Path,
    Query,
    Request,
    Response,
    Security,
)
from fastapi.testclient import TestClient
from pydantic import BaseModel
from typing_extensions import TypedDict

from app.http.problems import handle_problems
from app.http.routing import StrictRoute
from app.main import create_app
from tests.support.calls import ok, problem
from worker.runtime.settings import Settings


class Question(BaseModel):
    count: int = 1


class Echo(TypedDict):
    value: Any


Asked = Annotated[Question, Query()]


def refuse():
    raise HTTPException(403, "Not for you.")


async def plain(request: Request, name: str, query: Asked):
    return {"value": [name, query.count]}


def client_of(endpoint, **options):
    """`options` holds keyword arguments for each level: route, router, include, outer and app."""
    router = APIRouter(route_class=StrictRoute, **options.get("router", {}))
    router.get("/{name}", response_model=Echo, **options.get("route", {}))(endpoint)
    outer = APIRouter(**options.get("outer", {}))
    outer.include_router(router, **options.get("include", {}))
    app = FastAPI(**options.get("app", {}))
    app.include_router(outer)
    handle_problems(app)
    return TestClient(app)


@pytest.fixture
def fast_routes(monkeypatch):
    """The names of the routes that took the fast path. They answer 204, and their endpoints do not run."""
    names = []

    async def record(route, *_):
        names.append(route.name)
        return Response(status_code=204)

    monkeypatch.setattr(StrictRoute, "_handle_directly", record)
    return names


def test_a_typed_dict_is_sent_and_a_bad_query_refused():
    client = client_of(plain)
    assert ok(client.get("/a?count=3")) == {"value": ["a", 3]}
    assert problem(client.get("/a?count=x"), 422)["errors"][0]["where"] == "query parameter count"


def test_the_cached_queries_take_the_fast_path(fast_routes):
    client_of(plain).get("/a")
    client = TestClient(create_app(Settings()), base_url="http://127.0.0.1")
    for path in "graphs/g/opt", "graphs/g/path", "timetables/t/earliest-arrival", "timetables/t/journeys":
        client.get(f"/v1/{path}")
    assert fast_routes == ["plain", "get_opt", "get_path", "get_earliest_arrival", "find_journeys"]


@pytest.mark.parametrize("level", ["route", "router", "include", "outer", "app"])
@pytest.mark.parametrize("kind", [Depends, Security])
def test_a_dependency_runs_at_each_level(level, kind):
    client = client_of(plain, **{level: {"dependencies": [kind(refuse)]}})
    assert problem(client.get("/a"), 403)["detail"] == "Not for you."


def test_a_dependency_of_the_endpoint_runs():
    async def guarded(request: Request, name: str, query: Asked, _: Annotated[None, Depends(refuse)] = None):
        return {"value": name}

    assert problem(client_of(guarded).get("/a"), 403)["type"] == "/problems/forbidden"


def test_a_router_may_be_guarded_in_one_place_and_open_in_another():
    router, app = APIRouter(route_class=StrictRoute), FastAPI()
    router.get("/{name}", response_model=Echo)(plain)
    app.include_router(router, prefix="/open/{unused}")
    app.include_router(router, prefix="/closed", dependencies=[Depends(refuse)])
    client = TestClient(app)
    assert [client.get(path).status_code for path in ("/open/x/a", "/closed/a", "/open/x/a")] == [200, 403, 200]


async def with_header(request: Request, name: str, query: Asked, colour: Annotated[str, Header()] = "none"):
    return {"value": colour}


async def with_cookie(request: Request, name: str, query: Asked, colour: Annotated[str, Cookie()] = "none"):
    return {"value": colour}


async def with_number(request: Request, name: int, query: Asked):
    return {"value": name}


async def with_renamed_segment(request: Request, other: Annotated[str, Path(alias="name")], query: Asked):
    return {"value": other}


async def with_renamed_request(incoming: Request, name: str, query: Asked):
    return {"value": incoming.method}


async def without_request(name: str, query: Asked):
    return {"value": name}


@pytest.mark.parametrize(
    ("endpoint", "value"),
    [
        (with_header, "red"),
        (with_cookie, "blue"),
        (with_number, 7),
        (with_renamed_segment, "7"),
        (with_renamed_request, "GET"),
        (without_request, "7"),
    ],
)
def test_other_kinds_of_parameter_are_filled(endpoint, value):
    assert ok(client_of(endpoint).get("/7", headers={"colour": "red", "cookie": "colour=blue"})) == {"value": value}


def test_the_rules_of_a_path_segment_hold():
    async def short(request: Request, name: Annotated[str, Path(max_length=2)], query: Asked):
        return {"value": name}

    assert problem(client_of(short).get("/long"), 422)["errors"][0]["where"] == "name"


def test_the_response_and_background_tasks_are_given():
    done = []

    async def with_response(request: Request, name: str, query: Asked, response: Response):
        response.headers["colour"] = "green"
        return {"value": name}

    async def with_tasks(request: Request, name: str, query: Asked, tasks: BackgroundTasks):
        tasks.add_task(done.append, name)
        return {"value": name}

    assert client_of(with_response).get("/a").headers["colour"] == "green"
    ok(client_of(with_tasks).get("/a"))
    assert done == ["a"]


def test_what_a_route_says_of_its_answer_holds():
    assert client_of(plain, route={"status_code": 202}).get("/a").status_code == 202
    assert ok(client_of(plain, route={"response_model_exclude": {"value"}}).get("/a")) == {}
