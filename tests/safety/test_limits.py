"""Input past each limit, on a service whose time and memory are watched."""

import gzip
import socket
from contextlib import ExitStack
from threading import Event, Thread

import psutil
import pytest

from tests.support.calls import ok, problem, random_csv, upload
from tests.support.feeds import feed, tables, zipped
from tests.support.processes import Serve, wait_for
from worker.runtime.settings import Settings

LIMITS = {
    "max_upload_bytes": 4 << 20,
    "max_unpacked_bytes": 32 << 20,
    "max_request_bytes": 10_000,
    "max_edges": 300_000,
    "max_vertices": 3000,
    "max_pairs": 10,
    "max_walks": 10_000,
    "max_matrix_cells": 5_000_000,
    "max_queued_jobs": 1,
    "max_concurrent_uploads": 2,
    "max_body_pause_seconds": 2,
}
MEMORY_CAP, TIME_CAP = 900 << 20, 30  # a process, and a request


@pytest.fixture(scope="module")
def limited(tmp_path_factory):
    """A process that passes the cap is killed, which fails its request."""

    def watch():
        while not done.wait(0.02):
            try:
                for process in service.family():
                    if process.memory_info().rss > MEMORY_CAP:
                        killed.append(process.cmdline())
                        process.kill()
            except psutil.NoSuchProcess:
                pass

    done, killed = Event(), []
    with Serve(tmp_path_factory.mktemp("limited"), "--workers", "1", **LIMITS) as service:
        service.client.timeout = TIME_CAP
        Thread(target=watch).start()
        yield service
        done.set()
    assert killed == []


def every_second_for_days():
    calls = ", ".join(f"S{number} {number // 60}:{number % 60:02}" for number in range(200))
    headway = {"trip_id": "t", "start_time": "0:00:00", "end_time": "900:00:00", "headway_secs": 1}
    return feed(f"t: {calls}", frequencies=[headway])


def crowded():
    return feed("t: S0 8:00, S1 9:00", near={f"S{number}": ("S0", number / 10) for number in range(1, 400)})


UPLOADS = {
    "declared length": ("graphs", lambda: b"a,b,1\n" * 10**6, "UPLOAD_BYTES"),
    "no length": ("graphs", lambda: (b"a,b,1\n" * 10**4 for _ in range(100)), "UPLOAD_BYTES"),
    "gzip of 2 GB": ("graphs", lambda: gzip.compress(b"0" * 10**7) * 200, "UNPACKED_BYTES"),
    "zip": ("timetables", lambda: zipped(tables("t: A 8:00") | {"stop_times.txt": b"0" * 10**8}), "UNPACKED_BYTES"),
    "edges": ("graphs", lambda: b"a,b,1\n" * 300_001, "EDGES"),
    "vertices": ("graphs", lambda: random_csv(1, 4000, 20_000), "VERTICES"),
    "nesting": ("graphs", lambda: b'{"edges":' + b"[" * 10**6, "JSON_DEPTH"),
    "vertex name": ("graphs", lambda: b"a,b,1\nb," + b"x" * 1001 + b",2\n", "NAME_LENGTH"),
    "trip name": ("timetables", lambda: feed("t" * 1001 + ": A 8:00, B 9:00"), "NAME_LENGTH"),
    "headway": ("timetables", every_second_for_days, "HOPS"),
    "walks": ("timetables", crowded, "WALKS"),
}


@pytest.mark.parametrize(("kind", "content", "limit"), UPLOADS.values(), ids=UPLOADS)
def test_an_upload_past_a_limit_names_it_and_stores_nothing(limited, kind, content, limit):
    before = ok(limited.client.get(f"/v1/{kind}"))
    refusal = problem(limited.client.post(f"/v1/{kind}", content=content()), 422 if limit == "NAME_LENGTH" else 413)
    assert f"APNP_MAX_{limit}" in refusal["detail"] and ok(limited.client.get(f"/v1/{kind}")) == before


def test_requests_and_jobs_past_a_limit(limited):
    client = limited.client
    large = ok(client.post("/v1/graphs", content=random_csv(2, 2500, 30_000)), 201)
    url = f"/v1/graphs/{large['id']}"
    assert "APNP_MAX_MATRIX_CELLS" in problem(client.post(f"{url}/jobs"), 413)["detail"]
    for count, limit in (11, "APNP_MAX_PAIRS"), (5000, "APNP_MAX_REQUEST_BYTES"):
        assert limit in problem(client.post(f"{url}/pairs", json={"pairs": [[1, 2]] * count}), 413)["detail"]
    slow = upload(client, random_csv(3, 2000, 250_000), algorithm="naive", wait=0)
    busy = client.post(f"{url}/jobs", json={"sources": [1]})
    assert "APNP_MAX_QUEUED_JOBS" in problem(busy, 429)["detail"] and busy.headers["retry-after"]
    ok(client.delete(f"/v1/jobs/{slow['job']['id']}"))


def test_uploads_that_stall_or_drop_give_their_places_back(limited):
    def status():
        return limited.client.post("/v1/graphs?solve=false", content="a,b,1\n")

    def scratch_files():
        return list((limited.data_dir / "scratch").glob("apnp-upload-*"))

    with ExitStack() as stack:
        address = ("127.0.0.1", limited.client.base_url.port)
        stalled, dropped = (stack.enter_context(socket.create_connection(address, TIME_CAP)) for _ in range(2))
        for connection in stalled, dropped:
            connection.sendall(b"POST /v1/graphs HTTP/1.1\r\nHost: localhost\r\nContent-Length: 99\r\n\r\nhalf,way,1\n")
        wait_for(lambda: len(scratch_files()) == 2)
        assert "APNP_MAX_CONCURRENT_UPLOADS" in problem(status(), 429)["detail"]
        dropped.close()
        assert stalled.recv(4096).startswith(b"HTTP/1.1 408")
    assert status().status_code == 201 and "half" not in limited.client.get("/v1/graphs").text
    wait_for(lambda: not scratch_files())


def test_a_limit_past_what_the_kernels_can_number_is_refused():
    with pytest.raises(ValueError, match="APNP_MAX_EDGES"):
        Settings(max_edges=2**30)
