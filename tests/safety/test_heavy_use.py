"""Long answers and costly requests, on real processes."""

import json
import socket

import httpx
import psutil
import pytest

from tests.support.calls import ok, problem, random_csv, upload
from tests.support.data import EXAMPLE_FEED
from tests.support.processes import Serve, wait_for

LENGTH = 12_000


@pytest.fixture(scope="module")
def limited(tmp_path_factory):
    limits = {"costly_threads": 1, "max_waiting_requests": 2, "max_path_edges": 1_300_000}
    with Serve(tmp_path_factory.mktemp("heavy"), "--workers", "1", **limits) as service:
        (service.api,) = (child for child in service.family() if "api" in child.cmdline())
        yield service


@pytest.fixture(scope="module")
def chain(limited):
    rows = "".join(f"{vertex},{vertex + 1},{vertex}\n" for vertex in range(LENGTH))
    return "/v1/graphs/" + upload(limited.client, rows, solve=False)["id"]


def path_along_the_chain(start, end):
    edges = [{"index": at, "from": str(at), "to": str(at + 1), "weight": at} for at in range(start, end)]
    vertices = list(map(str, range(start, end + 1)))
    return {"from": str(start), "to": str(end), "reachable": True, "opt": end - 1, "vertices": vertices, "edges": edges}


def test_long_answers_come_in_pieces_and_are_whole(limited, chain):
    path = limited.client.get(f"{chain}/path", params={"from": 0, "to": LENGTH})
    reachable = limited.client.get(f"{chain}/reachable?from=0")
    spans = [(3, 9), (0, LENGTH), (5, 6), (1, 4000), (2, 4000), (7, 8)]
    pairs = limited.client.post(f"{chain}/pairs", json={"pairs": [*spans, (9, 3)], "paths": True})
    values = limited.client.post(f"{chain}/pairs", json={"pairs": [(0, end) for end in range(LENGTH, 0, -1)]})
    assert not any("content-length" in response.headers for response in (path, reachable, pairs, values))
    assert path_along_the_chain(0, LENGTH).items() <= ok(path).items()
    assert ok(reachable)["items"] == [{"to": str(at + 1), "opt": at} for at in range(LENGTH)]
    no_path = {"from": "9", "to": "3", "reachable": False, "opt": None, "vertices": [], "edges": []}
    assert ok(pairs)["items"] == [*(path_along_the_chain(*span) for span in spans), no_path]
    assert [item["opt"] for item in ok(values)["items"]] == list(range(LENGTH - 1, -1, -1))


def test_a_million_edges_take_little_memory_and_more_are_refused(limited, chain):
    before = most = limited.api.memory_info().rss
    edges = 0
    with limited.client.stream("POST", f"{chain}/pairs", json={"pairs": [[0, 1000]] * 1000, "paths": True}) as response:
        for piece in response.iter_bytes():
            edges += piece.count(b"x")  # of "index", and once of "max_wait"
            most = max(most, limited.api.memory_info().rss)
    assert edges == 1_000_000 + 1 and most - before < 100 << 20
    refused = limited.client.post(f"{chain}/pairs", json={"pairs": [[0, 2000]] * 1000, "paths": True})
    assert "APNP_MAX_PATH_EDGES" in problem(refused, 413)["detail"]


def test_costly_requests_are_limited_hold_up_no_cheap_one_and_stop_when_their_clients_leave(limited):
    client, count = limited.client, 100_000
    graph = upload(client, random_csv(1, count, 1_500_000, acyclic=True), solve=False)["id"]
    rail = upload(client, EXAMPLE_FEED.read_bytes(), "timetables", solve=False)["id"]
    names = ok(client.get(f"/v1/graphs/{graph}/vertices?limit={count}"))["items"]
    body = json.dumps({"pairs": [[name, names[-1]] for name in names]}).encode()
    head = f"POST /v1/graphs/{graph}/pairs HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(body)}\r\n\r\n"

    def one_more(**request):
        pairs = [[name, name] for name in names[:9]]
        return client.post(f"/v1/graphs/{graph}/pairs", json={"pairs": pairs}, **request)

    connections = []

    def is_full():
        """One of the long requests may be refused in place of `one_more`, so each try sends another."""
        connections.append(socket.create_connection(("127.0.0.1", client.base_url.port)))
        connections[-1].sendall(head.encode() + body)
        try:
            return "Retry-After" in (response := one_more(timeout=2)).headers and response.status_code == 429
        except httpx.TimeoutException:  # it got a place in the queue, where it would wait for a whole long request
            return False

    wait_for(is_full)
    assert ok(client.get(f"/v1/timetables/{rail}/stations?q=junct"))["total"] == 1
    assert ok(client.get(f"/v1/timetables/{rail}/journeys?from=ALD&to=JUN"))["journeys"]
    wait_for(is_full)
    for connection in connections:
        connection.close()
    wait_for(lambda: one_more().status_code == 200, seconds=10)
    wait_for(lambda: psutil.Process(limited.api.pid).cpu_percent(0.3) < 20, seconds=10)
