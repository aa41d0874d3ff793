"""Methods and encodings, as HTTP defines them."""

import gzip
import json
import zlib

import httpx
import pytest
from fastapi.responses import StreamingResponse
from fastapi.testclient import TestClient
from starlette.requests import ClientDisconnect

from app.http.routing import new_router
from app.main import create_app
from tests.support.calls import ok, problem, upload
from tests.support.data import EXAMPLE_FEED
from worker.runtime.settings import Settings

GZIP = {"Content-Encoding": "gzip"}
PAIRS = json.dumps({"pairs": [["a", "c"]]}).encode()


@pytest.fixture(scope="module")
def graph(service):
    return upload(service.client, "a,b,1\nb,c,2\nc,heads,3\n")


@pytest.mark.parametrize("accepted", ["gzip", "identity"])
def test_head_has_the_headers_of_get(client, graph, accepted):
    feed = upload(client, EXAMPLE_FEED.read_bytes(), "timetables")
    paths = ["/", "/docs", "/openapi.json", "/static/main.js", "/health", "/v1/graphs/unknown", "/nowhere"]
    paths += [f"/v1/graphs/{graph['id']}/opt?from=a&to=c", f"/v1/timetables/{feed['id']}/source"]
    paths += [f"/v1/jobs/{graph['job']['id']}/matrix?format={name}" for name in ("csv", "npz", "wrong")]
    for path in paths:
        head, get = (client.request(method, path, headers={"Accept-Encoding": accepted}) for method in ("HEAD", "GET"))
        assert (head.status_code, head.content) == (get.status_code, b""), path
        for name in "content-type", "content-length", "content-encoding", "content-disposition":
            assert head.headers.get(name) == get.headers.get(name), (path, name)


def test_allow_lists_each_method_that_openapi_does(client):
    paths = ok(client.get("/openapi.json"))["paths"] | {"/": ["get"], "/static/main.js": ["get"]}
    for path, operations in paths.items():
        assert "head" not in operations
        expected = {name.upper() for name in operations} | ({"HEAD"} if "get" in operations else set())
        refusal = client.request("TRACE", path)
        problem(refusal, 405)
        assert set(refusal.headers["allow"].split(", ")) == expected, path


@pytest.mark.parametrize(
    ("accepted", "coding"), [("gzip", "gzip"), ("br, gzip;q=0.1", "gzip"), ("identity", None), ("", None)]
)
def test_a_long_answer_comes_in_gzip_where_that_is_accepted(client, accepted, coding):
    answer = client.get("/openapi.json", headers={"Accept-Encoding": accepted})
    assert answer.headers.get("content-encoding") == coding
    assert "Accept-Encoding" in answer.headers["vary"] and "paths" in ok(answer)


def test_json_in_gzip_is_read(client, graph):
    route = f"/v1/graphs/{graph['id']}/pairs"
    expected = ok(client.post(route, content=PAIRS))
    two_members = gzip.compress(PAIRS[:5]) + gzip.compress(PAIRS[5:] + b" " * 3_000_000)
    for body in gzip.compress(PAIRS), two_members:
        assert ok(client.post(route, content=body, headers=GZIP)) == expected
    assert ok(client.post(route, content=PAIRS, headers={"Content-Encoding": "UTF-8"})) == expected


def test_a_packed_body_that_cannot_be_read_is_refused(client, graph):
    def refusal(body, headers, status):
        return problem(client.post(f"/v1/graphs/{graph['id']}/pairs", content=body, headers=headers), status)["detail"]

    assert "cut short" in refusal(gzip.compress(PAIRS)[:-4], GZIP, 422)
    assert "not the gzip" in refusal(PAIRS, GZIP, 422)
    assert "APNP_MAX_REQUEST_BYTES" in refusal(gzip.compress(b" " * 10**7) * 200, GZIP, 413)
    assert "deflate" in refusal(zlib.compress(PAIRS), {"Content-Encoding": "deflate"}, 415)


def test_uploads_may_come_in_gzip(client):
    edges = json.dumps({"edges": [["a", "b", 1], ["b", "packed", 2]]}).encode()
    form = httpx.Request("POST", "/", files={"file": ("edges.json", edges)})
    for label, body in ("application/json", edges), (form.headers["content-type"], form.read()):
        answer = client.post("/v1/graphs?wait=60", content=gzip.compress(body), headers=GZIP | {"Content-Type": label})
        assert ok(answer, 202)["job"]["result"]["reachable_pairs"] == 3
    problem(client.post("/v1/graphs", content=zlib.compress(edges), headers={"Content-Encoding": "deflate"}), 415)


def client_with(endpoint):
    app, router = create_app(Settings(max_downloads=1)), new_router("", "test")
    router.get("/added")(endpoint)
    app.include_router(router)
    return TestClient(app, base_url="http://127.0.0.1")


def test_head_makes_no_piece_of_a_stream():
    made = []

    async def pieces():
        made.append("piece")
        yield b"piece"

    async def stream():
        return StreamingResponse(pieces())

    client = client_with(stream)
    assert (client.head("/added").status_code, made) == (200, [])
    assert (client.get("/added").content, made) == (b"piece", ["piece"])


def test_a_stream_may_find_that_its_client_has_left():
    async def pieces():
        raise ClientDisconnect
        yield

    async def stream() -> StreamingResponse:
        return StreamingResponse(pieces())

    client = client_with(stream)
    assert [client.get("/added").status_code for _ in range(2)] == [499, 499]  # the one place came back
