"""Clients that read slowly, not at all, or leave, and requests that a stop cuts off."""

import json
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import psutil
import pytest

from tests.support.calls import problem, random_csv, upload
from tests.support.processes import Cluster, is_ready, wait_for

CUT_OFF = "client read nothing"


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    settings = {"max_downloads": 2, "max_send_pause_seconds": 2}
    with Cluster(tmp_path_factory.mktemp("downloads"), workers=1, **settings) as running:
        yield running


@pytest.fixture(scope="module")
def long_answer(cluster):
    """The path of some 40 MB, far more than the sockets hold."""
    return f"/v1/jobs/{upload(cluster.client, random_csv(1, 1600, 40_000))['job']['id']}/matrix?format=csv"


def ask(client, line, rest="\r\n"):
    connection = socket.socket()
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    connection.settimeout(60)
    connection.connect(("127.0.0.1", client.base_url.port))
    connection.sendall(f"{line} HTTP/1.1\r\nHost: localhost\r\n{rest}".encode())
    return connection


def status_of(connection):
    return int(connection.recv(12).split()[1])


def start_upload(client):
    """Returns once the route is waiting for the body."""
    connection = ask(client, "POST /v1/graphs", "Content-Length: 100\r\nExpect: 100-continue\r\n\r\n")
    assert connection.recv(100).startswith(b"HTTP/1.1 100")
    return connection


def logged_statuses(api):
    lines = [json.loads(line) for line in api.output().splitlines() if line.startswith("{")]
    return [line["status"] for line in lines if line["message"] == "Request"]


def test_a_burst_waits_for_its_places(cluster, long_answer):
    with ThreadPoolExecutor(20) as pool:
        answers = list(pool.map(cluster.client.get, [f"{long_answer}&sources=1"] * 40))
    assert {answer.status_code for answer in answers} == {200}
    assert len({answer.content for answer in answers}) == 1


def test_unread_downloads_are_closed_and_give_back_their_places(cluster, long_answer):
    api, before = psutil.Process(cluster.api.popen.pid), cluster.api.output().count(CUT_OFF)
    with ExitStack() as stack:
        connections = [stack.enter_context(ask(cluster.client, f"GET {long_answer}")) for _ in range(4)]
        served = [connection for connection in connections if status_of(connection) == 200]
        assert len(served) >= 2
        wait_for(lambda: cluster.api.output().count(CUT_OFF) == before + len(served))
        ports = {connection.getsockname()[1] for connection in served}
        wait_for(lambda: not any(held.raddr and held.raddr.port in ports for held in api.net_connections()))
        with pytest.raises(ConnectionResetError):
            while served[0].recv(1 << 20):
                pass
    assert cluster.client.get(f"{long_answer}&sources=1").status_code == 200
    assert "Traceback" not in cluster.api.output()


def test_a_slow_reader_is_not_cut_off(cluster, long_answer):
    before = cluster.api.output().count(CUT_OFF)
    with ask(cluster.client, f"GET {long_answer}") as connection:
        for _ in range(50):
            assert connection.recv(4096)
            time.sleep(0.1)  # the pace of the reader
    assert cluster.api.output().count(CUT_OFF) == before


def test_a_client_that_leaves_is_no_fault(cluster):
    start_upload(cluster.client).close()
    wait_for(lambda: 499 in logged_statuses(cluster.api))
    assert 500 not in logged_statuses(cluster.api) and "Traceback" not in cluster.api.output()


def test_past_the_cap_downloads_are_refused_and_a_stop_is_no_fault(cluster, long_answer):
    api, client = cluster.add_api(max_send_pause_seconds=600, log_level="debug")
    wait_for(lambda: is_ready(client), 380)
    with ExitStack() as stack:
        unread = [stack.enter_context(ask(client, f"GET {long_answer}")) for _ in range(2)]
        assert list(map(status_of, unread)) == [200, 200]
        refusal = client.get("/v1/jobs/unknown/matrix")  # any work would have found it unknown
        assert "APNP_MAX_DOWNLOADS" in problem(refusal, 429)["detail"] and refusal.headers["retry-after"]
        assert client.head(long_answer).status_code == client.get("/v1/jobs").status_code == 200

        uploading = stack.enter_context(start_upload(client))
        api.stop()
        assert status_of(uploading) == 503
    assert 503 in logged_statuses(api) and 500 not in logged_statuses(api)
    assert "Traceback" not in api.output()
