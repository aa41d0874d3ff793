"""`apnp serve` after crashes, beside another, and on stores of other versions."""

import json
import shutil
import subprocess

import numpy as np
import pytest

import solver
from tests.support.calls import matrix, ok, random_csv, upload
from tests.support.data import EXAMPLE_FEED, ROOT
from tests.support.processes import APNP, Serve, is_alive, is_ready, wait_for
from worker.connections import STORE_FORMAT

STORES = ROOT / "tests" / "stores"


def serve_and_fail(*arguments):
    run = subprocess.run([APNP, "serve", *map(str, arguments)], capture_output=True, text=True, timeout=60)
    assert run.returncode == 1 and "Traceback" not in run.stderr
    return run.stderr


def test_after_everything_is_killed_at_once_uploads_are_whole_and_jobs_go_on(tmp_path):
    content, targets = random_csv(1, 30_000, 2_000_000, acyclic=True), [5, 29_000]
    with Serve(tmp_path) as service:
        graph = upload(service.client, content, solve=False)
        job = ok(service.client.post(f"/v1/graphs/{graph['id']}/jobs", json={"targets": targets}), 202)
        feed = upload(service.client, EXAMPLE_FEED.read_bytes(), "timetables", solve=False)
        assert wait_for(lambda: ok(service.client.get(f"/v1/jobs/{job['id']}"))["progress"]) < 100
        service.kill()
        service.start()
        assert ok(service.client.get(f"/v1/jobs/{job['id']}?wait=60"))["status"] == "succeeded"
        wanted = solver.solve(solver.read_graph(content), targets=targets).matrix().filled(0)
        assert np.array_equal(matrix(service.client, job["id"])["values"], wanted)
        assert ok(service.client.get(f"/v1/timetables/{feed['id']}/journeys?from=ALD&to=JUN"))["journeys"]

        parts = service.family()[0].children()
        for part in parts:
            part.kill()
        wait_for(lambda: not any(map(is_alive, parts)))
        wait_for(lambda: is_ready(service.client))
        assert len(parts) == 5 and upload(service.client, "a,b,1\n")["job"]["status"] == "succeeded"


def test_a_folder_in_use_and_a_busy_port(service, tmp_path):
    assert "in use by another apnp serve" in serve_and_fail("--port", 0, "--data-dir", service.data_dir)
    assert "already in use" in serve_and_fail("--port", service.client.base_url.port, "--data-dir", tmp_path)
    assert service.client.get("/ready").status_code == 200


@pytest.mark.parametrize("version", range(1, STORE_FORMAT + 1))
def test_a_store_of_each_released_format_opens_whole(version, tmp_path):
    """The answers were recorded by the version that wrote the store. Later ones may add fields."""

    def holds(found, wanted):
        if isinstance(wanted, dict):
            return all(holds(found[name], value) for name, value in wanted.items())
        if isinstance(wanted, list):
            return len(found) == len(wanted) and all(map(holds, found, wanted))
        return found == wanted

    shutil.copytree(STORES / str(version) / "store", tmp_path / "data" / "store")
    with Serve(tmp_path, "--workers", "1", job_keep_seconds=10**10) as service:
        for route, wanted in json.loads((STORES / str(version) / "answers.json").read_text()).items():
            assert holds(ok(service.client.get(route)), wanted), route


def test_a_newer_store_is_refused_and_left_alone(tmp_path):
    shutil.copytree(STORES / "1" / "store", tmp_path / "store")
    (log,) = (tmp_path / "store").rglob("*.incr.aof")
    log.write_bytes(b"*3\r\n$3\r\nSET\r\n$11\r\napnp:format\r\n$3\r\n999\r\n")
    before = [path.read_bytes() for path in sorted(log.parent.glob("*.aof"))]
    assert "format 999" in serve_and_fail("--port", 0, "--data-dir", tmp_path)
    assert [path.read_bytes() for path in sorted(log.parent.glob("*.aof"))] == before
